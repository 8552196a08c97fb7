import {frameSeconds, joinFrames, sampleRateHz, type Frame} from '../../audio/frame.js';
import {encodeS16le} from '../../audio/pcm.js';
import type {EndReason} from '../provider.js';

type Sink = {sendAudio(bytes: Buffer): void; sendForce(reason: EndReason): void; maySkipSilence(): boolean};

// 64 ms. The service wants 50 to 1000.
const chunkFrames = 2;
const chunkSeconds = chunkFrames * frameSeconds;
const maxCatchUpMs = 150;
const keptBeforeSoundFrames = 6;
const maxSkipMarks = 200;

/**
 * Sends audio no faster than real time, as the service requires. A late start would then stay late for good,
 * so it makes up time by leaving out dead silence, and remembers where, to put the service's times right.
 */
export class Pacer {
	readonly #unsent: Array<Frame | EndReason> = [];
	/** From `sentSeconds` on, the stream's clock is `offsetSeconds` ahead of the service's. */
	readonly #marks: Array<{sentSeconds: number; offsetSeconds: number}> = [];
	#sentChunks = 0;
	#dueMs: number | undefined;
	#timer: NodeJS.Timeout | undefined;
	#lastSent: Frame | undefined;
	#isFinishing = false;

	constructor(
		private readonly sink: Sink,
		private readonly clockSpeed: number,
	) {}

	get unsentSeconds(): number {
		return this.#unsent.length * frameSeconds;
	}

	get sentSeconds(): number {
		return this.#sentChunks * chunkSeconds;
	}

	get lastSent(): Frame | undefined {
		return this.#lastSent;
	}

	toStreamSeconds(sentSeconds: number): number {
		const mark = this.#marks.findLast(candidate => candidate.sentSeconds <= sentSeconds) ?? this.#marks[0];
		return sentSeconds + (mark?.offsetSeconds ?? 0);
	}

	add(item: Frame | EndReason): void {
		this.#unsent.push(item);
		if (!this.#timer) this.#send();
	}

	/** Lets the last frame go, padded to a whole chunk. */
	finish(): void {
		this.#isFinishing = true;
		if (!this.#timer) this.#send();
	}

	stop(): void {
		clearTimeout(this.#timer);
		this.#unsent.length = 0;
	}

	#send(): void {
		this.#timer = undefined;
		for (let [next] = this.#unsent; next; [next] = this.#unsent) {
			if (typeof next === 'string') {
				this.#unsent.shift();
				this.sink.sendForce(next);
				continue;
			}

			if (this.#unsent.length < chunkFrames && !this.#isFinishing) return;
			const nowMs = performance.now() * this.clockSpeed;
			this.#dueMs = Math.max(this.#dueMs ?? nowMs, nowMs - maxCatchUpMs);
			if (this.#dueMs > nowMs) {
				this.#timer = setTimeout(() => this.#send(), (this.#dueMs - nowMs) / this.clockSpeed);
				return;
			}

			this.#dueMs += 1000 * chunkSeconds;
			this.#skipSilence();
			this.#sendChunk();
		}
	}

	#skipSilence(): void {
		if (!this.sink.maySkipSilence()) return;
		const firstSound = this.#unsent.findIndex(item => typeof item === 'string' || !item.isQuiet);
		const quietFrames = firstSound === -1 ? this.#unsent.length : firstSound;
		this.#unsent.splice(0, Math.max(0, quietFrames - keptBeforeSoundFrames));
	}

	#sendChunk(): void {
		const frames: Frame[] = [];
		for (let [next] = this.#unsent; typeof next === 'object' && frames.length < chunkFrames; [next] = this.#unsent) {
			frames.push(next);
			this.#unsent.shift();
		}

		const offsetSeconds = (frames[0]?.startSeconds ?? 0) - this.sentSeconds;
		if (Math.abs(offsetSeconds - (this.#marks.at(-1)?.offsetSeconds ?? Infinity)) > frameSeconds / 2) {
			this.#marks.push({sentSeconds: this.sentSeconds, offsetSeconds});
			if (this.#marks.length > maxSkipMarks) this.#marks.shift();
		}

		const samples = new Float32Array(Math.round(chunkSeconds * sampleRateHz));
		samples.set(joinFrames(frames));
		this.#sentChunks++;
		this.#lastSent = frames.at(-1);
		this.sink.sendAudio(encodeS16le(samples));
	}
}
