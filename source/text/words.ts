import {sum} from '../common/numbers.js';

export type Span = {start: number; end: number};

export type Word = {
	text: string;
	start: number;
	end: number;
	/** From 0 to 1, where the provider gives one. */
	confidence?: number;
};

const unspaced = String.raw`\p{Script=Han}\p{Script=Hiragana}\p{Script=Katakana}\p{Script=Thai}\p{Script=Lao}\p{Script=Khmer}\p{Script=Myanmar}、。，！？：；ー」』）`;
const endsUnspaced = new RegExp(`[${unspaced}]$`, 'u');
const startsUnspaced = new RegExp(`^[${unspaced}]`, 'u');
const hasUnspaced = new RegExp(`[${unspaced}]`, 'u');
const startsAttached = /^([,.](?![\p{L}\d])|[;:!?…)\]}%、。，！？।॥؟،\u00A0\u202F])/u;

/** Whether the text ends in a script that has no spaces. */
export const endsInUnspaced = (text: string): boolean => endsUnspaced.test(text);

let segmenter: Intl.Segmenter | undefined;

/** Finds the words in a script that has no spaces, by dictionary. `joinText` gives the same text back. */
export function splitUnspaced(text: string): string[] {
	if (!hasUnspaced.test(text)) return [text];
	const words: string[] = [];
	for (const {segment, isWordLike} of (segmenter ??= new Intl.Segmenter('en', {granularity: 'word'})).segment(text)) {
		const last = words.at(-1) ?? '';
		const isNewWord = !last || (isWordLike && startsUnspaced.test(segment) && endsUnspaced.test(last.slice(-2)));
		words.push(isNewWord ? segment : (words.pop() ?? '') + segment);
	}

	return words;
}

/** Splits at breaking spaces only, so French `quoi ?` with its no-break space stays one word. */
export const splitWords = (text: string): string[] =>
	text
		.split(/[ \t\r\n]+/)
		.filter(Boolean)
		.flatMap(splitUnspaced);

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

export const middleOf = ({start, end}: Span): number => (start + end) / 2;

/** How much of `span` the `spans` cover. They must not overlap each other. */
export const overlapSeconds = (spans: readonly Span[], span: Span): number =>
	sum(spans.map(({start, end}) => Math.max(0, Math.min(end, span.end) - Math.max(start, span.start))));

/** Returns the span nearest to `seconds`. With no spans, it returns one that covers all time, so nothing is clamped. */
export function nearestSpan(spans: readonly Span[], seconds: number): Span {
	const distance = ({start, end}: Span) => Math.max(start - seconds, seconds - end);
	return spans.reduce(
		(best, span) => (distance(span) < distance(best) ? span : best),
		spans[0] ?? {start: 0, end: Infinity},
	);
}

/** The confidence for words that are merged into one, which is the lowest that any of them has. */
export function leastConfidence(words: ReadonlyArray<Pick<Word, 'confidence'>>): Pick<Word, 'confidence'> {
	const known = words.flatMap(({confidence}) => confidence ?? []);
	return known.length > 0 ? {confidence: Math.min(...known)} : {};
}

/** Shares a span of time among words by their length. */
export function spreadWords(texts: readonly string[], start: number, end: number): Word[] {
	const secondsPerLetter = (end - start) / sum(texts.map(text => text.length + 1));
	let position = start;
	return texts.map(text => ({text, start: position, end: (position += (text.length + 1) * secondsPerLetter)}));
}

/** The words of a final, with estimated times if it came without any. */
export const wordsOf = (final: Word & {words?: Word[]}): Word[] =>
	final.words ?? spreadWords(splitWords(final.text), final.start, final.end);

export const secondsOf = (spans: readonly Span[]): number => sum(spans.map(({start, end}) => end - start));
