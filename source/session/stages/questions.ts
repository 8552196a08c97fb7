import type {Clock, Timer} from '../../common/clock.js';
import {Waiters} from '../../common/waiters.js';
import {Watchdog} from '../../common/watchdog.js';
import type {Question} from './stage.js';

type Handlers = {onLate(): void; onFailure(error: unknown): void; onProgress(): void};

// Long enough for a small model to load on a slow machine.
const frozenAfterMs = 10_000;
const maxOpen = 64;
// Audio that comes in real time can be this far ahead of the clock, since it comes in chunks.
const chunkSeconds = 0.1;
const recheckMs = 30;

type Asked = {atSeconds: number; atMs: number; withinSeconds: number};

/** One stage's open questions. It times them on the audio clock, and gives up on a stage that answers none. */
export class Questions {
	/** The lane's audio clock. */
	nowSeconds = 0;
	readonly #open = new Map<AbortController, Asked>();
	readonly #waiters = new Waiters();
	#watchdog: Watchdog | undefined;
	#recheck: Timer | undefined;

	constructor(
		private readonly clock: Clock,
		private readonly handlers: Handlers,
	) {}

	get isWaiting(): boolean {
		return this.#open.size > 0;
	}

	/** Whether the audio is running faster than the clock, and so robbing a question of the time that it was given. */
	get isOutrun(): boolean {
		return [...this.#open.values()].some(({atSeconds, atMs, withinSeconds}) => {
			const waitedSeconds = (this.clock.nowMs() - atMs) / 1000;
			return waitedSeconds < withinSeconds && this.nowSeconds - atSeconds > waitedSeconds + chunkSeconds;
		});
	}

	ask<Answer>(question: Question<Answer>): () => void {
		// Each question holds its audio, so a stage that is slower than the speech must not pile them up.
		const [oldest] = this.#open.keys();
		if (oldest && this.#open.size >= maxOpen) {
			this.#settle(oldest);
			this.handlers.onLate();
		}

		const aborter = new AbortController();
		const {withinSeconds} = question;
		const dueSeconds = this.nowSeconds + withinSeconds;
		this.#open.set(aborter, {atSeconds: this.nowSeconds, atMs: this.clock.nowMs(), withinSeconds});
		this.#recheck ??= this.clock.every(recheckMs, () => this.handlers.onProgress());
		this.#watchdog ??= new Watchdog(frozenAfterMs, () => this.handlers.onFailure('it gave no answer'), this.clock);
		void this.#await(question, aborter, dueSeconds);
		return () => {
			if (this.#open.has(aborter) && this.nowSeconds > dueSeconds) this.handlers.onLate();
			this.#settle(aborter);
		};
	}

	async answered(): Promise<void> {
		await this.#waiters.until(() => !this.isWaiting);
	}

	cancelAll(): void {
		for (const aborter of this.#open.keys()) this.#settle(aborter);
	}

	async #await<Answer>(question: Question<Answer>, aborter: AbortController, dueSeconds: number): Promise<void> {
		try {
			const answer = await question.work(aborter.signal);
			if (aborter.signal.aborted) return;
			this.#watchdog?.feed();
			const isLate = this.nowSeconds > dueSeconds;
			if (isLate) this.handlers.onLate();
			question.onAnswer(answer, isLate);
		} catch (error) {
			if (!aborter.signal.aborted) this.handlers.onFailure(error);
		} finally {
			this.#settle(aborter);
		}
	}

	#settle(aborter: AbortController): void {
		if (!this.#open.delete(aborter)) return;
		aborter.abort();
		if (this.isWaiting) return;
		this.#watchdog?.stop();
		this.#recheck?.cancel();
		this.#watchdog = this.#recheck = undefined;
		this.#waiters.wake();
		this.handlers.onProgress();
	}
}
