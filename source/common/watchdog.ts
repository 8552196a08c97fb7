const ticksToExpire = 4;

/**
 * Calls back once when it has not been fed for a while. It counts ticks rather than time, so a process
 * that was suspended gets to read what arrived meanwhile before it judges.
 */
export class Watchdog {
	#hungryTicks = 0;
	readonly #timer: NodeJS.Timeout;

	constructor(timeoutMs: number, onExpiry: () => void) {
		this.#timer = setInterval(() => {
			if (++this.#hungryTicks <= ticksToExpire) return;
			this.stop();
			onExpiry();
		}, timeoutMs / ticksToExpire);
	}

	feed(): void {
		this.#hungryTicks = 0;
	}

	stop(): void {
		clearInterval(this.#timer);
	}
}
