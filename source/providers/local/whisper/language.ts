import {sum} from '../../../common/numbers.js';
import {secondsOf, type Span} from '../../../text/words.js';
import type {LanguageWish, Request} from '../recogniser.js';

const shortSpeechSeconds = 1;

// How much likelier than the last language another must be, as log-odds, in a second of speech. Longer speech needs less.
const leadOverLast = {listed: 1, any: 3};
// Words that are already final were in the last language, so only a plain change counts.
const leadOverFinals = 4;

/** The model often mistakes the language of a word or two, so those keep the last one. */
export const keepsLast = (speech: readonly Span[]): boolean => secondsOf(speech) < shortSpeechSeconds;

/** The chance of each language, from the scores of the token that follows the start. */
export function chancesOf(logits: Float32Array, languages: ReadonlyMap<string, number>): Map<string, number> {
	const scores = [...languages].map(([code, token]) => [code, logits[token] ?? -Infinity] as const);
	const best = Math.max(...scores.map(([, score]) => score));
	const total = sum(scores.map(([, score]) => Math.exp(score - best)));
	return new Map(scores.map(([code, score]) => [code, Math.exp(score - best) / total]));
}

export function chooseLanguage(
	chances: ReadonlyMap<string, number>,
	{among, last}: LanguageWish,
	{speech, prefix}: Pick<Request, 'speech' | 'prefix'>,
): string {
	if (last && keepsLast(speech)) return last;
	const lead = prefix.length > 0 ? leadOverFinals : leadOverLast[among ? 'listed' : 'any'] / secondsOf(speech);
	const scoreOf = (code: string) => Math.log(chances.get(code) ?? 0) + (code === last ? lead : 0);
	return (among ?? [...chances.keys()]).reduce((best, code) => (scoreOf(code) > scoreOf(best) ? code : best));
}
