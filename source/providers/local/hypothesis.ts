import {splitWords, wordKey} from '../../text/words.js';

const maxPhraseWords = 12;
const maxWordsPerSecond = 5.5;

/** Suspect when it looped, or holds more words than anyone could have said in the time. */
export type Hypothesis = {words: string[]; isSuspect: boolean};

export const couldBeSaid = (words: readonly string[], speechSeconds: number): boolean =>
	words.length <= maxWordsPerSecond * speechSeconds + 2;

function countRepeats(keys: readonly string[], start: number, length: number): number {
	let end = start + length;
	while (end < keys.length && keys[end] === keys[end - length]) end++;
	return (end - start) / length;
}

/**
 * Splits the model's text into words and cuts out loops. People repeat themselves too ("one two, one two"),
 * so a few repeats count as a loop only when nobody could have said that much in the time.
 */
export function readHypothesis(text: string, speechSeconds: number): Hypothesis {
	const unlooped = text.replaceAll(/(\S{1,8}?)\1{7,}/gu, '$1');
	const words = splitWords(unlooped.replaceAll(/<[^>]*>|\uFFFD/g, ' ')).filter(word => wordKey(word));
	const keys = words.map(wordKey);
	const isTooDense = !couldBeSaid(words, speechSeconds);

	const kept: string[] = [];
	for (let start = 0; start < words.length;) {
		let keep = 1;
		let skip = 1;
		for (let length = 1; length <= maxPhraseWords && skip === 1; length++) {
			const repeats = countRepeats(keys, start, length);
			const allowed = (isTooDense ? 2 : 4) + (length === 1 ? 2 : 0) - (length > 3 ? 1 : 0);
			if (repeats <= allowed) continue;
			keep = length;
			skip = Math.round(repeats * length);
			// A loop that runs to the end is cut off mid-phrase; otherwise the leftover words are real.
			if (start + skip < words.length) skip -= skip % length;
		}

		kept.push(...words.slice(start, start + keep));
		start += skip;
	}

	return {words: kept, isSuspect: isTooDense || kept.length < words.length || unlooped !== text};
}
