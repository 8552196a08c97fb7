import {frameSamples, levelDb, sampleRateHz, type Frame} from './frame.js';
import {NearVoice} from './near-voice.js';
import {HighPass} from './rumble.js';
import {SilenceClock} from './silence-clock.js';
import {VoiceDetector} from './voice-detector.js';

/** Cuts a stream's audio into frames, dates them and marks speech. */
export class Framer {
	readonly nearVoice = new NearVoice();
	readonly #highPass = new HighPass();
	#detector: VoiceDetector | undefined;
	readonly #silence = new SilenceClock();
	#samples = new Float32Array(frameSamples);
	#filled = 0;
	#position = 0;

	*push(chunk: Float32Array): Generator<Frame> {
		for (let offset = 0; offset < chunk.length;) {
			const piece = chunk.subarray(offset, offset + frameSamples - this.#filled);
			this.#samples.set(piece, this.#filled);
			this.#filled += piece.length;
			offset += piece.length;
			if (this.#filled === frameSamples) yield this.#take();
		}
	}

	/** What is left over, padded with silence. */
	*flush(): Generator<Frame> {
		if (this.#filled > 0) yield this.#take();
	}

	#take(): Frame {
		const samples = this.#samples;
		const startSeconds = this.#position / sampleRateHz;
		this.#position += this.#filled;
		this.#samples = new Float32Array(frameSamples);
		this.#filled = 0;

		// Made at the first frame, not before: loading it would hold up the console's first draw.
		this.#detector ??= new VoiceDetector();
		const filtered = this.#highPass.apply(samples);
		const isVoiced = this.#detector.hears(filtered);
		const level = levelDb(filtered);
		const {isIgnored, isUnderLine} = this.nearVoice.judge(level, isVoiced);
		const isSpeech = isVoiced && !isIgnored;
		const endSeconds = this.#position / sampleRateHz;
		const silence = this.#silence.advance(endSeconds, level, isSpeech, isUnderLine);
		return {
			samples,
			filtered,
			startSeconds,
			endSeconds,
			levelDb: level,
			isSpeech,
			isIgnored,
			isFarVoice: isVoiced && isIgnored,
			...silence,
		};
	}
}
