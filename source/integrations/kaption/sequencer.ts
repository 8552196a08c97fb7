import {Waiters} from '../../common/waiters.js';
import {sum} from '../../common/numbers.js';
import {limits, type Segment} from './protocol.js';

/** `break`: what follows does not continue what came before, or nothing follows for now. */
export type Step = {type: 'segment'; segment: Segment} | {type: 'break'; missing?: number};

const missingAfterMs = 4000;

const maxRepeatsKept = 8;
const maxRemembered = 20_000;

/** Puts one video's segments in order, without ever waiting for good. */
export class Sequencer {
	/** How long with no segment means that the video has ended or paused. */
	idleMs = 3000;
	readonly #waiting = new Map<number, Segment>();
	readonly #done = new Set<number>();
	readonly #waiters = new Waiters();
	#next = 0;
	#isBreakOwed = false;
	#isEnding = false;
	#isClosed = false;
	/** After a reconnect: segments heard before, kept in case the video is starting again. */
	#repeats: Segment[] | undefined;

	get isFull(): boolean {
		const bytes = sum([...this.#waiting.values()].map(({media}) => media.length));
		return this.#waiting.size >= limits.waitingSegments || bytes >= limits.waitingBytes;
	}

	add(segment: Segment): void {
		if (this.#repeats && segment.index === 0) {
			const repeats = this.#repeats;
			this.#repeats = undefined;
			this.skipTo(0);
			for (const repeat of repeats) this.add(repeat);
		}

		if (this.#done.has(segment.index)) {
			if (this.#repeats && this.#repeats.length < maxRepeatsKept) this.#repeats.push(segment);
			return;
		}

		if (!this.#waiting.has(segment.index)) this.#waiting.set(segment.index, segment);
		this.#waiters.wake();
	}

	/** A client that reconnects may carry on, or start the video again. Segment 0 tells which. */
	expectRestart(): void {
		this.#repeats = [];
	}

	/** For a seek: the backlog is dropped, and segments heard before may be sent again. */
	skipTo(index: number): void {
		for (const waiting of this.#waiting.keys()) if (waiting < index) this.#waiting.delete(waiting);
		this.#done.clear();
		this.#next = index;
		this.#isBreakOwed = true;
		this.#waiters.wake();
	}

	/** Nothing more is coming, so nothing is waited for. */
	end(): void {
		this.#isEnding = true;
		this.#waiters.wake();
	}

	close(): void {
		this.#isClosed = true;
		this.#waiters.wake();
	}

	async hasRoom(): Promise<void> {
		await this.#waiters.until(() => this.#isClosed || !this.isFull);
	}

	async *steps(): AsyncGenerator<Step> {
		let isFlushed = true;
		while (!this.#isClosed) {
			const segment = this.#isBreakOwed ? undefined : this.#waiting.get(this.#next);
			if (segment) {
				this.#take(segment);
				isFlushed = false;
				yield {type: 'segment', segment};
			} else if (this.#isBreakOwed) {
				this.#isBreakOwed = false;
				isFlushed = true;
				yield {type: 'break'};
			} else if (this.#waiting.size > 0) {
				if (await this.#waitUntil(() => this.#waiting.has(this.#next), missingAfterMs)) continue;
				const missing = this.#next;
				const indexes = [...this.#waiting.keys()].sort((a, b) => a - b);
				this.#next = indexes.find(index => index > missing) ?? indexes[0] ?? missing;
				yield {type: 'break', missing: this.#next > missing ? missing : undefined};
			} else {
				this.#isBreakOwed = !(await this.#waitUntil(() => this.#waiting.size > 0, isFlushed ? undefined : this.idleMs));
				this.#isEnding &&= !this.#isBreakOwed;
			}
		}
	}

	#take({index}: Segment): void {
		this.#waiting.delete(index);
		if (this.#done.size >= maxRemembered) this.#done.clear();
		this.#done.add(index);
		// Skips the segments already heard, so that after a late segment the sequence resumes where it had got to.
		for (this.#next = index + 1; this.#done.has(this.#next); this.#next++) this.#isBreakOwed = true;
		this.#waiters.wake();
	}

	/** Waits for the condition. Returns false if the time ran out, the video ended or the backlog filled first. */
	async #waitUntil(condition: () => boolean, timeoutMs: number | undefined): Promise<boolean> {
		const isMet = () => this.#isClosed || this.#isBreakOwed || condition();
		await this.#waiters.until(() => isMet() || this.#isEnding || this.isFull, timeoutMs);
		return isMet();
	}
}
