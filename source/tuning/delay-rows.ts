// Each max delay's result: word errors against lag.
import {mean, quantile, round, sum} from '../common/numbers.js';
import {erasureOf} from '../session/erasure.js';
import {wordErrors} from '../text/word-errors.js';
import {textOf} from '../text/words.js';
import {secondsOf, type Contender, type Step} from './plan.js';
import type {Hearing, Run} from './run.js';

export type DelayRow = {
	contender: Contender;
	maxDelaySeconds: number;
	isMeasured: boolean;
	against: 'reference' | 'most_patient_run';
	audioSeconds: number;
	words: number;
	errors: number;
	/** From the end of a word to its final. */
	meanLagSeconds: number | null;
	p95LagSeconds: number | null;
	/** Words taken back from partials, for each final word. */
	erasure: number | null;
};

export const errorShareOf = ({errors, words}: DelayRow): number => errors / Math.max(1, words);

const rounded = (value: number | undefined) => (value === undefined ? null : round(value, 2));

/** `steps` are one contender's, in rising order of delay. A step with a run that was not made gives no row. */
export function delayRows(steps: readonly Step[], hearings: ReadonlyMap<Run, Hearing>): DelayRow[] {
	const done = steps.filter(({runs}) => runs.length > 0 && runs.every(run => hearings.has(run)));
	const wordsOf = (run: Run | undefined) => (run && hearings.get(run)?.words) ?? [];
	const hasReference = steps[0]?.runs[0]?.recording.reference !== undefined;
	// With no reference, errors are counted against the longest max delay, so a single step would only match itself.
	if (!hasReference && done.length < 2) return [];
	return done.map(({contender, settings, runs}) => {
		const counts = runs.map((run, index) =>
			wordErrors(run.recording.reference ?? textOf(wordsOf(done.at(-1)?.runs[index])), textOf(wordsOf(run))),
		);
		const lags = runs.flatMap(run => wordsOf(run).map(({at, end}) => Math.max(0, at - end)));
		const erasures = runs.flatMap(run => hearings.get(run)?.erasure ?? []);
		const total = (key: 'erasedWords' | 'finalWords') => sum(erasures.map(counted => counted[key]));
		return {
			contender,
			maxDelaySeconds: settings.maxDelaySeconds,
			isMeasured: runs[0]?.timing === 'live',
			against: hasReference ? 'reference' : 'most_patient_run',
			audioSeconds: round(secondsOf(runs)),
			words: sum(counts.map(({words}) => words)),
			errors: sum(counts.map(({errors}) => errors)),
			meanLagSeconds: rounded(mean(lags)),
			p95LagSeconds: rounded(quantile(lags, 0.95)),
			erasure: rounded(erasureOf({erasedWords: total('erasedWords'), finalWords: total('finalWords')})),
		};
	});
}
