/** Reads exact counts from a stream of chunks, then hands over the rest. */
export class ByteReader {
	/** How many bytes have been read or skipped. */
	position = 0;
	readonly #chunks: AsyncIterator<Buffer>;
	#held: Buffer = Buffer.alloc(0);

	constructor(chunks: AsyncIterable<Buffer>) {
		this.#chunks = chunks[Symbol.asyncIterator]();
	}

	/** Fewer bytes than asked for means that the stream has ended. */
	async peek(count: number): Promise<Buffer> {
		while (this.#held.length < count) {
			const next = await this.#chunks.next();
			if (next.done) break;
			this.#held = this.#held.length > 0 ? Buffer.concat([this.#held, next.value]) : next.value;
		}

		return this.#held.subarray(0, count);
	}

	async read(count: number): Promise<Buffer> {
		const bytes = await this.peek(count);
		this.#held = this.#held.subarray(bytes.length);
		this.position += bytes.length;
		return bytes;
	}

	async skip(count: number): Promise<void> {
		for await (const chunk of this.take(count)) void chunk;
	}

	/** Yields up to `count` bytes as they arrive, and returns how many were missing. */
	async *take(count = Infinity, chunkBytes = Infinity): AsyncGenerator<Buffer, number> {
		let left = count;
		while (left > 0 && (await this.peek(1)).length > 0) {
			const chunk = await this.read(Math.min(left, chunkBytes, this.#held.length));
			left -= chunk.length;
			yield chunk;
		}

		return left;
	}
}
