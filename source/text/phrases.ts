import {splitUnspaced} from './words.js';

/**
 * A whole word inside one of a list of texts. Hyphens, a possessive 's and a French l' all bound a word. In a script
 * with no spaces it is one character, since a dictionary can split a name differently alone and in a sentence.
 */
export type Token = {key: string; index: number; from: number; to: number; opensWord: boolean; closesWord: boolean};

export type Match<Value> = {first: Token; last: Token; value: Value};

const syllabic = String.raw`[\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}ー]`;
const isSyllabic = new RegExp(`^${syllabic}`, 'u');
const letter = String.raw`(?:(?!\p{sc=Han}|${syllabic})[\p{L}\p{M}\p{N}])`;
const tokenPattern = new RegExp(
	String.raw`\p{sc=Han}|(?!\p{P})${syllabic}|(?:[cdjlmnst]|qu)['’](?=\p{L})|['’]s(?!\p{L})|${letter}+(?:['’](?!s(?!\p{L}))${letter}+)*`,
	'giu',
);

function tokensIn(text: string, index: number): Token[] {
	let offset = 0;
	const wordEdges = new Set([0, ...splitUnspaced(text).map(word => (offset += word.length))]);
	// A Han character has a meaning of its own, so a match may start or end at any of them.
	const isEdge = (at: number) =>
		wordEdges.has(at) || !isSyllabic.test(text.slice(at, at + 2)) || !isSyllabic.test(text[at - 1] ?? '');
	return [...text.matchAll(tokenPattern)].map(({0: found, index: from}) => {
		const to = from + found.length;
		const key = found.normalize('NFKC').toLowerCase().replaceAll('’', "'");
		return {key, index, from, to, opensWord: isEdge(from), closesWord: isEdge(to)};
	});
}

export const tokensOf = (texts: readonly string[]): Token[] => texts.flatMap(tokensIn);

type Node<Value> = {next: Map<string, Node<Value>>; value?: Value};

/** Finds phrases as whole words in any case, in time that does not grow with their number. */
export class Phrases<Value> {
	readonly #root: Node<Value> = {next: new Map()};

	/** Returns the value that the phrase already had, if any. */
	add(phrase: string, value: Value): Value | undefined {
		let node = this.#root;
		for (const {key} of tokensOf([phrase])) {
			const child = node.next.get(key) ?? {next: new Map<string, Node<Value>>()};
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
				if (node?.value === undefined || !last.closesWord) continue;
				match = {first, last, value: node.value};
				matchEnd = end;
			}

			if (!isComplete && node && node.next.size > 0) return {matches, undecided: first};
			if (match) matches.push(match);
			start = matchEnd;
		}

		return {matches};
	}
}
