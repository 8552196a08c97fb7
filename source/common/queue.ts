import {Waiters} from './waiters.js';

/** Turns pushed items into an async iterable for one reader. */
export class Queue<Item> implements AsyncIterable<Item> {
	readonly #items: Item[] = [];
	readonly #waiters = new Waiters();
	#isEnded = false;

	push(item: Item): void {
		if (this.#isEnded) return;
		this.#items.push(item);
		this.#waiters.wake();
	}

	/** Items already pushed are still delivered. */
	end(): void {
		this.#isEnded = true;
		this.#waiters.wake();
	}

	async *[Symbol.asyncIterator](): AsyncGenerator<Item> {
		for (;;) {
			await this.#waiters.until(() => this.#items.length > 0 || this.#isEnded);
			const item = this.#items.shift();
			if (item === undefined) return;
			yield item;
		}
	}
}
