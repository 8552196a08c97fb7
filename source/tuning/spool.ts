import {randomUUID} from 'node:crypto';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import {sampleRateHz} from '../audio/frame.js';
import {fileProblem, LivecapError} from '../common/errors.js';

const bytesPerSample = 2;

/** Where one recording lies in the spool. */
export type Spooled = {firstSample: number; sampleCount: number};

/** The fault is this machine's, and not the recording's. */
export class SpoolError extends LivecapError {}

function onDisk<Result>(action: () => Result): Result {
	try {
		return action();
	} catch (error) {
		const cure = 'It takes 115 MB an hour. Set TMPDIR to a folder that has the room.';
		throw new SpoolError(`Cannot keep the decoded audio in ${os.tmpdir()}: ${fileProblem(error)}. ${cure}`);
	}
}

/** Decoded audio on disk, so that it can be heard many times, and in any place, without filling the memory. */
export class Spool {
	sampleCount = 0;
	readonly #descriptor = onDisk(() => {
		const file = path.join(os.tmpdir(), `livecap-${randomUUID()}.pcm`);
		const descriptor = fs.openSync(file, 'wx+', 0o600);
		// The open file lives on without its name, so nothing is left behind however livecap ends.
		fs.unlinkSync(file);
		return descriptor;
	});

	/** Takes 16-bit samples. */
	append(bytes: Buffer): void {
		onDisk(() => fs.appendFileSync(this.#descriptor, bytes));
		this.sampleCount += bytes.length / bytesPerSample;
	}

	read({firstSample, sampleCount}: Spooled, fromSeconds: number, toSeconds: number): Float32Array {
		const [from = 0, to = 0] = [fromSeconds, toSeconds].map(seconds =>
			Math.min(sampleCount, Math.max(0, Math.round(seconds * sampleRateHz))),
		);
		const bytes = Buffer.alloc((to - from) * bytesPerSample);
		onDisk(() => fs.readSync(this.#descriptor, bytes, 0, bytes.length, (firstSample + from) * bytesPerSample));
		return new Float32Array(to - from).map((_, index) => bytes.readInt16LE(index * bytesPerSample) / 32_768);
	}

	close(): void {
		fs.closeSync(this.#descriptor);
	}
}
