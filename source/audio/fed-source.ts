import {Waiters} from '../common/waiters.js';
import {Queue} from '../common/queue.js';
import {checkFormat, toMono16k} from './convert.js';
import type {AudioBlock, AudioSource} from './source.js';

const maxBlockSeconds = 1;

/** A source that a program writes samples into. */
export class FedSource implements AudioSource {
	readonly kind = 'pipe';
	readonly #queue = new Queue<AudioBlock | (() => void)>();
	readonly #waiters = new Waiters();
	#isRead = false;
	#isEnded = false;

	constructor(
		readonly name: string,
		private readonly sampleRate: number,
		readonly channels = 1,
	) {
		checkFormat(sampleRate, channels);
	}

	get isEnded(): boolean {
		return this.#isEnded;
	}

	/** Takes a copy of interleaved samples, and resolves once they have been taken in. */
	async write(samples: Float32Array | Int16Array): Promise<void> {
		const {channels, sampleRate} = this;
		const scale = samples instanceof Int16Array ? 1 / 32_768 : 1;
		const total = samples.length / channels;
		for (let from = 0; from < total; from += maxBlockSeconds * sampleRate) {
			const channelData = Array.from({length: channels}, (_, channel) =>
				new Float32Array(Math.min(maxBlockSeconds * sampleRate, total - from)).map(
					(_zero, index) => scale * (samples[(from + index) * channels + channel] ?? 0),
				),
			);
			this.#queue.push({channelData, sampleRate});
		}

		await this.after(() => undefined);
	}

	/** Does something once the audio written so far has been taken in. */
	async after(action: () => void): Promise<void> {
		let isDone = false;
		this.#queue.push(() => {
			action();
			isDone = true;
			this.#waiters.wake();
		});
		await this.#waiters.until(() => isDone || this.#isRead);
	}

	/** Ends the input. Audio that was already written is still read. */
	end(): void {
		this.#isEnded = true;
		this.#queue.end();
	}

	async *read(signal: AbortSignal): AsyncGenerator<Float32Array> {
		signal.addEventListener('abort', () => this.end());
		if (signal.aborted) this.end();
		try {
			yield* toMono16k(this.#blocks(signal));
		} finally {
			this.#isRead = true;
			this.#waiters.wake();
		}
	}

	async *#blocks(signal: AbortSignal): AsyncGenerator<AudioBlock> {
		for await (const item of this.#queue) {
			if (signal.aborted) return;
			if (typeof item === 'function') item();
			else yield item;
		}
	}
}
