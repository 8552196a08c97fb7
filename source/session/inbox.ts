import {frameSeconds} from '../audio/frame.js';
import {Waiters} from '../common/waiters.js';

type Step = {run(): void; waitsForProvider: boolean};

// Five minutes of frames.
const maxSteps = Math.round(300 / frameSeconds);

/**
 * What a lane has yet to do, in order: mostly frames that its provider is not ready for. They wait here, so that a
 * slow lane does not hold up the input, and with it the other lanes.
 */
export class Inbox {
	readonly #steps: Step[] = [];
	readonly #waiters = new Waiters();
	#awaited: Promise<void> | undefined;
	#isWorking = false;
	#isStuck = false;

	constructor(
		/** Undefined when the provider is ready, or else a promise that resolves when it is. */
		private readonly backPressure: () => Promise<void> | undefined,
		private readonly onEmpty: () => void,
	) {}

	get isEmpty(): boolean {
		return this.#steps.length === 0;
	}

	get isFull(): boolean {
		return this.#steps.length >= maxSteps;
	}

	add(run: () => void, waitsForProvider = false): void {
		this.#steps.push({run, waitsForProvider});
		this.#work();
	}

	/** Runs every step now, whether or not the provider is ready. */
	flush(): void {
		this.#awaited = undefined;
		for (const step of this.#steps) step.waitsForProvider = false;
		this.#work();
	}

	async emptied(): Promise<void> {
		await this.#waiters.until(() => this.isEmpty);
	}

	/**
	 * Waits for a full inbox to have room. If it has none in time, the lane's service is taken to be unreachable. Until
	 * the provider is ready again, each call then forces the oldest frame on the relay, which keeps what it can and
	 * reports the rest as a gap.
	 */
	async makeRoom(patienceMs: number): Promise<void> {
		if (!this.#isStuck) await this.#waiters.until(() => !this.isFull, patienceMs);
		this.#isStuck = this.isFull;
		if (this.#isStuck) this.#steps.shift()?.run();
	}

	#work(): void {
		// Running a step can emit events that add another step. The loop already running will reach it in order.
		if (this.#isWorking) return;
		this.#isWorking = true;
		try {
			for (let step = this.#steps[0]; step && !this.#awaited; step = this.#steps[0]) {
				const waiting = step.waitsForProvider ? this.backPressure() : undefined;
				if (waiting) this.#resumeAfter(waiting);
				else this.#steps.shift()?.run();
			}
		} finally {
			this.#isWorking = false;
		}

		this.#waiters.wake();
		if (this.isEmpty) this.onEmpty();
	}

	#resumeAfter(waiting: Promise<void>): void {
		this.#awaited = waiting;
		void waiting.then(() => {
			if (this.#awaited !== waiting) return;
			this.#awaited = undefined;
			this.#isStuck = false;
			if (this.#steps[0]) this.#steps[0].waitsForProvider = false;
			this.#work();
		});
	}
}
