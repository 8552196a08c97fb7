import {splitWords, wordKey} from './words.js';

const keysOf = (text: string) => splitWords(text.replaceAll(/[-—]/g, ' ')).map(wordKey).filter(Boolean);

/**
 * Follows each diagonal of the edit table as far as each count of errors can take it (Ukkonen's method). The time
 * goes with the square of the errors, not of the words, so an hour's transcript takes milliseconds.
 */
export function editDistance(wanted: string[], got: string[]): number {
	const size = wanted.length + got.length + 3;
	const middle = wanted.length + 1;
	const goal = middle + got.length - wanted.length;
	// By diagonal, how many wanted words have been accounted for.
	let [before, reach] = [new Int32Array(size).fill(-size), new Int32Array(size).fill(-size)];
	before[middle] = -1;
	for (let errors = 0; ; errors++, [before, reach] = [reach, before]) {
		for (let diagonal = Math.max(1, middle - errors); diagonal <= Math.min(size - 2, middle + errors); diagonal++) {
			const [changed, dropped, added] = [before[diagonal], before[diagonal + 1], before[diagonal - 1]];
			const shift = diagonal - middle;
			const limit = Math.min(wanted.length, got.length - shift);
			let index = Math.min(limit, Math.max((changed ?? 0) + 1, (dropped ?? 0) + 1, added ?? 0));
			while (index < limit && wanted[index] === got[index + shift]) index++;
			reach[diagonal] = index;
		}

		if (reach[goal] === wanted.length) return errors;
	}
}

/** The fewest words to change, add or drop to get from one text to the other, whatever their case and punctuation. */
export function wordErrors(expected: string, heard: string): {errors: number; words: number} {
	const [wanted = [], got = []] = [expected, heard].map(keysOf);
	return {errors: editDistance(wanted, got), words: wanted.length};
}
