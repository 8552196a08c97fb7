import {sum} from '../common/numbers.js';

export type Word = {text: string; start: number; end: number};

const unspaced = String.raw`\p{Script=Han}\p{Script=Hiragana}\p{Script=Katakana}\p{Script=Thai}、。，！？：；ー`;
const endsUnspaced = new RegExp(`[${unspaced}]$`, 'u');
const startsUnspaced = new RegExp(`^[${unspaced}]`, 'u');
const startsAttached = /^([,.](?!\d)|[;:!?…)\]}%、。，！？\u00A0\u202F])/u;

/** Splits at breaking spaces only, so French `quoi ?` with its no-break space stays one word. */
export const splitWords = (text: string): string[] => text.split(/[ \t\r\n]+/).filter(Boolean);

/** A word's identity, whatever its case and punctuation. */
export const wordKey = (word: string): string =>
	word
		.normalize('NFKC')
		.toLowerCase()
		.replaceAll(/[^\p{L}\p{M}\p{N}]/gu, '');

/** Joins two pieces of transcript: no space before closing punctuation, or inside a script that has none. */
export function joinText(left: string, right: string): string {
	if (!left || !right) return left + right;
	const isTight = startsAttached.test(right) || (startsUnspaced.test(right) && endsUnspaced.test(left.slice(-2)));
	return isTight ? left + right : `${left} ${right}`;
}

export const textOf = (pieces: ReadonlyArray<{text: string}>): string =>
	pieces.reduce((text, piece) => joinText(text, piece.text), '');

export const middleOf = ({start, end}: {start: number; end: number}): number => (start + end) / 2;

/** Shares a span of time among words by their length. */
export function spreadWords(texts: readonly string[], start: number, end: number): Word[] {
	const secondsPerLetter = (end - start) / sum(texts.map(text => text.length + 1));
	let position = start;
	return texts.map(text => ({text, start: position, end: (position += (text.length + 1) * secondsPerLetter)}));
}

/** The words of a final, with estimated times if it came without any. */
export const wordsOf = (final: Word & {words?: Word[]}): Word[] =>
	final.words ?? spreadWords(splitWords(final.text), final.start, final.end);
