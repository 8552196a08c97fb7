import type http from 'node:http';

const maxUnreadBytes = 128 * 1024;

const messageOf = (value: unknown) => Buffer.from(`data: ${JSON.stringify(value)}\n\n`);

/** `opening` is what a new reader needs to be level with the others. `change` is undefined when there is none. */
export type FeedSource = {opening(): unknown; change(): unknown};

/** Readers who all get the same messages, each of which is made once however many they are. */
export class Feed {
	/** With how much each may leave unread. */
	readonly #readers = new Map<http.ServerResponse, number>();
	#opening: Buffer | undefined;

	constructor(private readonly source: FeedSource) {}

	get readerCount(): number {
		return this.#readers.size;
	}

	add(reader: http.ServerResponse): void {
		this.#sendChange();
		this.#opening ??= messageOf(this.source.opening());
		this.#write(reader, this.#opening);
		reader.on('close', () => this.#readers.delete(reader));
	}

	refresh(): void {
		if (this.#readers.size > 0) this.#sendChange();
	}

	beat(): void {
		this.#send(Buffer.from('event: beat\ndata:\n\n'));
	}

	close(): void {
		for (const reader of this.#readers.keys()) reader.end();
	}

	#sendChange(): void {
		const change = this.source.change();
		if (change === undefined) return;
		this.#opening = undefined;
		this.#send(messageOf(change));
	}

	#send(message: Buffer): void {
		for (const [reader, allowedBytes] of this.#readers) {
			if (reader.writableLength > allowedBytes) reader.destroy();
			else this.#write(reader, message);
		}
	}

	/** A whole history is large, and a phone that is still taking one in has not stopped reading. */
	#write(reader: http.ServerResponse, message: Buffer): void {
		const allowedBytes = reader.writableLength === 0 ? 0 : (this.#readers.get(reader) ?? 0);
		this.#readers.set(reader, Math.max(allowedBytes, maxUnreadBytes + message.length));
		reader.write(message);
	}
}
