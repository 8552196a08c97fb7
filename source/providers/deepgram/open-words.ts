import {middleOf, wordKey, type Word} from '../../text/words.js';
import {finalsBySpeaker, type SpokenWord} from '../cloud/speakers.js';
import type {ProviderEvent} from '../provider.js';
import {Repeats} from '../relay/repeats.js';

const sharedCount = (one: readonly Word[], other: readonly Word[]) => {
	const index = one.findIndex(({text}, place) => !other[place] || wordKey(text) !== wordKey(other[place].text));
	return index === -1 ? one.length : index;
};

/**
 * Words that the service keeps restating. It has no max delay, so livecap makes the old ones final itself, and then
 * leaves them out when they are said again.
 */
export class OpenWords {
	/** Emitted as final, though the service may still restate them. */
	#early: Word[] = [];
	#rest: SpokenWord[] = [];

	constructor(private readonly emit: (event: ProviderEvent) => void) {}

	get isEmpty(): boolean {
		return this.#rest.length === 0;
	}

	get lastWordEnd(): number | undefined {
		return (this.#rest.at(-1) ?? this.#early.at(-1))?.end;
	}

	/** Words that two statements agree on, and that ended by `dueSeconds`, become final. */
	restate(words: SpokenWord[], dueSeconds: number): void {
		const rest = this.#withoutEarly(words);
		const agreedCount = sharedCount(rest, this.#rest);
		this.#rest = rest;
		// The last word may yet get its full stop.
		const agreed = rest.slice(0, Math.min(agreedCount, rest.length - 1));
		this.#settle(agreed.findLastIndex(({end}) => end <= dueSeconds) + 1);
		this.showPartial();
	}

	/** The service's own final, up to `endSeconds`. Any words after it come again. */
	finalise(words: SpokenWord[], endSeconds: number): void {
		for (const final of finalsBySpeaker(this.#withoutEarly(words))) this.emit(final);
		const later = <Each extends Word>(some: Each[]) => some.filter(word => middleOf(word) > endSeconds);
		const isPrefix = words.length > 0 && sharedCount(words, this.#early) === words.length;
		this.#early = isPrefix ? this.#early.slice(words.length) : later(this.#early);
		this.#rest = later(this.#rest);
		this.showPartial();
	}

	/** Makes final, as they stand, the words that began before this time. */
	settleBefore(seconds: number): void {
		this.#settle(this.#rest.findLastIndex(({start}) => start < seconds) + 1);
	}

	showPartial(): void {
		this.emit({type: 'partial', words: [...this.#rest]});
	}

	#settle(count: number): void {
		const words = this.#rest.splice(0, count);
		this.#early.push(...words);
		for (const final of finalsBySpeaker(words)) this.emit(final);
	}

	/** Times shift from one statement to the next by more than a short word lasts, so the text decides where it can. */
	#withoutEarly(words: SpokenWord[]): SpokenWord[] {
		const count = sharedCount(this.#early, words);
		if (count === this.#early.length) return words.slice(count);
		const finalSeconds = this.#early.at(-1)?.end ?? 0;
		const repeats = new Repeats({words: this.#early.slice(count), finalSeconds, translatedSeconds: 0});
		const fresh = repeats.filter({type: 'partial', words: words.slice(count)});
		return fresh?.type === 'partial' ? fresh.words : [];
	}
}
