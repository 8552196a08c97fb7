import {frameSeconds, type Frame} from '../../audio/frame.js';
import type {EndReason, ProviderEvent} from '../provider.js';

export const backlogLimitSeconds = 300;

const leadInSeconds = 0.1;
const quietLeadInFrames = 16;
// An end of utterance still owed after this long is not coming.
const maxEndLagSeconds = 6;

export type Entry = {frame: Frame; forcedEnd?: EndReason};
export type Gap = {start: number; end: number};

/** The audio that is not yet final, kept to be heard again if its provider fails. */
export class Backlog {
	readonly #entries: Entry[] = [];
	#lastWord = {start: 0, end: 0};
	#isInUtterance = false;
	#settledSeconds = 0;
	#dropped: Gap | undefined;

	/** Words heard again from before this time are already out. */
	get finalSeconds(): number {
		return this.#lastWord.end;
	}

	get seconds(): number {
		return this.#entries.length * frameSeconds;
	}

	/** The span of sound that has yet to be transcribed. */
	get unheard(): Gap | undefined {
		const isOwed = ({frame}: Entry) => !frame.isQuiet && frame.startSeconds >= this.#doneSeconds;
		const start = this.#openGap()?.start ?? this.#entries.find(isOwed)?.frame.startSeconds;
		const end = this.#entries.findLast(isOwed)?.frame.endSeconds ?? this.#openGap()?.end;
		return start === undefined || end === undefined ? undefined : {start, end};
	}

	add(frame: Frame): void {
		this.#entries.push({frame});
		const dropped = this.seconds > backlogLimitSeconds ? this.#entries.shift()?.frame : undefined;
		if (!dropped || dropped.isQuiet) return;
		this.#dropped = {start: this.#openGap()?.start ?? dropped.startSeconds, end: dropped.endSeconds};
	}

	addForcedEnd(reason: EndReason): void {
		const last = this.#entries.at(-1);
		if (last) last.forcedEnd = reason;
	}

	/** Lets go of audio as events about it go out. */
	note(event: ProviderEvent): void {
		if (event.type === 'final') {
			this.#lastWord = event.words.at(-1) ?? this.#lastWord;
			this.#isInUtterance = true;
		} else if (event.type === 'settled') {
			this.#settledSeconds = Math.max(this.#settledSeconds, event.seconds);
			this.#isInUtterance &&= this.#settledSeconds < this.#lastWord.end + maxEndLagSeconds;
		} else if (event.type === 'end') {
			this.#isInUtterance = false;
		} else {
			return;
		}

		// In an open utterance the last final word is kept: a service that hears no word sends no end.
		const keepFrom = this.#isInUtterance ? this.#lastWord.start - leadInSeconds : this.#doneSeconds;
		while (this.#entries[0] && this.#entries[0].frame.endSeconds <= keepFrom) this.#entries.shift();
	}

	/** What a new provider must hear. One that gives no word times cannot be let to hear a word twice. */
	replay(hasWordTimes: boolean): {entries: Entry[]; gap?: Gap} {
		const gap = this.#openGap();
		this.#dropped = undefined;
		const entries = this.#entries.filter(({frame}) => hasWordTimes || frame.endSeconds > this.#lastWord.end);
		const firstSound = entries.findIndex(({frame}) => !frame.isQuiet);
		const quietFrames = firstSound === -1 ? entries.length : firstSound;
		return {entries: entries.slice(this.#isInUtterance ? 0 : Math.max(0, quietFrames - quietLeadInFrames)), gap};
	}

	get #doneSeconds(): number {
		return Math.max(this.#settledSeconds, this.#lastWord.end);
	}

	#openGap(): Gap | undefined {
		const gap = this.#dropped;
		return gap && gap.end > this.#doneSeconds ? {...gap, start: Math.max(gap.start, this.#doneSeconds)} : undefined;
	}
}
