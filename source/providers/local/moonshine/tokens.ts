import fs from 'node:fs';

const firstByteToken = 3;
const firstOrdinaryToken = 259;
const firstPlaceholderToken = 32_000;
// Tokens are numbered roughly from the commonest to the rarest.
const everydayBelowToken = 3000;

/** The text of each of the model's tokens. A token whose text starts with a space starts a word. */
export class Tokens {
	/** One character for each byte of UTF-8, since a letter can span tokens. */
	readonly #pieces: string[];

	constructor(file: string) {
		const lines = fs.readFileSync(file, 'latin1').trimEnd().split('\n');
		this.#pieces = lines.map((line, token) =>
			token < firstByteToken || token >= firstPlaceholderToken
				? ''
				: atob(line.slice(0, line.indexOf(' '))).replaceAll('\u00E2\u0096\u0081', ' '),
		);
	}

	text(...tokens: number[]): string {
		const bytes = tokens.map(token => this.#pieces[token]).join('');
		return Buffer.from(bytes, 'latin1').toString().replaceAll('\uFFFD', '');
	}

	startsWord(token: number): boolean {
		return this.#pieces[token]?.startsWith(' ') ?? false;
	}

	/** Whether the token holds a letter or digit. Punctuation does not count, since it has no sound of its own. */
	isSpoken(token: number): boolean {
		const isPartOfLetter = token >= firstByteToken + 0x80 && token < firstOrdinaryToken;
		return isPartOfLetter || /[a-z\d]/i.test(this.#pieces[token] ?? '') || /[\p{L}\p{N}]/u.test(this.text(token));
	}

	endsSentence(token: number): boolean {
		return /^["')]?[.?!]["')]?$/.test(this.#pieces[token] ?? '');
	}

	/** Whether the word is one of the model's commonest tokens, such as "us", "will" or "it". */
	isEverydayWord(word: string): boolean {
		return this.#pieces.lastIndexOf(` ${word}`, everydayBelowToken) !== -1;
	}
}
