import {tokensOf} from './phrases.js';
import type {Replacements} from './word-lists.js';
import {leastConfidence, textOf, type Word} from './words.js';

const mask = '****';

/** Applies replacements to one stream's words. A phrase can span finals, so its possible start is held back. */
export class Replacer {
	#held: Word[] = [];

	constructor(private readonly replacements: Replacements) {}

	final(words: Word[]): Word[] {
		const all = [...this.#held, ...words];
		const {matches, undecided} = this.replacements.find(tokensOf(all.map(({text}) => text)), false);
		let cut = undecided?.index ?? all.length;
		for (const {first, last} of matches.toReversed()) if (last.index >= cut) cut = Math.min(cut, first.index);
		this.#held = all.slice(cut);
		return this.#apply(all.slice(0, cut));
	}

	partial(words: Word[]): Word[] {
		return this.#apply([...this.#held, ...words]);
	}

	flush(): Word[] {
		return this.#apply(this.#held.splice(0));
	}

	text(text: string): string {
		return textOf(this.#apply([{text, start: 0, end: 0}]));
	}

	#apply(heard: Word[]): Word[] {
		const words = [...heard];
		const {matches} = this.replacements.find(tokensOf(words.map(({text}) => text)));
		// Matches are replaced from the right, so that the positions of earlier ones still hold.
		for (const {first, last, value} of matches.toReversed()) {
			const [from, to] = [words[first.index], words[last.index]];
			if (!from || !to) continue;
			const text = from.text.slice(0, first.from) + (value ?? mask) + to.text.slice(last.to);
			const confidence = leastConfidence(words.slice(first.index, last.index + 1));
			words.splice(first.index, last.index - first.index + 1, {text, start: from.start, end: to.end, ...confidence});
		}

		return words;
	}
}
