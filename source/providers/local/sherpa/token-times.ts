import type {OfflineResult} from 'sherpa-onnx-node';
import {clamp} from '../../../common/numbers.js';
import {nearestSpan, wordKey, type Span, type Word} from '../../../text/words.js';

// The model gives only each token's start, so a word is taken to end at most this long after its last token starts.
const longestTokenSeconds = 0.7;

/** Dates each word by the tokens that spell it. Undefined if they do not spell these words. */
export function timesFromTokens(texts: string[], result: OfflineResult, speech: readonly Span[]): Word[] | undefined {
	const {tokens = [], timestamps = [], ys_log_probs: logProbabilities = []} = result;
	const letters = tokens.flatMap((token, index) => (/^<.*>$/.test(token) ? [] : [...wordKey(token)].map(() => index)));
	const lengths = texts.map(text => [...wordKey(text)].length);
	const isSpelled = letters.length === lengths.reduce((total, length) => total + length, 0);
	if (!isSpelled || timestamps.length !== tokens.length) return undefined;

	const words = texts.map((text, index): Word => {
		const own = letters.splice(0, lengths[index]);
		const [first = 0, last = first] = [own[0], own.at(-1)].map(token => timestamps[token ?? 0]);
		const span = nearestSpan(speech, first);
		const start = clamp(first, span.start, span.end);
		const end = Math.max(start, Math.min(nearestSpan(speech, last).end, last + longestTokenSeconds));
		const least = Math.min(...own.map(token => logProbabilities[token] ?? Number.NaN));
		return {text, start, end, ...(least <= 0 && {confidence: Math.exp(least)})};
	});
	return words.map((word, index) => ({...word, end: clamp(words[index + 1]?.start ?? word.end, word.start, word.end)}));
}
