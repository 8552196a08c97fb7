import {endsSentence} from './sentences.js';
import {splitUnspaced} from './words.js';

/**
 * A whole word inside one of a list of texts. Hyphens, a possessive 's and a French l' all bound a word. In a script
 * with no spaces it is one character, since a dictionary can split a name differently alone and in a sentence. A
 * symbol, such as the + of "A+", is a token of its own.
 */
export type Token = {
	key: string;
	index: number;
	from: number;
	to: number;
	opensWord: boolean;
	closesWord: boolean;
	endsSentence: boolean;
};

export type Match<Value> = {first: Token; last: Token; value: Value};

const syllabic = String.raw`[\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}ー]`;
const isSyllabic = new RegExp(`^${syllabic}`, 'u');
const letter = String.raw`(?:(?!\p{sc=Han}|${syllabic})[\p{L}\p{M}\p{N}])`;
const symbol = String.raw`[\p{Sm}\p{Sc}#&@%°]|(?<=[\p{L}\p{N}])-(?![\p{L}\p{N}-])|(?<=^|\s)\.(?=\p{L})`;
const tokenPattern = new RegExp(
	String.raw`\p{sc=Han}|(?!\p{P})${syllabic}|(?:[cdjlmnst]|qu)['’](?=\p{L})|['’]s(?!\p{L})|${letter}+(?:['’](?!s(?!\p{L}))${letter}+)*|${symbol}`,
	'giu',
);

function tokensIn(text: string, index: number, texts: readonly string[]): Token[] {
	let offset = 0;
	const wordEdges = new Set([0, ...splitUnspaced(text).map(word => (offset += word.length))]);
	// A Han character has a meaning of its own, so a match may start or end at any of them.
	const isEdge = (at: number) =>
		wordEdges.has(at) || !isSyllabic.test(text.slice(at, at + 2)) || !isSyllabic.test(text[at - 1] ?? '');
	return [...text.matchAll(tokenPattern)].map(({0: found, index: from}) => {
		const to = from + found.length;
		const key = found.normalize('NFKC').toLowerCase().replaceAll('’', "'");
		const [, marks = '', next = texts[index + 1]] =
			/^([^\p{L}\p{N}\s]*)(?:\s+(\S+)|$|(?<=[。？！]))/u.exec(text.slice(to, to + 60)) ?? [];
		// The C of "C++" is no word by itself.
		const closesWord = isEdge(to) && !/^[+#]/.test(text.slice(to, to + 1));
		return {
			key,
			index,
			from,
			to,
			opensWord: isEdge(from),
			closesWord,
			endsSentence: marks !== '' && endsSentence(found + marks, next),
		};
	});
}

export const tokensOf = (texts: readonly string[]): Token[] => texts.flatMap(tokensIn);

type Node<Value> = {
	next: Map<string, Node<Value>>;
	value?: Value;
	/** A phrase has a sentence's end here. */ spansSentences?: boolean;
};

/** Finds phrases as whole words in any case, in time that does not grow with their number. */
export class Phrases<Value> {
	readonly #root: Node<Value> = {next: new Map()};

	/** With `staysInSentence`, a phrase does not match across a sentence's end that it lacks. */
	constructor(private readonly staysInSentence = false) {}

	/** Returns the value that the phrase already had, if any. */
	add(phrase: string, value: Value): Value | undefined {
		let node = this.#root;
		for (const {key, endsSentence: isEnd} of tokensOf([phrase])) {
			const child: Node<Value> = node.next.get(key) ?? {next: new Map()};
			child.spansSentences ||= isEnd;
			node.next.set(key, child);
			node = child;
		}

		const previous = node.value;
		node.value = value;
		return previous;
	}

	/**
	 * Returns the longest matches, left to right. If the text is not complete, the search stops at `undecided`: the first
	 * of the trailing tokens that more words could still turn into a match.
	 */
	find(tokens: readonly Token[], isComplete = true): {matches: Array<Match<Value>>; undecided?: Token} {
		const matches: Array<Match<Value>> = [];
		for (let start = 0, first = tokens[0]; first; first = tokens[++start]) {
			let node: Node<Value> | undefined = first.opensWord ? this.#root : undefined;
			let match: Match<Value> | undefined;
			let matchEnd = start;
			for (let end = start, last = tokens[end]; node && last; last = tokens[++end]) {
				node = node.next.get(last.key);
				if (node?.value !== undefined && last.closesWord) [match, matchEnd] = [{first, last, value: node.value}, end];
				if (this.staysInSentence && last.endsSentence && !node?.spansSentences) node = undefined;
			}

			if (!isComplete && node && node.next.size > 0) return {matches, undecided: first};
			if (match) matches.push(match);
			start = matchEnd;
		}

		return {matches};
	}
}
