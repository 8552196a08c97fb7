import {tokensOf} from './phrases.js';
import {endsSentence} from './sentences.js';
import type {Replacements} from './word-lists.js';
import {leastConfidence, wordKey, type Word} from './words.js';

/** What came before some words. `owesCapital` is set when the first word of a sentence has been deleted. */
type Context = {previousText: string; owesCapital: boolean};

/** `word` was written in place of `heard`, by an entry whose right-hand side is `value`. */
export type Replaced = {word: Word; heard: Word[]; value: string | null};

const mask = '****';
const opening: Context = {previousText: '', owesCapital: false};

/** A name such as iPhone keeps its small first letter. */
const capitalised = (text: string) =>
	text.replace(/(?<=^[^\p{L}\p{N}]*)\p{Ll}(?!\S*\p{Lu})/u, letter => letter.toUpperCase());

const startsWithCapital = (text: string) => /^\P{L}*\p{Lu}/u.test(text);

const opensSentence = (previousText: string) => previousText === '' || endsSentence(previousText);

/** Takes out the words that a deletion has emptied, with the commas that set them off. Only those have `wasCapital`. */
function tidied(
	words: ReadonlyArray<Word & {wasCapital?: boolean}>,
	context: Context,
): {words: Word[]; context: Context} {
	const kept: Word[] = [];
	let {owesCapital} = context;
	let lead = '';
	const textBefore = (count: number) =>
		kept.at(-count)?.text ?? (kept.length === count - 1 ? context.previousText : 'earlier');
	for (const {wasCapital, ...word} of words) {
		if (wasCapital === undefined) {
			kept.push({...word, text: lead + (owesCapital ? capitalised(word.text) : word.text)});
			[owesCapital, lead] = [owesCapital && !wordKey(word.text), ''];
			continue;
		}

		const [, before = '', after = ''] = /^([(“«‘"']*)(.*)$/su.exec(word.text) ?? [];
		const last = kept.at(-1);
		lead += before;
		if (opensSentence(textBefore(1))) {
			owesCapital ||= wasCapital;
		} else if (/[.?!)”»]/.test(after.replace(/\.{2,}/, ''))) {
			if (last) last.text = last.text.replace(/[,;:]$/, '') + after.replace(/^,/, '');
			else if (/[\p{L}\p{N}]$/u.test(context.previousText)) kept.push({...word, text: after});
		} else if (last && !wasCapital && after.startsWith(',') && !opensSentence(textBefore(2))) {
			// After a sentence's first word, as in "Well, um, no", one comma is still wanted, as it is before a filler with a capital.
			last.text = last.text.replace(/,$/, '');
		}
	}

	return {words: kept, context: {previousText: textBefore(1), owesCapital}};
}

/** Applies replacements to one stream's words. A phrase can span finals, so its possible start is held back. */
export class Replacer {
	#held: Word[] = [];
	#context = opening;

	constructor(
		/** It can be swapped at any time. Words that are being held then meet the new list. */
		public replacements: Replacements,
		/** Hears of each replacement in a final. */
		private readonly onReplaced?: (replaced: Replaced) => void,
		/** Which entries count, by their right-hand side. */
		private readonly takes: (value: string | null) => boolean = () => true,
	) {}

	final(words: Word[]): Word[] {
		const all = [...this.#held, ...words];
		const {matches, undecided} = this.replacements.phrases.find(tokensOf(all.map(({text}) => text)), false);
		let cut = undecided?.index ?? all.length;
		for (const {first, last, value} of matches.toReversed()) {
			const isTrailingFiller = value === '' && last.index === cut - 1 && all[last.index]?.text.endsWith(',');
			if (last.index >= cut || isTrailingFiller) cut = Math.min(cut, first.index);
		}

		// A comma may prove to be only that of a filler which follows it.
		if (this.replacements.hasDeletions && all[cut - 1]?.text.endsWith(',')) cut--;
		for (const {first, last} of matches.toReversed()) if (last.index >= cut) cut = Math.min(cut, first.index);
		this.#held = all.slice(cut);
		return this.#commit(all.slice(0, cut));
	}

	partial(words: Word[]): Word[] {
		return this.#apply([...this.#held, ...words], this.#context).words;
	}

	flush(): Word[] {
		return this.#commit(this.#held.splice(0));
	}

	endUtterance(): void {
		this.#context = opening;
	}

	/** A whole utterance. A word that no entry matched keeps its other fields, such as an id. */
	utterance(words: Word[]): Word[] {
		return this.#apply(words, opening).words;
	}

	text(text: string): string {
		return this.utterance(text.split(' ').map(word => ({text: word, start: 0, end: 0})))
			.map(word => word.text)
			.join(' ');
	}

	#commit(heard: Word[]): Word[] {
		const {words, context} = this.#apply(heard, this.#context, this.onReplaced);
		this.#context = context;
		return words;
	}

	#apply(heard: Word[], context: Context, onReplaced?: (replaced: Replaced) => void): ReturnType<typeof tidied> {
		const words: Array<Word & {wasCapital?: boolean}> = [...heard];
		const {matches} = this.replacements.phrases.find(tokensOf(words.map(({text}) => text)));
		// Matches are replaced from the right, so that the positions of earlier ones still hold.
		for (const {first, last, value} of matches.toReversed()) {
			const [from, to] = [words[first.index], words[last.index]];
			if (!from || !to || !this.takes(value)) continue;
			const [before, after] = [from.text.slice(0, first.from), to.text.slice(last.to)];
			const wasCapital = startsWithCapital(from.text.slice(first.from));
			const keepsCapital =
				wasCapital && !wordKey(before) && opensSentence(words[first.index - 1]?.text ?? context.previousText);
			const text = before + (value === null ? mask : keepsCapital ? capitalised(value) : value) + after;
			const confidence = leastConfidence(words.slice(first.index, last.index + 1));
			const isEmptied = value === '' && !wordKey(text);
			const word = {text, start: from.start, end: to.end, ...confidence, ...(isEmptied && {wasCapital})};
			// Part of a longer word, such as the "uh" of "uh-huh", is not deleted.
			if (value === '' && (/\p{L}-$/u.test(before) || /^['’-]\p{L}/u.test(after))) continue;
			const replaced = words.splice(first.index, last.index - first.index + 1, word);
			onReplaced?.({word, heard: replaced, value});
		}

		return tidied(words, context);
	}
}
