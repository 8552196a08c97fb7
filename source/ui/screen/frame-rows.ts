type Transformer = (line: string, index: number) => string;

/**
 * The bundle gives this to Ink in place of its `Output`, which takes each frame apart into styled characters and so
 * costs more than all the rest of the drawing. That is needless here, where each text is one whole row: see `Rows`.
 */
export default class FrameRows {
	readonly #rows: string[];

	constructor({height}: {height: number}) {
		this.#rows = Array<string>(height).fill('');
	}

	write(column: number, row: number, text: string, {transformers}: {transformers: Transformer[]}): void {
		const line = transformers.reduce((before, transform) => transform(before, 0), text);
		if (row < this.#rows.length) this.#rows[row] = (' '.repeat(column) + line).trimEnd();
	}

	get(): {output: string; height: number} {
		return {output: this.#rows.join('\n'), height: this.#rows.length};
	}
}
