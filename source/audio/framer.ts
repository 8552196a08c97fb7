import {frameSamples, levelDb, sampleRateHz, type Frame} from './frame.js';
import {HighPass} from './rumble.js';
import {StillRoom} from './still-room.js';
import {VoiceDetector} from './voice-detector.js';

// A detector that has rested hears this much of what it missed, since a word can begin under the room's noise.
const catchUpFrames = 8;

/** Cuts a stream's audio into frames, dates them and listens for a voice. */
export class Framer {
	readonly #highPass = new HighPass();
	readonly #room = new StillRoom();
	readonly #unheard: Float32Array[] = [];
	#detector: VoiceDetector | undefined;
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

	/** Yields the samples that are left over as a last frame, padded with silence. */
	*flush(): Generator<Frame> {
		if (this.#filled > 0) yield this.#take();
	}

	#hears(filtered: Float32Array): boolean {
		if (this.#room.isStill(filtered)) {
			if (this.#unheard.push(filtered) > catchUpFrames) this.#unheard.shift();
			return false;
		}

		// The detector is made at the first frame, since loading it earlier would hold up the console's first draw.
		this.#detector ??= new VoiceDetector();
		for (const earlier of this.#unheard.splice(0)) this.#detector.hears(earlier);
		const isVoiced = this.#detector.hears(filtered);
		if (isVoiced) this.#room.noteVoice();
		return isVoiced;
	}

	#take(): Frame {
		const samples = this.#samples;
		const startSeconds = this.#position / sampleRateHz;
		this.#position += this.#filled;
		this.#samples = new Float32Array(frameSamples);
		this.#filled = 0;

		const filtered = this.#highPass.apply(samples);
		const isVoiced = this.#hears(filtered);
		return {
			samples,
			filtered,
			startSeconds,
			endSeconds: this.#position / sampleRateHz,
			levelDb: levelDb(filtered),
			isVoiced,
		};
	}
}
