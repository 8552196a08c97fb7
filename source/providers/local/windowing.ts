import {frameSeconds, type MarkedFrame} from '../../audio/frame.js';
import {AudioWindow} from './audio-window.js';
import type {WindowPlan} from './policy.js';

/** The audio for one reading. It can start earlier than the reading needs, since only the words tell where to cut. */
export type Snapshot = {audio: AudioWindow; isFull: boolean};

const leadInFrames = 9;
const usualContextGapSeconds = 1;
// A full window that has not been read for another reason is read at the next pause. The further it is past full, the
// shorter that pause may be.
const overdueSteps = [
	{pastFullSeconds: 0, pauseSeconds: 0.4},
	{pastFullSeconds: 4, pauseSeconds: 0.2},
	{pastFullSeconds: 8, pauseSeconds: 0},
];
// More than the longest window, and within the 30 s that Whisper can hear.
const maxFrames = Math.floor(29 / frameSeconds);

/** Decides which frames the model hears: speech, its short pauses, and the speech just before. */
export class Windowing {
	#frames: MarkedFrame[] = [];
	#leadIn: MarkedFrame[] = [];
	#seconds = 0;
	#isOpen = false;

	constructor(private readonly plan: WindowPlan) {}

	get isOpen(): boolean {
		return this.#isOpen;
	}

	/** While no window is open, the next one can start no earlier than this. */
	get leadInSeconds(): number {
		return this.#leadIn[0]?.startSeconds ?? 0;
	}

	/** Speech that follows the last within `contextGapSeconds` is heard with it. */
	push(frame: MarkedFrame, contextGapSeconds = usualContextGapSeconds): void {
		if (!this.#isOpen && frame.isSpeech) this.#open(frame, contextGapSeconds);
		const [frames, limit] = this.#isOpen ? [this.#frames, maxFrames] : [this.#leadIn, leadInFrames];
		if (frames.push(frame) > limit) frames.shift();
		this.#seconds += frameSeconds;
	}

	isOverdue(frame: MarkedFrame): boolean {
		const pastFullSeconds = this.#isOpen ? this.#seconds - this.plan.fullSeconds : -1;
		return overdueSteps.some(
			step => pastFullSeconds >= step.pastFullSeconds && frame.silenceSeconds >= step.pauseSeconds,
		);
	}

	snapshot(): Snapshot {
		const isFull = this.#seconds >= this.plan.fullSeconds;
		if (isFull) this.#seconds = this.plan.keptSeconds;
		return {audio: new AudioWindow(this.#frames).trimmed(), isFull};
	}

	close(): AudioWindow {
		const audio = new AudioWindow(this.#frames).trimmed();
		this.#leadIn = this.#frames.slice(this.#frames.findLastIndex(({isSpeech}) => isSpeech) + 1).slice(-leadInFrames);
		this.#frames = [...audio.frames];
		this.#isOpen = false;
		return audio;
	}

	/** After a short gap the model first hears the speech before it again, which helps most with short answers. */
	#open(onset: MarkedFrame, contextGapSeconds: number): void {
		const isRecent = onset.endSeconds - (this.#frames.at(-1)?.endSeconds ?? -Infinity) < contextGapSeconds;
		const startSeconds = (this.#leadIn[0] ?? onset).startSeconds;
		const context = isRecent ? this.#frames.filter(frame => frame.startSeconds < startSeconds) : [];
		this.#seconds = Math.min(context.length * frameSeconds, this.plan.keptSeconds);
		this.#frames = [...context, ...this.#leadIn.splice(0)].slice(-maxFrames);
		this.#isOpen = true;
	}
}
