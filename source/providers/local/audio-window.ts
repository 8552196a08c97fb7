import {detectorOnsetLagSeconds, frameSeconds, joinFrames, type Frame} from '../../audio/frame.js';
import {sum} from '../../common/numbers.js';
import type {Span} from './word-times.js';

const tailSeconds = 0.4;
const cutLeewaySeconds = 0.7;

/** The frames that one decode hears: a little lead-in, then speech and its short pauses. */
export class AudioWindow {
	constructor(
		readonly frames: Frame[],
		/** Earlier speech, already final, that the model hears first. */
		readonly context: Frame[] = [],
	) {}

	get startSeconds(): number {
		return this.frames[0]?.startSeconds ?? 0;
	}

	get seconds(): number {
		return this.frames.length * frameSeconds;
	}

	get contextSeconds(): number {
		return this.context.length * frameSeconds;
	}

	get voicedSeconds(): number {
		return this.frames.filter(frame => frame.isSpeech).length * frameSeconds;
	}

	get speech(): Span[] {
		const spans: Span[] = [];
		for (const [index, frame] of this.frames.entries()) {
			if (!frame.isSpeech) continue;
			const last = spans.at(-1);
			if (last && this.frames[index - 1]?.isSpeech) {
				last.end = Math.max(last.start, frame.speechEndSeconds);
			} else {
				const start = Math.max(last?.end ?? this.startSeconds, frame.startSeconds - detectorOnsetLagSeconds);
				spans.push({start, end: Math.max(start, frame.speechEndSeconds)});
			}
		}

		return spans;
	}

	/** A copy without the silence at its end, which only tempts the model to invent. */
	trimmed(): AudioWindow {
		const lastVoiced = this.frames.findLast(frame => frame.isSpeech);
		const endSeconds = Math.max(lastVoiced?.endSeconds ?? 0, (lastVoiced?.speechEndSeconds ?? 0) + tailSeconds);
		return new AudioWindow(
			this.frames.filter(frame => frame.startSeconds < endSeconds),
			this.context,
		);
	}

	/** The index of the frame that is least likely inside a word, between two shares of the window. */
	quietestIndex(fromShare: number, toShare: number): number {
		const cost = (index: number) =>
			sum(this.frames.slice(Math.max(0, index - 1), index + 2).map(frame => frame.levelDb + (frame.isSpeech ? 20 : 0)));
		let best = Math.floor(this.frames.length * fromShare);
		for (let index = best + 1; index < this.frames.length * toShare; index++) {
			if (cost(index) < cost(best)) best = index;
		}

		return best;
	}

	/** About this many seconds from its end, starting between two words if it can. */
	lastFrames(seconds: number): Frame[] {
		if (this.seconds < seconds + 2 * cutLeewaySeconds) return [...this.frames];
		const shareBefore = (lastSeconds: number) => 1 - lastSeconds / this.seconds;
		return this.frames.slice(
			this.quietestIndex(shareBefore(seconds + cutLeewaySeconds), shareBefore(seconds - cutLeewaySeconds)),
		);
	}

	samples(): Float32Array {
		return joinFrames([...this.context, ...this.frames]);
	}
}
