import type {Vad} from 'sherpa-onnx-node';
import {packagePath} from '../common/paths.js';
import {frameSamples, frameSeconds, sampleRateHz} from './frame.js';
import {loadSherpa} from './sherpa.js';

const bufferSeconds = 12;

/**
 * Asks the Silero model whether each frame has a voice. Silero's own timers are as short as they go, so that livecap's
 * timers decide the pauses and can be changed while it runs.
 */
export class VoiceDetector {
	readonly #vad: Vad = new (loadSherpa().Vad)(
		{
			sampleRate: sampleRateHz,
			numThreads: 1,
			sileroVad: {
				model: packagePath('assets/model/silero_vad.onnx'),
				// A little below the usual 0.5, to catch soft first words. Much lower, and noise gets through.
				threshold: 0.4,
				windowSize: frameSamples,
				minSilenceDuration: frameSeconds,
				minSpeechDuration: frameSeconds,
				maxSpeechDuration: 2 * bufferSeconds,
			},
		},
		bufferSeconds,
	);

	#voicedSeconds = 0;

	hears(samples: Float32Array): boolean {
		this.#vad.acceptWaveform(samples);
		const isVoiced = this.#vad.isDetected();
		this.#voicedSeconds = isVoiced ? this.#voicedSeconds + frameSeconds : 0;
		// The detector keeps the audio of each stretch of speech, and prints to stderr if that outgrows its buffer.
		if (this.#voicedSeconds > bufferSeconds - 2) {
			this.#vad.flush();
			this.#voicedSeconds = 0;
		}

		this.#vad.clear();
		return isVoiced;
	}
}
