import {mean, round} from '../common/numbers.js';
import type {Word} from '../text/words.js';
import type {Pause} from './turn-judge.js';
import {splitUtterances, type TurnRule} from './what-if.js';

export type Turn = {start: number; end: number};

export type SweepRow = TurnRule & {
	utterances: number;
	meanWaitSeconds: number | null;
	cutOffs?: number;
	missed?: number;
};

const triggers = [0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 1, 1.2, 1.5, 2];
// Labelled edges are only so exact.
const startSlackSeconds = 0.2;
const endSlackSeconds = 0.1;
const missedAfterSeconds = 3;
// How many seconds of waiting one false cut-off is taken to be worth.
const cutOffCostSeconds = 2;

const roundedMean = (values: number[]) => (values.length > 0 ? round(mean(values) ?? 0, 2) : null);

/** Both lists are in order of time. */
function score(endTimes: number[], turns: readonly Turn[]): Pick<SweepRow, 'meanWaitSeconds' | 'cutOffs' | 'missed'> {
	const waits: number[] = [];
	let cutOffs = 0;
	let first = 0;
	for (const {start, end} of turns) {
		while ((endTimes[first] ?? Infinity) <= start + startSlackSeconds) first++;
		let next = first;
		while ((endTimes[next] ?? Infinity) < end - endSlackSeconds) next++;
		cutOffs += next - first;
		const waitSeconds = (endTimes[next] ?? Infinity) - end;
		if (waitSeconds < missedAfterSeconds) waits.push(waitSeconds);
	}

	return {meanWaitSeconds: roundedMean(waits), cutOffs, missed: turns.length - waits.length};
}

/** Every rule applied to one analysis of a recording. */
export function sweep(words: readonly Word[], pauses: readonly Pause[], turns?: readonly Turn[]): SweepRow[] {
	return (['silence', 'smart'] as const).flatMap(mode =>
		triggers.map(triggerSeconds => {
			const splits = splitUtterances(words, pauses, {triggerSeconds, mode});
			const ended = splits.flatMap(({pause, waitSeconds}) =>
				pause && waitSeconds ? [{at: pause.start + waitSeconds, waitSeconds}] : [],
			);
			const row = {
				mode,
				triggerSeconds,
				utterances: splits.length,
				meanWaitSeconds: roundedMean(ended.map(end => end.waitSeconds)),
			};
			return turns
				? {
						...row,
						...score(
							ended.map(({at}) => at),
							turns,
						),
					}
				: row;
		}),
	);
}

/** The row with the least time lost a turn, to waiting and to mistakes. */
export function bestRow(rows: readonly SweepRow[], turnCount: number): SweepRow | undefined {
	const cost = ({meanWaitSeconds, cutOffs = 0, missed = 0}: SweepRow) =>
		(meanWaitSeconds ?? missedAfterSeconds) + (cutOffCostSeconds * cutOffs + missedAfterSeconds * missed) / turnCount;
	return rows.toSorted((a, b) => cost(a) - cost(b))[0];
}
