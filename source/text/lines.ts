import fs from 'node:fs/promises';

const chunkBytes = 64 * 1024;

/** A file's bytes, each chunk written over the last. A stream's spent chunks would pile up until a full collection. */
export async function* chunksOf(file: string): AsyncGenerator<Buffer> {
	const handle = await fs.open(file);
	const buffer = Buffer.alloc(chunkBytes);
	try {
		for (;;) {
			const {bytesRead} = await handle.read(buffer, 0, chunkBytes, null);
			if (bytesRead === 0) return;
			yield buffer.subarray(0, bytesRead);
		}
	} finally {
		await handle.close();
	}
}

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

		// A copy, since the next chunk may take this one's memory.
		keep(Buffer.from(chunk.subarray(from)));
	}

	if (length > 0) yield Buffer.concat(pieces).toString();
}
