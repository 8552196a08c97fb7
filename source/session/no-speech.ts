import {frameSeconds, peakOf, toDb, type MarkedFrame} from '../audio/frame.js';
import {warning, type Notice} from '../common/notice.js';
import {formatDuration} from '../common/numbers.js';

const silentBelowDb = -70;
const faintBelowDb = -40;
// No voice or music averages this loud. Bytes that are not samples do.
const garbageAboveDb = -9;
const minSeconds = 0.5;

/** The library puts advice of its own in place of these. */
export const rawAdvice = {
	encoding: 'Raw samples must be 16-bit little-endian, or else come with a header.',
	layout: 'For raw samples, check --rate and --channels.',
};

/** Sums up a stream's audio until its first word, to say why there were none. */
export class NoSpeech {
	hasWords = false;
	#frames = 0;
	#voicedFrames = 0;
	#peak = 0;
	#power = 0;

	push({samples, isSpeech, levelDb}: MarkedFrame): void {
		if (this.hasWords) return;
		this.#frames++;
		this.#voicedFrames += Number(isSpeech);
		this.#peak = Math.max(this.#peak, peakOf(samples));
		this.#power += 10 ** (levelDb / 10);
	}

	notice(input: string): Notice | undefined {
		const seconds = this.#frames * frameSeconds;
		if (this.hasWords || seconds < minSeconds) return undefined;
		const peakDb = Math.round(toDb(this.#peak));
		return warning(
			'no_speech',
			`No speech was heard in ${formatDuration(seconds)} of ${input}, whose peak was ${peakDb} dBFS. ${this.#cause(peakDb)}`,
		);
	}

	#cause(peakDb: number): string {
		if (peakDb < silentBelowDb)
			return 'That is silence: check that it is the right input, track or channel, and not muted.';
		if (peakDb < faintBelowDb) return 'That is very faint: raise the gain, or move the microphone closer.';
		if (10 * Math.log10(this.#power / this.#frames) > garbageAboveDb)
			return `That is loud noise. ${rawAdvice.encoding}`;
		if (this.#voicedFrames * frameSeconds >= minSeconds)
			return `It sounds like a voice: check --language. ${rawAdvice.layout}`;
		return `It may be music or noise. ${rawAdvice.layout}`;
	}
}
