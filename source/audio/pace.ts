import {setTimeout as sleep} from 'node:timers/promises';
import {frameSamples, sampleRateHz} from './frame.js';
import type {AudioSource} from './source.js';

const maxCatchUpMs = 300;

/** Delivers a recording by the wall clock, `speed` times as fast as it was spoken. */
export function paced(source: AudioSource, speed: number): AudioSource {
	return {
		...source,
		async *read(signal, report) {
			let dueMs = performance.now();
			for await (const samples of source.read(signal, report)) {
				for (let offset = 0; offset < samples.length && !signal.aborted; offset += frameSamples) {
					const piece = samples.subarray(offset, offset + frameSamples);
					// After the reader has been held up, pacing carries on from the current time instead of racing to catch up.
					dueMs = Math.max(dueMs, performance.now() - maxCatchUpMs) + (1000 * piece.length) / sampleRateHz / speed;
					if (dueMs > performance.now()) await sleep(dueMs - performance.now());
					yield piece;
				}
			}
		},
	};
}
