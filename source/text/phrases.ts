/** A whole word inside one of a list of texts. Hyphens, a possessive 's and a French l' all bound a word. */
export type Token = {key: string; index: number; from: number; to: number};

export type Match<Value> = {first: Token; last: Token; value: Value};

const tokenPattern =
	/\p{Script=Han}|(?:[cdjlmnst]|qu)['’](?=\p{L})|['’]s(?!\p{L})|[\p{L}\p{M}\p{N}]+(?:['’](?!s(?!\p{L}))[\p{L}\p{M}]+)*/giu;

export const tokensOf = (texts: readonly string[]): Token[] =>
	texts.flatMap((text, index) =>
		[...text.matchAll(tokenPattern)].map(match => ({
			key: match[0].normalize('NFKC').toLowerCase().replaceAll('’', "'"),
			index,
			from: match.index,
			to: match.index + match[0].length,
		})),
	);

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
	 * The longest matches, left to right. Unless the text `isComplete`, it stops at `undecided`, the first of
	 * some last words that more words could turn into a match.
	 */
	find(tokens: readonly Token[], isComplete = true): {matches: Array<Match<Value>>; undecided?: Token} {
		const matches: Array<Match<Value>> = [];
		for (let start = 0, first = tokens[0]; first; first = tokens[++start]) {
			let node: Node<Value> | undefined = this.#root;
			let match: Match<Value> | undefined;
			let matchEnd = start;
			for (let end = start, last = tokens[end]; node && last; last = tokens[++end]) {
				node = node.next.get(last.key);
				if (node?.value === undefined) continue;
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
