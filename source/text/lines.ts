/** Splits bytes into lines. One over the limit is cut there, so that no input can take all the memory. */
export async function* linesOf(chunks: AsyncIterable<Buffer>, maxLineBytes: number): AsyncGenerator<string> {
	let pieces: Buffer[] = [];
	let length = 0;
	function keep(piece: Buffer) {
		if (length < maxLineBytes) pieces.push(piece.subarray(0, maxLineBytes - length));
		length += piece.length;
	}

	for await (const chunk of chunks) {
		let from = 0;
		for (let end = chunk.indexOf('\n'); end !== -1; end = chunk.indexOf('\n', from)) {
			keep(chunk.subarray(from, end));
			yield Buffer.concat(pieces).toString();
			pieces = [];
			length = 0;
			from = end + 1;
		}

		keep(chunk.subarray(from));
	}

	if (length > 0) yield Buffer.concat(pieces).toString();
}
