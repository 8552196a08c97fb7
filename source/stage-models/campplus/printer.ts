import {sampleRateHz} from '../../audio/frame.js';
import {loadSherpa} from '../../audio/sherpa.js';
import {printSize, unit, type Voiceprint} from '../../speakers/voiceprint.js';

// sherpa-onnx's runtime pools any other length wrongly, with no error. Shorter audio is repeated to fill it.
export const inputSamples = 32_000;

/** Loads CAM++, and returns the function that gives its own print of some audio. */
export function openPrinter(file: string): (audio: Float32Array) => Voiceprint {
	let extractor;
	try {
		extractor = new (loadSherpa().SpeakerEmbeddingExtractor)({model: file, numThreads: 1});
	} catch {
		// The library's own message blames a configuration, which the user does not have.
		throw new Error('it is no speaker model');
	}

	return audio => {
		const samples = new Float32Array(inputSamples);
		for (let at = 0; at < inputSamples; at += audio.length) samples.set(audio.subarray(0, inputSamples - at), at);
		const stream = extractor.createStream();
		stream.acceptWaveform({sampleRate: sampleRateHz, samples});
		stream.inputFinished();
		const print = extractor.isReady(stream) ? unit(extractor.compute(stream, false)) : undefined;
		if (print?.length === printSize && print.every(Number.isFinite)) return print;
		throw new Error('it gives no voiceprint');
	};
}
