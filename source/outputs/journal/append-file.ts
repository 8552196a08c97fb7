import fs from 'node:fs';
import path from 'node:path';

const syncEveryMs = 2000;

/**
 * A file that only grows. Each write reaches the kernel before it returns, so it survives `kill -9`. What a
 * full disk refuses is kept, up to a bound, and written when there is room again.
 */
export class AppendFile {
	readonly #unwritten: Buffer[] = [];
	#unwrittenBytes = 0;
	#lostBytes = 0;
	#descriptor: number | undefined;
	#syncedMs = 0;
	#isFailing = false;

	constructor(
		readonly file: string,
		private readonly maxUnwrittenBytes: number,
		/** Called with the error when writing starts to fail, and with none when it works again, and what was lost meanwhile. */
		private readonly onChange: (error: unknown, lostBytes: number) => void,
	) {}

	get isFailing(): boolean {
		return this.#isFailing;
	}

	append(bytes: Buffer): void {
		const isFull = () => this.#unwrittenBytes >= this.maxUnwrittenBytes;
		if (isFull()) this.#flush();
		if (isFull()) return void (this.#lostBytes += bytes.length);
		this.#unwritten.push(bytes);
		this.#unwrittenBytes += bytes.length;

		this.#flush();
	}

	/** `header` overwrites the start of the file. */
	close(header?: Buffer): void {
		this.#flush();
		if (this.#descriptor === undefined) return;
		try {
			if (header && !this.#isFailing) fs.writeSync(this.#descriptor, header, 0, header.length, 0);
			fs.fdatasyncSync(this.#descriptor);
		} catch {
			// A failure here is ignored: the file can still be read with the header that it started with.
		}

		fs.closeSync(this.#descriptor);
	}

	#flush(): void {
		let failure: unknown;
		try {
			this.#writeAll();
		} catch (error) {
			failure = error;
		}

		if (this.#isFailing === (failure !== undefined)) return;
		this.#isFailing = !this.#isFailing;
		const lostBytes = this.#lostBytes;
		this.#lostBytes = 0;
		this.onChange(failure, lostBytes);
	}

	#writeAll(): void {
		if (this.#descriptor === undefined) fs.mkdirSync(path.dirname(this.file), {recursive: true, mode: 0o700});
		this.#descriptor ??= fs.openSync(this.file, 'w', 0o600);
		for (let [bytes] = this.#unwritten; bytes; [bytes] = this.#unwritten) {
			const count = fs.writeSync(this.#descriptor, bytes);
			this.#unwrittenBytes -= count;
			if (count === bytes.length) this.#unwritten.shift();
			else this.#unwritten[0] = bytes.subarray(count);
		}

		if (performance.now() - this.#syncedMs < syncEveryMs) return;
		this.#syncedMs = performance.now();
		// The sync guards against a power cut. It can be slow, so nothing waits for it.
		fs.fdatasync(this.#descriptor, () => undefined);
	}
}
