import {sampleRateHz} from '../../audio/frame.js';
import {loadSherpa} from '../../audio/sherpa.js';
import type {LoadRunner} from '../../models/model.js';
import {likeness, printSize, unit} from '../../speakers/voiceprint.js';
import type {Listening} from '../specs.js';

// sherpa-onnx's runtime pools any other length wrongly, with no error. Shorter audio is repeated to fill it.
const inputSamples = 32_000;
const noiseLikeness = 0.4;

export const load: LoadRunner<Listening> = ({file}) => {
	const extractor = new (loadSherpa().SpeakerEmbeddingExtractor)({model: file, numThreads: 1});

	function printOf(audio: Float32Array): Float32Array {
		const samples = new Float32Array(inputSamples);
		for (let at = 0; at < inputSamples; at += audio.length) samples.set(audio.subarray(0, inputSamples - at), at);
		const stream = extractor.createStream();
		stream.acceptWaveform({sampleRate: sampleRateHz, samples});
		stream.inputFinished();
		const print = extractor.isReady(stream) ? unit(extractor.compute(stream, false)) : undefined;
		if (print?.length === printSize && print.every(Number.isFinite)) return print;
		throw new Error('it gives no voiceprint');
	}

	// The model gives any sound a likely-looking print. But those of applause, music and coughs are all near that of a hiss.
	const hiss = printOf(
		Float32Array.from({length: inputSamples}, (_, index) => ((43_758.5453 * Math.sin(index)) % 1) / 10),
	);
	return {
		loaded: undefined,
		collectEverySeconds: 16,
		answer(audio) {
			const print = printOf(audio);
			return likeness(print, hiss) < noiseLikeness ? print : new Float32Array(0);
		},
	};
};
