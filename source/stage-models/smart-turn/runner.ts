import fs from 'node:fs';
import type {LoadRunner} from '../../models/model.js';
import {Runtime} from '../../providers/local/onnx/runtime.js';
import type {Listening} from '../specs.js';
import {bandCount, frameCount, turnFeatures} from './features.js';

export const load: LoadRunner<Listening> = ({file}) => {
	const runtime = new Runtime();
	const model = runtime.load(fs.readFileSync(file), 1);

	function answer(audio: Float32Array): Float32Array {
		const input = runtime.tensor(turnFeatures(audio), [1, bandCount, frameCount]);
		// Despite its name, this output is already a probability.
		const outputs = model.run({input_features: input}, ['logits']);
		const probability = Float32Array.from(outputs.flatMap(output => [...runtime.floats(output)]));
		runtime.release([input, ...outputs]);
		if (probability.length === 1 && probability.every(value => value >= 0 && value <= 1)) return probability;
		throw new Error('it gives no probability');
	}

	// The first answer is the slowest, and proves that the file is this model.
	answer(new Float32Array(0));
	return {loaded: undefined, collectEverySeconds: 40, answer};
};
