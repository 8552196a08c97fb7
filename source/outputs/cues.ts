import {endsSentence} from '../text/sentences.js';
import {joinText, splitUnspaced, spreadWords, textOf, wordKey, type Word} from '../text/words.js';
import {
	breakAtPauseSeconds,
	lengthOf,
	maxCueSeconds,
	maxLineLength,
	minSentenceCueLength,
	shared,
	wideLetters,
} from './cue-layout.js';

/** A subtitle. Its speech lasts until `end`, and it should stay up until `readableEnd` if no other cue is due. */
export type Cue = {start: number; end: number; readableEnd: number; lines: string[]};

const minCueSeconds = 5 / 6;
const readableLettersPerSecond = 17;
const maxPauseInCueSeconds = 2;
// A sentence is laid out whole. Of an endless one, all but the last cues are given each time it gets this long.
const maxGatheredWords = 60;
const keptCues = 2;

function fitting(word: Word): Word[] {
	// Some services give a whole clause of Chinese, Japanese or Thai as one word.
	const parts = splitUnspaced(word.text);
	if (parts.length > 1) return spreadWords(parts, word.start, word.end).flatMap(fittingLine);
	return fittingLine(word);
}

function fittingLine(word: Word): Word[] {
	if (lengthOf(word.text) <= maxLineLength) return [word];
	const letters = word.text.match(wideLetters) ? maxLineLength / 2 : maxLineLength;
	const pieces = word.text.match(new RegExp(String.raw`.{1,${letters - 1}}(?:\s|$)|.{${letters}}`, 'gu')) ?? [];
	return spreadWords(
		pieces.map(piece => piece.trim()),
		word.start,
		word.end,
	);
}

/** Splits a run of words into subtitle cues. */
export class CueSplitter {
	#words: Word[] = [];

	constructor(private readonly onCue: (cue: Cue) => void) {}

	get isEmpty(): boolean {
		return this.#words.length === 0;
	}

	/** When the cue that is being gathered starts. */
	get startSeconds(): number {
		return this.#words[0]?.start ?? Infinity;
	}

	add(words: readonly Word[]): void {
		for (const word of words.flatMap(fitting)) {
			const last = this.#words.at(-1);
			// A mark that came by itself belongs to the word before it.
			const joined = last && !wordKey(word.text) && joinText(last.text, word.text);
			if (last && joined === last.text + word.text && lengthOf(joined) <= maxLineLength) {
				this.#words[this.#words.length - 1] = {...last, text: joined};
				continue;
			}

			if (this.#breaksBefore(word)) this.flush();
			if (this.#words.push(word) >= maxGatheredWords) this.#give(keptCues);
		}
	}

	flush(): void {
		this.#give(0);
	}

	#give(keptCount: number): void {
		const cues = shared(this.#words);
		for (const {words, lines} of cues.slice(0, Math.max(1, cues.length - keptCount))) {
			const [first, last] = [words[0] as Word, words.at(-1) as Word];
			const readingSeconds = Math.max(minCueSeconds, lengthOf(textOf(words)) / readableLettersPerSecond);
			const capped = (seconds: number) => Math.min(Math.max(last.end, seconds), first.start + maxCueSeconds);
			this.#words.splice(0, words.length);
			this.onCue({start: first.start, end: capped(0), readableEnd: capped(first.start + readingSeconds), lines});
		}
	}

	#breaksBefore(word: Word): boolean {
		const last = this.#words.at(-1);
		if (!last) return false;
		const pauseSeconds = word.start - last.end;
		const isLongEnough = () =>
			pauseSeconds > breakAtPauseSeconds || lengthOf(textOf(this.#words)) >= minSentenceCueLength;
		return pauseSeconds > maxPauseInCueSeconds || (endsSentence(last.text, word.text) && isLongEnough());
	}
}
