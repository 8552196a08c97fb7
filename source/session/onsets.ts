import {detectorOnsetLagSeconds, type MarkedFrame} from '../audio/frame.js';
import {round} from '../common/numbers.js';
import {silenceTrigger} from '../providers/settings.js';
import type {SpeechStartEvent, Unstamped} from './events.js';

/** Finds where someone begins to speak: after a pause that ended an utterance, or that was as long as the trigger. */
export class Onsets {
	#silenceSeconds = Infinity;
	#hasEnded = false;
	#hasSpoken = false;

	/** An end that comes once the speaker has gone on says nothing of the next pause. */
	noteEnd(): void {
		this.#hasEnded = this.#silenceSeconds > 0;
	}

	take(frame: MarkedFrame, triggerSeconds: number): Unstamped<SpeechStartEvent> | undefined {
		if (!frame.isSpeech) {
			if (this.#hasSpoken) this.#silenceSeconds = frame.silenceSeconds;
			return undefined;
		}

		const isOnset = this.#hasEnded || this.#silenceSeconds >= (triggerSeconds || silenceTrigger.default);
		[this.#silenceSeconds, this.#hasEnded, this.#hasSpoken] = [0, false, true];
		const start = round(Math.max(0, frame.startSeconds - detectorOnsetLagSeconds));
		return isOnset ? {type: 'speech_start', start, at: frame.endSeconds} : undefined;
	}
}
