import {sampleRateHz} from '../audio/frame.js';
import {ModelHost} from '../models/host.js';
import type {StageModel} from '../providers/local/stage-model-list.js';
import {specOf} from './specs.js';

const tries = 5;
const audioSeconds = 2;

/** Loads the model, and times its answers. Throws if it does not work. */
export async function answerMsOf(model: StageModel): Promise<number> {
	const host = new ModelHost();
	try {
		const lease = host.lease(specOf(model));
		await lease.load();
		const hum = Float32Array.from({length: audioSeconds * sampleRateHz}, (_, index) => Math.sin(index / 20) / 10);
		const startMs = performance.now();
		for (let count = 0; count < tries; count++) await lease.ask(hum, {audioSeconds});
		return (performance.now() - startMs) / tries;
	} finally {
		await host.close();
	}
}
