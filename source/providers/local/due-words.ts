import {isNumberJoiner, isNumberWord} from '../../text/word-kinds.js';
import type {Word} from '../../text/words.js';

/** How far past the max delay a word may be held, in `flexible` mode, for the rest of its number. */
export const maxOverrunSeconds = 4;

export type Deadline = {
	/** Words that ended by this time are due. */
	seconds: number;
	/** The audio ended in a pause, so the last word is whole. */
	isComplete: boolean;
	keepsNumbersWhole: boolean;
};

/** The words around `index` that are one number, as in "forty two dollars and 60 cents". `to` is past the last. */
function numberAround(words: readonly Word[], index: number): {from: number; to: number} | undefined {
	const belongs = ({text}: Word) => isNumberWord(text) || isNumberJoiner(text);
	const runStart = words.findLastIndex((word, at) => at <= index && !belongs(word)) + 1;
	const from = words.findIndex(({text}, at) => at >= runStart && at <= index && isNumberWord(text));
	const to = words.findIndex((word, at) => at > index && !belongs(word));
	return from === -1 ? undefined : {from, to: to === -1 ? words.length : to};
}

/** Counts the open words that must become final. The last word is left out if the audio may have cut it in two. */
export function countDue(words: readonly Word[], {seconds, isComplete, keepsNumbersWhole}: Deadline): number {
	const wholeCount = Math.max(0, words.length - (isComplete ? 0 : 1));
	const endedBy = (limit: number) => Math.min(wholeCount, words.findLastIndex(({end}) => end <= limit) + 1);
	const count = endedBy(seconds);
	const number = keepsNumbersWhole ? numberAround(words, count - 1) : undefined;
	if (!number) return count;
	// A number is known to be over only when a whole word that is no part of it follows. Until then the number is held
	// back, for at most `maxOverrunSeconds`.
	return number.to < wholeCount ? number.to : Math.max(number.from, endedBy(seconds - maxOverrunSeconds));
}
