import {splitWords, wordKey} from './words.js';

const keysOf = (text: string) => splitWords(text.replaceAll(/[-—]/g, ' ')).map(wordKey).filter(Boolean);

/** The fewest words to change, add or drop to get from one text to the other, whatever their case and punctuation. */
export function wordErrors(expected: string, heard: string): {errors: number; words: number} {
	const [wanted = [], got = []] = [expected, heard].map(keysOf);
	let row = Array.from({length: got.length + 1}, (_, index) => index);
	for (const [count, word] of wanted.entries()) {
		const next = [count + 1];
		for (const [index, other] of got.entries()) {
			const [changed = 0, dropped = 0] = [row[index], row[index + 1]];
			next.push(Math.min(changed + Number(word !== other), dropped + 1, (next[index] ?? 0) + 1));
		}

		row = next;
	}

	return {errors: row.at(-1) ?? 0, words: wanted.length};
}
