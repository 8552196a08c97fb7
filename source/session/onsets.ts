import {detectorOnsetLagSeconds, type MarkedFrame} from '../audio/frame.js';
import {round} from '../common/numbers.js';
import {silenceTrigger} from '../providers/settings.js';
import type {SpeechStartEvent, Unstamped} from './events.js';

/** Finds where someone begins to speak: after a pause that ended an utterance, or that was as long as the trigger. */
export class Onsets {
	#silenceSeconds = Infinity;
	#hasEnded = false;
	#hasSpoken = false;
	/** When the latest stretch of speech began, and the latest onset. */
	#stretchSeconds = 0;
	#onsetSeconds = -Infinity;

	/** A service's end can come after the speaker has gone on. That speech is an onset too, unless it has been told. */
	noteEnd(speechEndSeconds: number): void {
		this.#hasEnded = this.#onsetSeconds < speechEndSeconds;
		this.#stretchSeconds = Math.max(this.#stretchSeconds, speechEndSeconds);
	}

	take(frame: MarkedFrame, triggerSeconds: number): Unstamped<SpeechStartEvent> | undefined {
		if (!frame.isSpeech) {
			if (this.#hasSpoken) this.#silenceSeconds = frame.silenceSeconds;
			return undefined;
		}

		const isOnset = this.#hasEnded || this.#silenceSeconds >= (triggerSeconds || silenceTrigger.default);
		if (this.#silenceSeconds > 0) this.#stretchSeconds = Math.max(0, frame.startSeconds - detectorOnsetLagSeconds);
		[this.#silenceSeconds, this.#hasEnded, this.#hasSpoken] = [0, false, true];
		if (!isOnset) return undefined;
		this.#onsetSeconds = round(this.#stretchSeconds);
		return {type: 'speech_start', start: this.#onsetSeconds, at: frame.endSeconds};
	}
}
