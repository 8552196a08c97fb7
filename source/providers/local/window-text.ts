import {sum} from '../../common/numbers.js';
import {wordKey, type Word} from '../../text/words.js';
import {countRepeated} from './align.js';
import {estimateTimes, type Span} from './word-times.js';

type OpenWord = Word & {
	/** It was not in the pass before the one that first showed it, so it cannot have ended before this. */
	earliestEnd: number;
	/** Followed by a pause, or before a word that is: its times need no more guessing. */
	isAnchored: boolean;
};

export type Pass = {
	words: string[];
	speech: Span[];
	/** The audio ended in a pause, so the last word is whole. */
	isComplete: boolean;
	/** Another pass is coming soon, so this one need not be believed. */
	isProvisional: boolean;
};

const overlapSlackSeconds = 1;
const shortestWordSeconds = 0.12;
const maxLostWords = 2;
const maxNewWords = 5;
const surelySpeechSeconds = 1.5;

/** The words of one window, as passes over its growing audio revise them and time makes them final. */
export class WindowText {
	#final: Word[] = [];
	#open: OpenWord[] = [];
	#isComplete = false;
	#startsInsideFinals = false;
	#heardUntilSeconds = 0;
	#hasDoubted = false;

	get openWords(): readonly Word[] {
		return this.#open;
	}

	get isComplete(): boolean {
		return this.#isComplete;
	}

	revise({words, speech, isComplete, isProvisional}: Pass): void {
		const finalTexts = this.#final.map(({text}) => text);
		const texts = words.slice(countRepeated(finalTexts, words, this.#startsInsideFinals));
		this.#isComplete = isComplete;
		if (isProvisional && texts.length === 0) return;
		// The model sometimes gives up on speech that it read well a moment ago. Keep what it heard then,
		// unless the sound was so short that it may have been a noise.
		const hasGivenUp = texts.length < this.#open.length / 2 && this.#open.length - texts.length > maxLostWords;
		if (hasGivenUp && sum(speech.map(({start, end}) => end - start)) > surelySpeechSeconds) return;
		// Or one pass goes astray and rewrites most of it. That is believed only if the next pass differs too.
		this.#hasDoubted = isProvisional && !this.#hasDoubted && this.#isRewrittenBy(texts);
		if (this.#hasDoubted) return;

		const anchored = this.#open.filter(word => word.isAnchored).slice(0, texts.length);
		const fromSeconds = (anchored.at(-1) ?? this.#final.at(-1))?.end ?? 0;
		const timed = [...anchored, ...estimateTimes(texts.slice(anchored.length), speech, fromSeconds)];
		const speechEnd = speech.at(-1)?.end ?? 0;
		const newSpeechStart = Math.max(
			this.#heardUntilSeconds,
			speech.find(({end}) => end > this.#heardUntilSeconds)?.start ?? 0,
		);
		let previousEnd = 0;
		this.#open = timed.map((word, index) => {
			const earliestEnd = this.#open[index]?.earliestEnd ?? Math.min(speechEnd, newSpeechStart + shortestWordSeconds);
			const start = Math.max(word.start, previousEnd);
			previousEnd = Math.max(word.end, start, earliestEnd);
			return {
				text: texts[index] ?? '',
				start,
				end: previousEnd,
				earliestEnd,
				isAnchored: isComplete || index < anchored.length,
			};
		});
		this.#heardUntilSeconds = speechEnd;
	}

	/** Makes final the words that may have ended before this time, but never one that the audio's end cut in two. */
	settleBefore(seconds: number): Word[] {
		const dueCount = this.#open.findLastIndex(word => word.earliestEnd <= seconds) + 1;
		return this.#settle(Math.min(dueCount, this.#open.length - (this.#isComplete ? 0 : 1)));
	}

	/** Makes final the words that are thought to have ended by this time. */
	settleUntil(seconds: number): Word[] {
		return this.#settle(this.#open.findLastIndex(({end}) => end <= seconds) + 1);
	}

	/** For a window that hears the end of another again, from `fromSeconds`. It takes over any words still open. */
	follow(previous: WindowText, fromSeconds: number): void {
		this.#final = previous.#final.filter(({end}) => end > fromSeconds - overlapSlackSeconds);
		this.#open = previous.#open.splice(0);
		this.#heardUntilSeconds = previous.#heardUntilSeconds;
		this.#isComplete = previous.#isComplete;
		this.#startsInsideFinals = true;
	}

	#isRewrittenBy(texts: string[]): boolean {
		const kept = new Set(texts.map(wordKey));
		// The last word was cut in two, and is expected to change.
		const lost = this.#open.slice(0, -1).filter(({text}) => !kept.has(wordKey(text)));
		const isRunaway = texts.length > this.#open.length + maxNewWords;
		return lost.length > maxLostWords || (isRunaway && this.#open.length > 0);
	}

	#settle(count: number): Word[] {
		const words = this.#open.splice(0, Math.max(0, count)).map(({text, start, end}) => ({text, start, end}));
		this.#final.push(...words);
		return words;
	}
}
