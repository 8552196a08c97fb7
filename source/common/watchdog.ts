import {wallClock, type Timer} from './clock.js';

const ticksToExpire = 4;

/**
 * Calls back once when it has not been fed for a while. It counts ticks rather than time, so a process
 * that was suspended gets to read what arrived meanwhile before it judges.
 */
export class Watchdog {
	#hungryTicks = 0;
	readonly #timer: Timer;

	constructor(timeoutMs: number, onExpiry: () => void, clock = wallClock) {
		this.#timer = clock.every(timeoutMs / ticksToExpire, () => {
			if (++this.#hungryTicks <= ticksToExpire) return;
			this.stop();
			onExpiry();
		});
	}

	feed(): void {
		this.#hungryTicks = 0;
	}

	stop(): void {
		this.#timer.cancel();
	}
}
