// Each trigger's result, pooled over the recordings.
import {mean, round, sum} from '../common/numbers.js';
import type {Settings} from '../providers/settings.js';
import type {Speech} from '../turns/found-turns.js';
import {lostSecondsOf, outcomesOf, type End, type Turn} from '../turns/outcomes.js';
import {endsAtThreshold} from '../turns/thresholds.js';
import type {TurnRule} from '../turns/turn-judge.js';
import {splitUtterances} from '../turns/what-if.js';
import type {Contender} from './plan.js';
import type {Hearing} from './run.js';

/** How one setting split one recording. */
export type Splitting = {ends: End[]; utterances: number};

export type TriggerRow = {
	contender: Contender;
	settings: Settings;
	isMeasured: boolean;
	utterances: number;
	meanWaitSeconds: number | null;
	cutOffs: number;
	missed: number;
	cutOffTurns: number;
	/** The seconds lost on each turn: its wait, or the penalty for a miss, plus the penalty for each cut-off. */
	lostSeconds: number[];
	/** The ends of utterance, with one list for each recording. */
	ends: End[][];
	cutOffEnds: End[][];
};

export const whatIfTriggers = [0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 1, 1.2, 1.5, 2];

// A provider's end of speech is replaced by livecap's detector's when the two are within this of each other. Further
// apart, the provider's own time is the better one.
const maxSpeechEndErrorSeconds = 0.6;

export function whatIfSplitting({words, pauses}: Hearing, rule: TurnRule): Splitting {
	const splits = splitUtterances(words, pauses, rule);
	const ends = splits.flatMap(({pause, waitSeconds}) =>
		pause && waitSeconds
			? {speechEnd: pause.start, resumed: pause.start + pause.seconds, at: pause.start + waitSeconds}
			: [],
	);
	return {ends, utterances: splits.length};
}

/** The end of speech is taken from livecap's own detector, so that providers compare. */
export function measuredSplitting(
	{ends, utterances}: Pick<Hearing, 'ends' | 'utterances'>,
	speech: readonly Speech[],
): Splitting {
	let index = 0;
	const dated = ends.map(({end, at}): End => {
		const errorOf = (stretch: Speech | undefined) =>
			stretch && stretch.end <= at ? Math.abs(stretch.end - end) : Infinity;
		while (errorOf(speech[index + 1]) < errorOf(speech[index])) index++;
		const stretch = errorOf(speech[index]) <= maxSpeechEndErrorSeconds ? speech[index] : undefined;
		return stretch ? {speechEnd: stretch.end, resumed: speech[index + 1]?.start, at} : {speechEnd: end, at};
	});
	return {ends: dated, utterances};
}

export function estimatedSplitting({confidences}: Hearing, threshold: number, speech: readonly Speech[]): Splitting {
	const ends = endsAtThreshold(confidences, threshold).map(({lastWordEnd: end, at}) => ({end, at}));
	const hasOpenTurn = (confidences.at(-1)?.lastWordEnd ?? 0) > (ends.at(-1)?.end ?? 0);
	return measuredSplitting({ends, utterances: ends.length + Number(hasOpenTurn)}, speech);
}

/** Turns that are only guessed may not be turns at all, so running two of them together is not held against a setting. */
export function triggerRow(
	tried: Pick<TriggerRow, 'contender' | 'settings' | 'isMeasured'>,
	splittings: readonly Splitting[],
	turns: {byRecording: readonly Turn[][]; areTrue: boolean},
): TriggerRow {
	const ends = splittings.map(splitting => splitting.ends);
	const byRecording = ends.map((list, index) => outcomesOf(list, turns.byRecording[index] ?? []));
	const outcomes = byRecording.flat();
	const waits = turns.areTrue
		? outcomes.flatMap(({waitSeconds}) => waitSeconds ?? [])
		: ends.flat().map(({at, speechEnd}) => at - speechEnd);
	const meanWait = mean(waits);
	return {
		...tried,
		utterances: sum(splittings.map(({utterances}) => utterances)),
		meanWaitSeconds: meanWait === undefined ? null : round(meanWait, 2),
		cutOffs: sum(outcomes.map(({cutOffs}) => cutOffs.length)),
		missed: turns.areTrue ? outcomes.length - waits.length : 0,
		cutOffTurns: outcomes.filter(({cutOffs}) => cutOffs.length > 0).length,
		lostSeconds: outcomes.map(outcome => lostSecondsOf(turns.areTrue ? outcome : {...outcome, waitSeconds: meanWait})),
		ends,
		cutOffEnds: byRecording.map(list => list.flatMap(({cutOffs}) => cutOffs)),
	};
}
