// Picks a trigger and a max delay from a sweep, and says how far the recordings support them.
import {mean, round, sum} from '../common/numbers.js';
import {endingThreshold} from '../providers/settings.js';
import {cutOffCostSeconds} from '../turns/outcomes.js';
import {errorShareOf, type DelayRow} from './delay-rows.js';
import type {TriggerRow} from './trigger-rows.js';

type Range = [from: number, to: number];

export type Advice = {
	row: TriggerRow;
	/** The triggers that may yet prove better, given more turns. */
	intervalSeconds: Range;
	/** The range of triggers that gave the same results as the advised one, apart from a longer wait. */
	plateauSeconds: Range;
	/** The best other setting that is not clearly worse than the advised one on these turns. */
	rival?: TriggerRow;
	/** The 95% interval for the share of turns that the advised setting cuts off. */
	cutOffShare: Range;
	delay?: DelayRow;
	/** Where the advice is smart mode, which no vendor has: the advice without it. */
	plain?: Advice;
};

export const enoughTurns = 30;
export const enoughWords = 300;

// People pause this long to breathe. A small sample may hold no such pause by luck, so a shorter trigger is advised
// only with `enoughTurns` true turns, or when nothing longer ended a turn.
const shortestSafeTriggerSeconds = 0.4;
// Likewise, a few easy words can come out right at a max delay that is too short for speech in general.
const shortestSafeDelaySeconds = 1;
// The most extra time per turn that the advice may lose in order to pick a setting on a wider plateau.
const maxPlateauCostSeconds = 0.4;
// Two runs of one model differ by a few words in a hundred, without either being the better.
const negligibleErrorShare = {reference: 0.01, most_patient_run: 0.03};
const negligibleErrors = 2;
// No provider gets this share of words wrong, so above it the reference is probably of other speech.
const suspectErrorShare = 0.6;

// A sample with none of some kind of pause may lack it by luck, until this many were to be expected.
const unseenCutOffs = 4;

export const isThreshold = ({settings}: TriggerRow): boolean => endingThreshold(settings) !== undefined;

/** What the row varies: the silence trigger in seconds, or Flux's threshold. */
export const triggerOf = ({settings}: TriggerRow): number =>
	endingThreshold(settings) ?? settings.silenceTriggerSeconds;

export const isSameSeries = (a: TriggerRow, b: TriggerRow): boolean =>
	a.contender === b.contender && a.settings.turnMode === b.settings.turnMode;

/**
 * Whether two rows have the same results, apart from the wait. With true turns, ends that fall between turns do not
 * matter, so the number of utterances is not compared.
 */
export const doTheSame = (a: TriggerRow, b: TriggerRow, hasTrueTurns: boolean): boolean =>
	a.cutOffs === b.cutOffs && a.missed === b.missed && (hasTrueTurns || a.utterances === b.utterances);

const isPlain = ({settings}: TriggerRow) => settings.turnMode === 'silence';

const costOf = ({lostSeconds}: TriggerRow) => mean(lostSeconds) ?? 0;

/** Walks up from `from` while rows of its series pass, and returns the last one's trigger. */
function reach(rows: readonly TriggerRow[], from: TriggerRow, passes: (row: TriggerRow) => boolean): number {
	const next = rows[rows.indexOf(from) + 1];
	return next && isSameSeries(next, from) && passes(next) ? reach(rows, next, passes) : triggerOf(from);
}

/**
 * Whether `row` loses more time than `than`, compared turn by turn. The mean difference must be more than two standard
 * errors. Turns with no long pause give no variance, so a few cut-offs that the sample may have missed are allowed for.
 */
function isClearlyWorse(row: TriggerRow, than: TriggerRow): boolean {
	const differences = row.lostSeconds.map((seconds, turn) => seconds - (than.lostSeconds[turn] ?? 0));
	const count = differences.length;
	const average = mean(differences) ?? 0;
	const variance = sum(differences.map(difference => (difference - average) ** 2)) / Math.max(1, count - 1);
	return average > Math.hypot(2 * Math.sqrt(variance / count), (unseenCutOffs * cutOffCostSeconds) / count);
}

/** Wilson's interval, which holds for small counts too. */
function shareInterval(count: number, total: number): Range {
	const z = 1.96;
	const spread = z * Math.sqrt((count * (total - count)) / total + z ** 2 / 4);
	const at = (offset: number) => Math.abs(round((count + z ** 2 / 2 + offset) / (total + z ** 2), 2));
	return [at(-spread), at(spread)];
}

export const hasSuspectReference = (delays: readonly DelayRow[]): boolean =>
	delays.length > 0 && delays.every(delay => delay.against === 'reference' && errorShareOf(delay) > suspectErrorShare);

/** The shortest delay that reads about as well as the best. It stays above the trigger, as Speechmatics advises. */
function pickDelay(delays: readonly DelayRow[], row: TriggerRow): DelayRow | undefined {
	const own = delays.filter(({contender, words}) => contender === row.contender && words > 0);
	const allowed = own.filter(
		({maxDelaySeconds, words}) =>
			(isThreshold(row) || maxDelaySeconds > triggerOf(row)) &&
			(words >= enoughWords || maxDelaySeconds >= shortestSafeDelaySeconds),
	);
	if (hasSuspectReference(own)) return undefined;
	const fewest = Math.min(...allowed.map(({errors}) => errors));
	return allowed.find(
		({errors, words, against}) => errors - fewest <= Math.max(negligibleErrors, words * negligibleErrorShare[against]),
	);
}

/** `rows` are in series, each in rising order of trigger. Undefined where no setting ended a turn. */
export function advise(
	rows: readonly TriggerRow[],
	delays: readonly DelayRow[],
	hasTrueTurns: boolean,
): Advice | undefined {
	const turnCount = rows[0]?.lostSeconds.length ?? 0;
	// Guessed turns come from the punctuation, as smart mode's waits do, so they would flatter it.
	const fair = rows.filter(row => row.meanWaitSeconds !== null && (hasTrueTurns || row.isMeasured || isPlain(row)));
	const safe = fair.filter(row => triggerOf(row) >= shortestSafeTriggerSeconds);
	const candidates = (hasTrueTurns && turnCount >= enoughTurns) || safe.length === 0 ? fair : safe;
	const byCost = candidates.toSorted((a, b) => costOf(a) - costOf(b));
	const [cheapest] = byCost;
	if (!cheapest || turnCount === 0) return undefined;

	// Among settings within one cut-off of the cheapest, the one that begins the widest plateau is the safest.
	const slackSeconds = Math.min(maxPlateauCostSeconds, cutOffCostSeconds / turnCount);
	const plateauEnd = (from: TriggerRow) => reach(rows, from, other => doTheSame(from, other, hasTrueTurns));
	const width = (from: TriggerRow) => round(plateauEnd(from) - triggerOf(from));
	const near = byCost.filter(
		other => other.contender === cheapest.contender && costOf(other) <= costOf(cheapest) + slackSeconds,
	);
	// Silence mode is preferred among these, since every vendor's own client can do it and none has smart mode.
	const plain = near.filter(isPlain);
	const [row = cheapest] = (plain.length > 0 ? plain : near).toSorted((a, b) => width(b) - width(a));

	const rivals = byCost.filter(other => other !== row && !isClearlyWorse(other, row));
	const open = fair.filter(other => isSameSeries(other, row) && !isClearlyWorse(other, row)).map(triggerOf);
	return {
		row,
		intervalSeconds: [Math.min(...open), Math.max(...open)],
		plateauSeconds: [triggerOf(row), plateauEnd(row)],
		rival:
			rivals.find(({contender}) => contender !== row.contender) ??
			rivals.find(other => isSameSeries(other, row)) ??
			rivals[0],
		cutOffShare: shareInterval(row.cutOffTurns, turnCount),
		delay: pickDelay(delays, row),
		plain: row.settings.turnMode === 'smart' ? advise(rows.filter(isPlain), delays, hasTrueTurns) : undefined,
	};
}
