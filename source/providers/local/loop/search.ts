import {sum} from '../../../common/numbers.js';
import {secondsAtShare} from './attention-times.js';
import type {FrameClock, Position} from './position.js';
import {countBeforeStall, type Heard} from './stall.js';
import type {Tokens} from './tokens.js';
import {noProgress, type Progress, type Vocabulary} from './vocabulary.js';

/** One token of a reading. `sentenceEndProbability` is the chance that `.`, `?` or `!` had in its place. */
export type Step = Heard & {
	probability: number;
	attention: Float32Array;
	sentenceEndProbability: number;
	/** The likeliest tokens for its place, before any bonus for the vocabulary. */
	rivals?: Choice[];
};

export type SearchOptions = {
	tokens: Tokens;
	clock: FrameClock;
	prefix: number[];
	maxNewTokens: number;
	vocabulary?: Vocabulary;
	/** Other paths are followed too, for as long as their log-probability is within this of the best. */
	rivalMargin?: number;
};

type Path = {steps: Step[]; logProbability: number; progress: Progress; next?: () => Position};
type Choice = {token: number; logProbability: number};

const beamWidth = 3;
// The log-probability added for each token of a vocabulary term. With much more, terms appear that were not said.
const bonusPerToken = 1.5;
const beamMargin = 4;
const meetingTokens = 2;
// Tokens this far below the best are too unlikely to matter, and leaving them out saves most of the arithmetic.
const negligibleLogits = 10;
const maxChoices = 24;

/** The likeliest next tokens, best first. */
function choicesOf(logits: Float32Array): Choice[] {
	let best = -Infinity;
	for (let token = 0; token < logits.length; token++)
		if ((logits[token] as number) > best) best = logits[token] as number;
	const likely: Choice[] = [];
	for (let token = 0; token < logits.length; token++) {
		const logProbability = (logits[token] as number) - best;
		if (logProbability > -negligibleLogits) likely.push({token, logProbability});
	}

	const total = Math.log(sum(likely.map(({logProbability}) => Math.exp(logProbability))));
	return likely
		.sort((a, b) => b.logProbability - a.logProbability)
		.slice(0, maxChoices)
		.map(({token, logProbability}) => ({token, logProbability: logProbability - total}));
}

const settledScore = ({logProbability, progress}: Path) => logProbability + bonusPerToken * progress.earnedTokens;
const hopefulScore = (path: Path) => settledScore(path) + bonusPerToken * path.progress.pendingTokens;

function stepAt({attention}: Position, token: number, {tokens, clock}: SearchOptions): Step {
	const seconds = secondsAtShare(attention, {from: 0, to: attention.length}, 0.5, clock);
	return {
		token,
		isDigit: /^ ?\d+$/.test(tokens.text(token)),
		seconds,
		attention,
		probability: 1,
		sentenceEndProbability: 0,
	};
}

/** If the steps end in a loop, returns those before it. Any speech after the loop is left for another reading. */
function withoutStall(steps: Step[], {tokens, prefix}: SearchOptions): Step[] | undefined {
	// The commas in "1,000,000,000" keep its zeros from being one run.
	const counted = steps.filter(
		({token}, index) => tokens.isSpoken(token) || (steps[index - 1]?.isDigit && steps[index + 1]?.isDigit),
	);
	const firstLooped = counted[countBeforeStall(counted) ?? Infinity];
	return firstLooped && steps.slice(0, Math.max(prefix.length, steps.indexOf(firstLooped)));
}

function extensionsOf(path: Path, position: Position, options: SearchOptions): Path[] {
	const {tokens, prefix, vocabulary, rivalMargin = 0} = options;
	const all = choicesOf(position.logits);
	const ends = all.filter(({token}) => tokens.endsSentence(token));
	const sentenceEndProbability = sum(ends.map(({logProbability}) => Math.exp(logProbability)));
	// A final word cannot grow, so what follows the prefix is a mark, a new word or more digits.
	const isAfterPrefix = prefix.length > 0 && path.steps.length === prefix.length;
	const finalText = isAfterPrefix ? tokens.text(...prefix) : '';
	const allowed = isAfterPrefix ? all.filter(({token}) => !tokens.lengthens(finalText, token)) : all;
	const choices = (allowed.length > 0 ? allowed : all).slice(
		0,
		vocabulary ? maxChoices : rivalMargin > 0 ? beamWidth : 1,
	);
	const paths = choices.map(({token, logProbability}): Path => {
		const step = {
			...stepAt(position, token, options),
			probability: Math.exp(logProbability),
			sentenceEndProbability,
			rivals: all,
		};
		const steps = [...path.steps, step];
		const beforeLoop = tokens.isSpoken(token) ? withoutStall(steps, options) : undefined;
		const isEnd = token === tokens.end || beforeLoop !== undefined;
		const progress = vocabulary?.advance(path.progress, isEnd ? ' ' : tokens.text(token)) ?? noProgress;
		return {
			steps: beforeLoop ? [...beforeLoop, {...step, token: tokens.end}] : steps,
			logProbability: path.logProbability + logProbability,
			progress: isEnd ? {...progress, pendingTokens: 0} : progress,
			next: isEnd ? undefined : () => position.after(token),
		};
	});
	const gains = ({progress}: Path) => progress.pendingTokens > 0 || progress.earnedTokens > path.progress.earnedTokens;
	// A path that ends has no more tokens to pay for, and would win by leaving speech out.
	const isRival = ({next, logProbability}: Path) =>
		next && logProbability > (paths[0]?.logProbability ?? 0) - rivalMargin;
	return paths.filter((extension, index) => index === 0 || gains(extension) || isRival(extension));
}

/** Whether either path's latest tokens are among the other's last few. One may have taken more tokens to get there. */
function haveMet(first: Path, second: Path): boolean {
	const tail = ({steps}: Path, count: number) =>
		` ${steps
			.slice(-count)
			.map(({token}) => token)
			.join(' ')} `;
	const follows = (one: Path, other: Path) => tail(other, 2 * meetingTokens).includes(tail(one, meetingTokens));
	return first.steps.length > meetingTokens && (follows(first, second) || follows(second, first));
}

/**
 * Cuts the paths down to the beam width. The path that scores best without the bonus for an unfinished term always
 * stays, in case the other paths never finish their terms.
 */
function pruned(paths: Path[], {vocabulary, rivalMargin = 0}: SearchOptions): Path[] {
	const safest = paths.reduce((best, path) => (settledScore(path) > settledScore(best) ? path : best));
	const margin = vocabulary ? beamMargin : rivalMargin;
	const others = paths.filter(path => path !== safest && hopefulScore(path) > settledScore(safest) - margin);
	const ranked = [safest, ...others.sort((a, b) => hopefulScore(b) - hopefulScore(a))];
	// A rival that has come back to the words of a better path will not overtake it, and would cost as much again.
	const hasRejoined = (path: Path, index: number) =>
		rivalMargin > 0 &&
		path.progress.pendingTokens === 0 &&
		ranked.slice(0, index).some(better => haveMet(better, path));
	return ranked.filter((path, index) => !hasRejoined(path, index)).slice(0, beamWidth);
}

/** The tokens of the best reading that starts with the prefix. It ends with the end token unless it ran to the limit. */
export function search(first: Position, options: SearchOptions): Step[] {
	const {tokens, prefix, maxNewTokens, vocabulary} = options;
	const steps: Step[] = [];
	let position = first;
	let progress = noProgress;
	for (const token of prefix) {
		steps.push(stepAt(position, token, options));
		progress = vocabulary?.advance(progress, tokens.text(token)) ?? noProgress;
		position = position.after(token);
	}

	let paths: Path[] = [{steps, logProbability: 0, progress, next: () => position}];
	for (let count = 0; count < maxNewTokens && paths.some(({next}) => next); count++)
		paths = pruned(
			paths.flatMap(path => (path.next ? extensionsOf(path, path.next(), options) : [path])),
			options,
		);
	return paths[0]?.steps ?? [];
}
