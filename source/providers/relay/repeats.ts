import {middleOf, wordKey, type Word} from '../../text/words.js';
import type {ProviderEvent} from '../provider.js';

/** What earlier legs have delivered of the audio that a new one hears again. */
export type Delivered = {
	words: Word[];
	finalSeconds: number;
	translatedSeconds: number;
	translatedSecondsIn?: ReadonlyMap<string, number>;
};

// Two legs can disagree by this much on when a word starts, which is longer than many words last.
const maxShiftSeconds = 0.4;

/** Drops what a new leg says again. A word is known by its text as well as its time. */
export class Repeats {
	/** Delivered words that the new leg has yet to say. Undefined once it has got past them all. */
	#expected: Word[] | undefined;
	#isAmongOldWords = false;

	constructor(private readonly delivered: Delivered) {
		this.#expected = delivered.words;
	}

	filter(event: ProviderEvent): ProviderEvent | undefined {
		if (event.type === 'translation') {
			const {translatedSeconds, translatedSecondsIn} = this.delivered;
			return middleOf(event) < Math.max(translatedSeconds, translatedSecondsIn?.get(event.language) ?? 0)
				? undefined
				: event;
		}

		// An end that belongs to words that were already delivered is dropped, since it would cut the open utterance short.
		if (event.type === 'end') return this.#isAmongOldWords ? undefined : event;
		if (!this.#expected || (event.type !== 'final' && event.type !== 'partial')) return event;
		const {words, expected} = this.#newIn(event.words, this.#expected);
		if (event.type === 'final' && event.words.length > 0) {
			this.#expected = words.length > 0 || (expected.length === 0 && this.#expected.length > 0) ? undefined : expected;
			const lastStart = this.delivered.words.at(-1)?.start ?? 0;
			this.#isAmongOldWords = Boolean(this.#expected) && (event.words.at(-1)?.end ?? 0) < lastStart - maxShiftSeconds;
		}

		return {...event, words};
	}

	#newIn(words: Word[], waiting: Word[]): {words: Word[]; expected: Word[]} {
		let expected = waiting;
		for (const [index, word] of words.entries()) {
			const shiftOf = (old: Word) =>
				wordKey(old.text) === wordKey(word.text) ? Math.abs(old.start - word.start) : Infinity;
			const shifts = expected.map(shiftOf);
			const least = Math.min(...shifts);
			if (least > maxShiftSeconds && middleOf(word) >= this.delivered.finalSeconds)
				return {words: words.slice(index), expected};
			if (least > maxShiftSeconds) continue;
			expected = expected.slice(shifts.indexOf(least) + 1);
			if (expected.length === 0) return {words: words.slice(index + 1), expected};
		}

		return {words: [], expected};
	}
}
