// Stands in for the turn and speaker models, so that their stages are tested exactly.
import fs from 'node:fs';
import path from 'node:path';
import {scratch} from './cli.js';

/** A folder for LIVECAP_MODELS in which each of these models has a file that is no model. */
export function hollowModels(...names) {
	const root = scratch();
	for (const name of names) {
		fs.mkdirSync(path.join(root, name));
		fs.writeFileSync(path.join(root, name, 'model.onnx'), 'not a model');
	}

	return root;
}

export function useModelsIn(t, root) {
	process.env.LIVECAP_MODELS = root;
	t.after(() => delete process.env.LIVECAP_MODELS);
}

/** A model host for a session. `answer` takes the audio and how many questions came before, and may return a promise. */
export function scriptedHost(t, name, answer) {
	useModelsIn(t, hollowModels(name));
	const signals = [];
	const lease = {
		async load() {},
		ask: async (audio, {signal}) => Float32Array.from(await answer(audio, signals.push(signal) - 1)),
	};
	return {lease: () => lease, signals};
}

/** A voiceprint that is a blend of pure voices, as in `voice({0: 1, 1: 0.4})`. */
export function voice(weights) {
	const length = Math.hypot(...Object.values(weights));
	return Float32Array.from({length: 192}, (_, index) => (weights[index] ?? 0) / length);
}
