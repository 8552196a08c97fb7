import {sum} from '../../../common/numbers.js';
import {endsSentence} from '../../../text/sentences.js';
import {leastConfidence, splitWords} from '../../../text/words.js';
import type {HeardWord} from '../recogniser.js';

type Node = {next: Map<string, Node>; term?: string; /** A space may come next. */ isJoint?: boolean};

/** How far a reading has got into a term. */
export type Progress = {
	node?: Node;
	/** Tokens that match so far. They count for nothing unless the term is finished. */
	pendingTokens: number;
	/** How many tokens belong to the terms that the reading has finished. */
	earnedTokens: number;
};

/** What the model itself would begin a word with. */
export type Lean = ReadonlyArray<{text: string; probability: number}>;

export const noProgress: Progress = {pendingTokens: 0, earnedTokens: 0};

// A word that the model gives this chance in small letters, and this much less with a capital, is an ordinary one.
const ordinaryChance = 0.3;
const maxCapitalShare = 0.2;

const possessive = /['’]s(?=\P{L}*$)/u;
// "Node.js", "LiveKit" and "GPT4" may each be heard as two words.
const joints = /[^\p{L}\p{M}\p{N}'’]+|(?<=\p{Ll})(?=\p{Lu})|(?<=\p{L})(?=\p{N})|(?<=\p{N})(?=\p{L})/u;

/** Letters and digits only, so that "Zoë" is found in "zoe". */
const lettersOf = (text: string) => [
	...text
		.normalize('NFKD')
		.toLowerCase()
		.replaceAll(/[^\p{L}\p{N}]/gu, ''),
];

const follow = (from: Node | undefined, text: string) =>
	lettersOf(text).reduce((node, letter) => node?.next.get(letter), from);

/**
 * Whether the model can listen for this term. Only letters and digits are matched, so "US", "Will", "C++" and ".NET"
 * would respell every "us", "will", "c" and "net". The English model can never write another script.
 */
function isUsable(term: string, isEverydayWord: (word: string) => boolean): boolean {
	const letters = lettersOf(term).join('');
	const hasSpokenSymbol = /^[.#@]|[+#]$/.test(term);
	return /^[\p{Script=Latin}\d]{2,100}$/u.test(letters) && !hasSpokenSymbol && !isEverydayWord(letters);
}

/** Names and phrases to listen for, as a tree of letters, so that any way of splitting one into tokens is found. */
export class Vocabulary {
	readonly unusedTerms: string[] = [];
	readonly #root: Node = {next: new Map()};

	constructor(
		terms: readonly string[],
		private readonly isEverydayWord: (word: string) => boolean,
	) {
		for (const term of terms) {
			if (!isUsable(term, isEverydayWord)) {
				this.unusedTerms.push(term);
				continue;
			}

			let node = this.#root;
			for (const part of term.split(joints)) {
				for (const letter of lettersOf(part)) {
					const child = node.next.get(letter) ?? {next: new Map<string, Node>()};
					node.next.set(letter, child);
					node = child;
				}

				node.isJoint = true;
			}

			if (node !== this.#root) node.term ??= splitWords(term).join(' ');
		}
	}

	/** `piece` is the next token's text. A space ends a word, so the end of the reading is given as one. */
	advance(progress: Progress, piece: string): Progress {
		const {node} = progress;
		const startsWord = piece.startsWith(' ');
		const isFinished = node?.term !== undefined && !/^[\p{L}\p{N}]/u.test(piece);
		const earnedTokens = progress.earnedTokens + (isFinished ? progress.pendingTokens : 0);
		const pendingTokens = isFinished ? 0 : progress.pendingTokens;
		const isSpoken = Number(lettersOf(piece).length > 0);
		const next = startsWord && !node?.isJoint ? undefined : follow(node, piece);
		if (next && next !== this.#root) return {node: next, pendingTokens: pendingTokens + isSpoken, earnedTokens};
		const fresh = startsWord || next ? follow(this.#root, piece) : undefined;
		return {node: fresh, pendingTokens: fresh ? isSpoken : 0, earnedTokens};
	}

	/**
	 * Spells each term as the vocabulary does. The first `finalCount` words are final: they help to match a term, but are
	 * not returned. Where the model's `leans` show that it heard ordinary words, they stay so.
	 */
	respell(words: readonly HeardWord[], finalCount: number, leans: ReadonlyArray<Lean | undefined> = []): HeardWord[] {
		const written: HeardWord[] = [];
		for (let index = 0; index < words.length;) {
			const {count, term} = this.#longestTermAt(words, index);
			const heard = words.slice(index, index + count);
			const outCount = Math.max(0, finalCount - index);
			const opensSentence = index === 0 || endsSentence(words[index - 1]?.text ?? '');
			const ordinary = term && this.#asOrdinary(term, heard, leans.slice(index, index + count), opensSentence);
			const spelled = term ? ordinary || spelledAs(term, heard) : heard;
			written.push(...(outCount > 0 && spelled.length !== count ? heard : spelled).slice(outCount));
			index += count;
		}

		return written;
	}

	/** The words in small letters, if a term such as Slack or GoTo is only the same as what was said. */
	#asOrdinary(
		term: string,
		heard: HeardWord[],
		leans: ReadonlyArray<Lean | undefined>,
		opensSentence: boolean,
	): HeardWord[] | undefined {
		const parts = splitWords(term);
		const isSameButForCase =
			parts.length === heard.length && parts.every((part, index) => isPlainly(part, heard[index]?.text ?? ''));
		const isEveryday =
			heard.length > parts.length && heard.every(({text}) => this.isEverydayWord(lettersOf(text).join('')));
		if (!isSameButForCase && !isEveryday) return undefined;
		// The first word of a sentence has its capital in any case.
		const from = Number(opensSentence);
		const isSmall = (word: HeardWord, index: number) => index < from || leansSmall(word, leans[index]);
		if (heard.length <= from || leans.every(lean => !lean) || !heard.every(isSmall)) return undefined;
		return heard.map((word, index) => (index < from ? word : {...word, text: word.text.toLowerCase()}));
	}

	#longestTermAt(words: readonly HeardWord[], from: number): {count: number; term?: string} {
		let found: {count: number; term?: string} = {count: 1};
		let node: Node | undefined = this.#root;
		const marks: string[] = [];
		for (let index = from, word = words[from]; node && word; word = words[++index]) {
			const term = follow(node, word.text)?.term ?? follow(node, word.text.replace(possessive, ''))?.term;
			if (term && marks.every(mark => term.includes(mark))) found = {count: index - from + 1, term};
			// A term runs across a full stop or a comma only if it has one itself.
			marks.push(...(/[.,;:?!]+(?=\P{L}*$)/u.exec(word.text)?.[0] ?? ''));
			node = follow(node, word.text);
			if (!node?.isJoint) break;
		}

		return found;
	}
}

/** Whether a term's word is the heard one with a capital, or in capitals. "iPhone" and "Zoë" are more than that. */
const isPlainly = (part: string, heard: string) =>
	!/\p{Ll}\p{Lu}/u.test(part) &&
	part.toLowerCase() ===
		heard
			.toLowerCase()
			.replace(possessive, '')
			.replaceAll(/^\P{L}+|\P{L}+$/gu, '');

/** A final word has no lean left, and goes by how it was written. */
function leansSmall({text, confidence = 1}: HeardWord, lean: Lean | undefined): boolean {
	const isSmall = /^\P{L}*\p{Ll}/u.test(text);
	if (!lean) return isSmall;
	// A word that the model would not have finished without the vocabulary is no ordinary one.
	if (isSmall && confidence < ordinaryChance / 2) return false;
	const letters = lettersOf(text).join('');
	const own = lean.filter(
		({text: piece}) => lettersOf(piece).length > 0 && letters.startsWith(lettersOf(piece).join('')),
	);
	const chanceOf = (pattern: RegExp) =>
		sum(own.map(({text: piece, probability}) => (pattern.test(piece) ? probability : 0)));
	const small = chanceOf(/^ \p{Ll}/u);
	return small >= ordinaryChance && chanceOf(/^ \p{Lu}/u) < maxCapitalShare * small;
}

/** Keeps the punctuation around the words, and a possessive that is not part of the term. */
function spelledAs(term: string, heard: HeardWord[]): HeardWord[] {
	const text = heard.map(word => word.text).join(' ');
	const isPossessive = lettersOf(text).length > lettersOf(term).length;
	const before = /^[^\p{L}\p{N}]*/u.exec(text)?.[0] ?? '';
	const after = (isPossessive ? /['’]s\P{L}*$/u : /[^\p{L}\p{M}\p{N}]*$/u).exec(text)?.[0] ?? '';
	const has = (marks: string) => [...marks].filter(mark => !term.endsWith(mark) || isPossessive).join('');
	const parts = splitWords((term.startsWith(before) ? '' : before) + term + has(after));
	if (parts.length === heard.length)
		return heard.map((word, index) => ({...word, text: parts[index] ?? '', isListed: true}));
	return [
		{
			text: parts.join(' '),
			start: heard[0]?.start ?? 0,
			end: heard.at(-1)?.end ?? 0,
			...leastConfidence(heard),
			tokens: heard.flatMap(({tokens = []}) => tokens),
			isListed: true,
		},
	];
}
