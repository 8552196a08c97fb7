// Cuts speech into the excerpts that the speaker model hears.
import {detectorOnsetLagSeconds, frameSeconds, joinFrames, type MarkedFrame} from '../audio/frame.js';
import type {Span} from '../text/words.js';

/** `stretch` numbers the speech between two pauses. `addedSeconds` is the part that no earlier excerpt had. */
export type Excerpt = Span & {stretch: number; addedSeconds: number};

export const excerptSeconds = 2;
/** A shorter excerpt only labels words, and shapes no speaker. */
export const shortestTellingSeconds = 0.9;

const pauseSeconds = 0.19;
const stepSeconds = 1;
// The model gives rubbish for less than this.
const shortestSeconds = 0.15;
// An end that adds less than this to the excerpt before it would say nothing new.
const leastAddedSeconds = 0.15;
const keptFrames = Math.ceil((excerptSeconds + 0.6) / frameSeconds);

/** Gives a stretch's last 2 s: one second into it, every second after, and at its end. */
export class Excerpts {
	readonly #frames: MarkedFrame[] = [];
	#stretch: {number: number; start: number; takenSeconds: number} | undefined;
	#stretchCount = 0;
	#lastEndSeconds = 0;

	push(frame: MarkedFrame): {excerpt: Excerpt; samples: Float32Array} | undefined {
		// Frames from before the input was paused do not join up with these.
		const isAfterBreak = frame.startSeconds > (this.#frames.at(-1)?.endSeconds ?? Infinity) + frameSeconds / 2;
		const last = isAfterBreak ? this.finish() : undefined;
		if (this.#frames.push(frame) > keptFrames) this.#frames.shift();
		if (frame.isSpeech && !this.#stretch) {
			const start = Math.max(frame.startSeconds - detectorOnsetLagSeconds, this.#lastEndSeconds);
			this.#stretch = {number: this.#stretchCount++, start, takenSeconds: start};
		}

		if (frame.silenceSeconds >= pauseSeconds) return last ?? this.finish();
		const isDue = frame.speechEndSeconds - (this.#stretch?.takenSeconds ?? Infinity) >= stepSeconds;
		return isDue ? this.#take(frame.speechEndSeconds) : last;
	}

	/** Ends the open stretch. */
	finish(): ReturnType<Excerpts['push']> {
		const last = this.#take(this.#frames.at(-1)?.speechEndSeconds ?? 0);
		this.#stretch = undefined;
		return last;
	}

	#take(end: number): ReturnType<Excerpts['push']> {
		const stretch = this.#stretch;
		if (!stretch) return undefined;
		const [start, addedSeconds] = [Math.max(stretch.start, end - excerptSeconds), end - stretch.takenSeconds];
		const frames = this.#frames.filter(({startSeconds}) => startSeconds >= start && startSeconds < end);
		if (addedSeconds < leastAddedSeconds || frames.length * frameSeconds < shortestSeconds) return undefined;
		stretch.takenSeconds = this.#lastEndSeconds = end;
		return {excerpt: {start, end, stretch: stretch.number, addedSeconds}, samples: joinFrames(frames)};
	}
}
