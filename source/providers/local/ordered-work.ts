import {Changes} from '../../common/changes.js';

/** Decodes overlap and finish in any order. This applies their results in the order of the audio. */
export class OrderedWork {
	/** For each unfinished job, the audio clock when it began. */
	readonly #startedSeconds: number[] = [];
	readonly #changes = new Changes();
	#chain: Promise<void> = Promise.resolve();
	#isCancelled = false;
	#error: Error | undefined;

	constructor(private readonly onError: (error: Error) => void) {}

	get size(): number {
		return this.#startedSeconds.length;
	}

	get oldestSeconds(): number {
		return this.#startedSeconds[0] ?? Infinity;
	}

	get error(): Error | undefined {
		return this.#error;
	}

	/** Holds a place in line: nothing added later is applied before it. */
	inOrder<Result>(atSeconds: number, job: Promise<Result> | Result, apply: (result: Result) => void): void {
		const previous = this.#chain;
		this.#chain = this.#track(atSeconds, Promise.all([job, previous]), ([result]) => apply(result));
	}

	/** Joins the line only once it is done, so that it delays nothing. */
	whenDone<Result>(atSeconds: number, job: Promise<Result>, apply: (result: Result) => void): void {
		void this.#track(atSeconds, job, result => this.inOrder(atSeconds, result, apply));
	}

	/** Undefined when there is nothing to wait for. */
	catchUp(isCaughtUp: () => boolean): Promise<void> | undefined {
		const isDone = () => this.#isCancelled || isCaughtUp();
		return isDone() ? undefined : this.#changes.until(isDone);
	}

	cancel(): void {
		this.#isCancelled = true;
		this.#changes.notify();
	}

	async #track<Result>(atSeconds: number, job: Promise<Result>, apply: (result: Result) => void): Promise<void> {
		this.#startedSeconds.push(atSeconds);
		try {
			const result = await job;
			if (!this.#isCancelled) apply(result);
		} catch (error) {
			if (this.#isCancelled) return;
			this.#error = error as Error;
			this.cancel();
			this.onError(this.#error);
		} finally {
			this.#startedSeconds.splice(this.#startedSeconds.indexOf(atSeconds), 1);
			this.#changes.notify();
		}
	}
}
