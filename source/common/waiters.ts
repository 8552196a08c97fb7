/** Lets async code wait for a condition on state that other code changes. */
export class Waiters {
	#waiting: Array<() => void> = [];

	/** Call it after changing anything that a condition may look at. */
	wake(): void {
		for (const wake of this.#waiting.splice(0)) wake();
	}

	/** Resolves when the condition holds, or when the timeout passes. It does not say which: check again afterwards. */
	async until(condition: () => boolean, timeoutMs?: number): Promise<void> {
		let isLate = false;
		const giveUp = () => {
			isLate = true;
			this.wake();
		};

		const timer = timeoutMs === undefined ? undefined : setTimeout(giveUp, timeoutMs);
		while (!isLate && !condition()) await new Promise<void>(resolve => this.#waiting.push(resolve));
		clearTimeout(timer);
	}
}

/** Stops waiting when the signal aborts. `Promise.race` would leak a reaction on each call. */
export async function unlessAborted(waiting: Promise<void>, signal: AbortSignal): Promise<void> {
	return new Promise(resolve => {
		const done = () => {
			signal.removeEventListener('abort', done);
			resolve();
		};

		signal.addEventListener('abort', done);
		waiting.then(done, done);
	});
}
