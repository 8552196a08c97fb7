// Writes words out as they become final, so that the marks and capitals of one reading fit those of the next.
import {endsSentence} from '../../text/sentences.js';
import type {HeardWord} from './recogniser.js';
import {afterUtterance, withFittingCapital, withMark, withoutFalseStop} from './seams.js';

const fullStop = /(?<=[\p{L}\p{N}])\.$/u;
const sentenceMark = /^[.?!]$/;

/**
 * The model puts a full stop before any pause. Where the utterance may yet go on, that stop is in doubt until the model
 * has heard what follows, so its word is held. If the max delay comes first, the word goes, and its mark follows alone.
 */
export class FinalText {
	#last: Pick<HeardWord, 'text' | 'end'> = {text: '', end: 0};
	#held: HeardWord | undefined;
	#isStopOwed = false;
	#isInUtterance = false;
	/** What the latest reading put between the last final word and the next. */
	#mark: string | undefined;

	get isHolding(): boolean {
		return this.#held !== undefined || this.#isStopOwed;
	}

	noteMark(mark: string | undefined): void {
		this.#mark = mark;
	}

	/** `isLast` is for words that nothing has followed yet. With `doubtsStop`, their full stop is held. */
	write(due: readonly HeardWord[], {isLast, doubtsStop}: {isLast: boolean; doubtsStop: boolean}): HeardWord[] {
		const before = this.#joint(this.#mark);
		const words = this.#fitted(isLast ? withoutFalseStop(due, false) : due, (before.at(-1) ?? this.#last).text);
		const text = words.at(-1)?.text ?? '';
		this.#held = isLast && doubtsStop && fullStop.test(text) && endsSentence(text) ? words.pop() : undefined;
		this.#isStopOwed = false;
		this.#mark = undefined;
		return this.#written([...before, ...words]);
	}

	/** Lets a held word go if it ended by this time. */
	releaseDue(seconds: number): HeardWord[] {
		const held = this.#held;
		if (!held || held.end > seconds) return [];
		this.#held = undefined;
		this.#isStopOwed = this.#mark === undefined;
		return this.#written([withMark(held, this.#mark ?? '')]);
	}

	/** The speech has not gone on, so a stop that was in doubt stands. */
	release(): HeardWord[] {
		const words = this.isHolding ? this.#joint(undefined) : [];
		this.#held = undefined;
		this.#isStopOwed = false;
		return this.#written(words);
	}

	endUtterance(): void {
		this.#last = {...this.#last, text: afterUtterance(this.#last.text)};
		this.#isInUtterance = false;
	}

	/** The open words as they would be written, after any word that is held. */
	partial(open: readonly HeardWord[]): HeardWord[] {
		const before = this.#joint(open.length > 0 ? this.#mark : undefined);
		return [...(this.#held ? before : []), ...this.#fitted(open, (before.at(-1) ?? this.#last).text)];
	}

	/** What comes before the next word: the held one, or a mark that the last one went without. */
	#joint(judged: string | undefined): HeardWord[] {
		if (this.#held) return [judged === undefined ? this.#held : withMark(this.#held, judged)];
		const mark = judged ?? (this.#isStopOwed ? '.' : '');
		const isWanted = sentenceMark.test(mark) || (this.#isStopOwed && mark === ',');
		const {text, end} = this.#last;
		return isWanted && this.#isInUtterance && /[\p{L}\p{N}]$/u.test(text) ? [{text: mark, start: end, end}] : [];
	}

	#fitted(words: readonly HeardWord[], previousText: string): HeardWord[] {
		const [first, ...rest] = words;
		// The model took this for a new sentence, but the word before has gone out with a comma.
		const isMisled = first?.isEveryday && sentenceMark.test(this.#mark ?? '') && /[,;]$/.test(previousText);
		return isMisled ? [{...first, text: first.text.toLowerCase()}, ...rest] : withFittingCapital(words, previousText);
	}

	#written(words: HeardWord[]): HeardWord[] {
		this.#last = words.at(-1) ?? this.#last;
		this.#isInUtterance ||= words.length > 0;
		return words;
	}
}
