import {sampleRateHz} from '../../../audio/frame.js';
import type {Span} from '../../../text/words.js';
import type {HeardWord, Reading, Request} from '../recogniser.js';
import {countHeard, timesOf} from './attention-times.js';
import type {Expected, FrameClock, Position} from './position.js';
import {search, type Step} from './search.js';
import type {Tokens} from './tokens.js';
import {Vocabulary} from './vocabulary.js';
import {wordSteps} from './word-steps.js';

/** A decoder that has heard a request's audio. */
export type Listener = {
	/** More than anyone can say, so that a reading which reaches it is a loop. */
	maxTokensPerSecond: number;
	/** The most tokens that the decoder has room for. */
	maxTokens?: number;
	rivalMargin?: number;
	/** Gives the position before the first token. The `expected` ones go through the decoder in one call. */
	begin(expected: Expected): Position;
};

const spareTokens = 6;

export const tokensOf = (words: readonly HeardWord[]): number[] => words.flatMap(({tokens = []}) => tokens);

const withoutLoneMarks = (text: string) =>
	text
		.replaceAll(/ (?=[.,?!%])/g, '')
		.replaceAll(/,+/g, ',')
		.replace(/ [^&]+$/, '');

/** Runs a decoder token by token, where its probabilities and attention can be seen, and makes words of the result. */
export class Loop {
	#vocabulary: {key: string; tree: Vocabulary} | undefined;

	constructor(
		private readonly tokens: Tokens,
		private readonly clock: FrameClock,
	) {}

	/** The answer for audio that is too short to hear. */
	readNothing({vocabulary}: Request): Reading {
		return {words: [], unusedTerms: this.#vocabularyOf(vocabulary)?.unusedTerms};
	}

	read(request: Request, listener: Listener): Reading {
		const {samples, speech, prefix: finalWords, draft, isCutShort = false} = request;
		const {maxTokensPerSecond, maxTokens = Infinity, rivalMargin} = listener;
		const {tokens, clock} = this;
		const vocabulary = this.#vocabularyOf(request.vocabulary);
		const given = tokensOf(finalWords);
		// The prefix's last punctuation mark was chosen before the next words were heard, so the model chooses it again.
		const prefix = given.slice(0, given.findLastIndex(token => tokens.isSpoken(token)) + 1);
		if (prefix.length >= maxTokens) return {words: [], ranAway: true};
		const newSeconds = samples.length / sampleRateHz - (finalWords.at(-1)?.start ?? 0);
		const sayableTokens = Math.max(0, maxTokensPerSecond * newSeconds);
		const maxNewTokens = Math.min(spareTokens + sayableTokens, maxTokens - prefix.length);
		const expected = [...given, ...tokensOf(draft)].slice(0, maxTokens);
		const first = listener.begin({tokens: expected, forcedCount: prefix.length});
		const steps = search(first, {tokens, clock, prefix, maxNewTokens, vocabulary, rivalMargin});
		const groups = wordSteps(steps, prefix.length, tokens);
		const finalCount = groups.filter(([step]) => step && steps.indexOf(step) < prefix.length).length;
		const all = this.#words(groups, speech);
		const heardCount = countHeard(all, finalCount, isCutShort);
		// Invented words have pushed the times of the real ones back, so those are found again without them.
		const words = heardCount < all.length ? this.#words(groups.slice(0, heardCount), speech) : all;
		const afterLastWord = steps[steps.findLastIndex(({token}) => tokens.isSpoken(token)) + 1];
		const lastFinal = words.length > finalCount ? words[finalCount - 1] : undefined;
		const leans = groups.map(([step]) =>
			step?.rivals?.map(({token, logProbability}) => ({
				text: tokens.text(token),
				probability: Math.exp(logProbability),
			})),
		);
		return {
			words: vocabulary?.respell(words, finalCount, leans) ?? words.slice(finalCount),
			seamMark: lastFinal && /[.,;:?!]*$/.exec(lastFinal.text)?.[0],
			sentenceEndProbability: words.length > 0 ? afterLastWord?.sentenceEndProbability : undefined,
			ranAway: steps.at(-1)?.token !== tokens.end,
		};
	}

	#words(groups: Step[][], speech: Span[]): HeardWord[] {
		const spoken = groups.map(group => group.filter(({token}) => this.tokens.isSpoken(token)));
		const times = timesOf(
			spoken.map(group => group.map(({attention}) => attention)),
			speech,
			this.clock,
		);
		return groups.map((group, index) => {
			const tokens = group.map(({token}) => token);
			const confidence = Math.min(1, ...(spoken[index] ?? []).map(({probability}) => probability));
			const text = withoutLoneMarks(this.tokens.text(...tokens).trim());
			const isEveryday =
				/^\p{Lu}\p{Ll}/u.test(text) && this.tokens.isEverydayWord(text.replace(/\P{L}.*/u, '').toLowerCase());
			return {
				text,
				...(isEveryday && {isEveryday}),
				start: 0,
				end: 0,
				...times[index],
				confidence,
				tokens,
			};
		});
	}

	#vocabularyOf(terms: string[] | undefined): Vocabulary | undefined {
		if (!terms?.length) return undefined;
		const key = terms.join('\n');
		if (this.#vocabulary?.key !== key)
			this.#vocabulary = {key, tree: new Vocabulary(terms, word => this.tokens.isEverydayWord(word))};
		return this.#vocabulary.tree;
	}
}
