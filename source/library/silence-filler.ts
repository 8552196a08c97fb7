import type {FedSource} from '../audio/fed-source.js';
import type {Clock, Timer} from '../common/clock.js';

// Packets come unevenly, and silence in the middle of a word would spoil it.
const jitterMs = 200;
const maxAheadMs = 2000;
const fillEveryMs = 32;
// No trigger is longer than this, so a machine that has slept need not make up for all of it.
const maxFillMs = 5000;

/** Writes silence by the clock while a live source sends nothing, so that the open turn can end. */
export class SilenceFiller {
	#timer: Timer | undefined;
	/** When the latest burst of packets will have played. */
	#playedMs = 0;
	/** A packet that comes before this is part of that burst. */
	#burstUntilMs = 0;
	#filledMs = 0;

	constructor(
		private readonly source: FedSource,
		private readonly sampleRateHz: number,
		private readonly clock: Clock,
	) {}

	noteWritten(sampleCount: number): void {
		const nowMs = this.clock.nowMs();
		const lengthMs = (1000 * sampleCount) / this.source.channels / this.sampleRateHz;
		const fromMs = nowMs < this.#burstUntilMs ? this.#playedMs : nowMs;
		this.#playedMs = Math.min(fromMs + lengthMs, nowMs + Math.max(maxAheadMs, lengthMs));
		this.#burstUntilMs = nowMs + lengthMs / 2;
		this.#filledMs = nowMs;
		this.#fillAfter(this.#playedMs + jitterMs - nowMs);
	}

	stop(): void {
		this.#timer?.cancel();
	}

	/** The second wait lets packets that arrived while the program was busy be written first. */
	#fillAfter(ms: number): void {
		this.stop();
		this.#timer = this.clock.after(ms, () => (this.#timer = this.clock.after(1, () => this.#fill())));
	}

	#fill(): void {
		if (this.source.isEnded) return;
		const nowMs = this.clock.nowMs();
		const count = Math.round((Math.min(maxFillMs, nowMs - this.#filledMs) * this.sampleRateHz) / 1000);
		this.#filledMs = nowMs;
		void this.source.write(new Float32Array(count * this.source.channels));
		this.#fillAfter(fillEveryMs);
	}
}
