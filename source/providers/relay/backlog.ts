import {frameSeconds, type MarkedFrame} from '../../audio/frame.js';
import {middleOf, type Word} from '../../text/words.js';
import type {EndReason, ProviderEvent} from '../provider.js';
import type {Delivered} from './repeats.js';

export const backlogLimitSeconds = 300;

const leadInSeconds = 0.4;
const maxUndatedSeconds = 0.6;
const maxTranslationLagSeconds = 60;
const quietLeadInFrames = 16;
// An end of utterance still owed after this long is not coming.
const maxEndLagSeconds = 6;

export type Entry = {frame: MarkedFrame; forcedEnd?: EndReason};
export type Gap = {start: number; end: number};
export type Owed = {entries: Entry[]; delivered?: Delivered; gap?: Gap; untranslated?: Gap};

/** The audio that is not yet final, kept to be heard again if its provider fails. */
export class Backlog {
	readonly #entries: Entry[] = [];
	/** The final words whose audio is still here. */
	readonly #words: Word[] = [];
	/** How far the translation has got in every language, and in each. */
	#translatedSeconds = 0;
	readonly #translatedSecondsIn = new Map<string, number>();
	#lastWord = {start: 0, end: 0};
	#isInUtterance = false;
	#settledSeconds = 0;
	#dropped: Gap | undefined;

	get seconds(): number {
		return this.#entries.length * frameSeconds;
	}

	/** The span of sound that has yet to be transcribed. */
	get unheard(): Gap | undefined {
		const isOwed = ({frame}: Entry) => !frame.isQuiet && frame.startSeconds >= this.doneSeconds;
		const start = this.#openGap()?.start ?? this.#entries.find(isOwed)?.frame.startSeconds;
		const end = this.#entries.findLast(isOwed)?.frame.endSeconds ?? this.#openGap()?.end;
		return start === undefined || end === undefined ? undefined : {start, end};
	}

	add(frame: MarkedFrame): void {
		this.#entries.push({frame});
		const dropped = this.seconds > backlogLimitSeconds ? this.#entries.shift()?.frame : undefined;
		if (!dropped || dropped.isQuiet) return;
		this.#dropped = {start: this.#openGap()?.start ?? dropped.startSeconds, end: dropped.endSeconds};
	}

	addForcedEnd(reason: EndReason): void {
		const last = this.#entries.at(-1);
		if (last) last.forcedEnd = reason;
	}

	/** Lets go of audio as events about it go out. A leg owes a translation of each final in each of its `languages`. */
	note(event: ProviderEvent, languages: readonly string[] = []): void {
		if (event.type === 'final') {
			this.#words.push(...event.words);
			this.#lastWord = event.words.at(-1) ?? this.#lastWord;
			this.#isInUtterance ||= event.words.length > 0;
			if (languages.length === 0) this.#translatedSeconds = Math.max(this.#translatedSeconds, this.#lastWord.end);
		} else if (event.type === 'translation') {
			this.#translatedSecondsIn.set(event.language, event.end);
			const reached = languages.map(language => this.#translatedSecondsIn.get(language) ?? 0);
			this.#translatedSeconds = Math.max(this.#translatedSeconds, Math.min(event.end, ...reached));
		} else if (event.type === 'settled') {
			this.#settledSeconds = Math.max(this.#settledSeconds, event.seconds);
			this.#isInUtterance &&= this.#settledSeconds < this.#lastWord.end + maxEndLagSeconds;
		} else if (event.type === 'end') {
			if (this.#isInUtterance) this.#settleToPause();
			this.#isInUtterance = false;
		} else {
			return;
		}

		// In an open utterance the last final word is kept: a service that hears no word sends no end.
		const wordsFrom = this.#isInUtterance ? this.#lastWord.start - leadInSeconds : this.doneSeconds;
		const keepFrom = Math.min(wordsFrom, (this.untranslated?.start ?? Infinity) - leadInSeconds);
		while (this.#entries[0] && this.#entries[0].frame.endSeconds <= keepFrom) this.#entries.shift();
		while (this.#words[0] && this.#words[0].end < keepFrom - frameSeconds) this.#words.shift();
	}

	/**
	 * Returns the audio that a new leg must hear. With `mayRehear` it starts a little early, and `delivered` lets the
	 * repeated words be dropped. Only a leg that `translates` can make up for a translation that never came.
	 */
	owedTo({mayRehear, translates}: {mayRehear: boolean; translates: boolean}): Owed {
		const [gap, owed] = [this.#openGap(), this.untranslated];
		this.#dropped = undefined;
		if (owed && !translates) this.#translatedSeconds = owed.end;
		const entries = this.#entries.filter(({frame}) => mayRehear || frame.endSeconds > this.#lastWord.end);
		const firstSound = entries.findIndex(({frame}) => !frame.isQuiet);
		const quietFrames = firstSound === -1 ? entries.length : firstSound;
		const delivered = {
			words: [...this.#words],
			finalSeconds: this.#lastWord.end,
			translatedSeconds: this.#translatedSeconds,
			translatedSecondsIn: new Map(this.#translatedSecondsIn),
		};
		return {
			entries: entries.slice(this.#isInUtterance ? 0 : Math.max(0, quietFrames - quietLeadInFrames)),
			delivered: mayRehear ? delivered : undefined,
			gap,
			untranslated: translates ? undefined : owed,
		};
	}

	/** Final words whose translation has not come, and still may. */
	get untranslated(): Gap | undefined {
		const fromSeconds = Math.max(this.#translatedSeconds, this.doneSeconds - maxTranslationLagSeconds);
		const first = this.#words.find(word => middleOf(word) > fromSeconds);
		return first && {start: first.start, end: this.#lastWord.end};
	}

	/**
	 * Marks the audio as done up to the pause or force that ended the turn. A service can date a word's end too early,
	 * and the sound after that time is still the same word.
	 */
	#settleToPause(): void {
		const {end} = this.#lastWord;
		// A force in mid-speech falls right at the last word's end. If it were missed, the word after it would count as done.
		const stops = ({frame, forcedEnd}: Entry) =>
			forcedEnd ? frame.endSeconds >= end - leadInSeconds : frame.startSeconds >= end && frame.silenceSeconds > 0;
		const pause = this.#entries.find(stops)?.frame;
		if (pause && pause.speechEndSeconds < end + maxUndatedSeconds)
			this.#settledSeconds = Math.max(this.#settledSeconds, pause.speechEndSeconds);
	}

	/** No more words will come from audio before this time. */
	get doneSeconds(): number {
		return Math.max(this.#settledSeconds, this.#lastWord.end);
	}

	#openGap(): Gap | undefined {
		const gap = this.#dropped;
		return gap && gap.end > this.doneSeconds ? {...gap, start: Math.max(gap.start, this.doneSeconds)} : undefined;
	}
}
