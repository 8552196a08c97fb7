import {sum} from '../common/numbers.js';
import {resolveSettings} from '../providers/resolve.js';
import {endingThreshold, type Settings} from '../providers/settings.js';
import type {Word} from '../text/words.js';
import {turnsFromSentences} from '../turns/found-turns.js';
import {lostSecondsOf, outcomesOf, type Turn} from '../turns/outcomes.js';
import {advise, triggerOf, type Advice} from './advice.js';
import {delayRows, type DelayRow} from './delay-rows.js';
import {usualThresholds, type Contender, type Step} from './plan.js';
import type {Recording} from './recording.js';
import type {Hearing, Run} from './run.js';
import {estimatedSplitting, measuredSplitting, triggerRow, whatIfSplitting, type TriggerRow} from './trigger-rows.js';
import {fitTrust, type Losses, type TrustFit} from './trust-fit.js';

/** All that a sweep found. The terminal, the JSON and the report are three views of it. */
export type Findings = {
	recordings: Recording[];
	/** The words of each recording, from the what-if reading or else from the run with the longest trigger. */
	words: Word[][];
	turns: Turn[][];
	hasTrueTurns: boolean;
	pausesSeconds: number[];
	rows: TriggerRow[];
	/** For Flux: what each eager threshold would have done, where a cut-off is a reply begun in vain. */
	eagerRows: TriggerRow[];
	delays: DelayRow[];
	advice: Advice | undefined;
	/** Whether the turn model was asked about the pauses. */
	hasSound: boolean;
	/** Where it is advised, the rows of smart mode have it. */
	fit: TrustFit | undefined;
};

/** `whatIf` is one untriggered reading of each recording, from which every trigger's result can be worked out. */
export type Sweep = {
	recordings: Recording[];
	whatIf?: {contender: Contender; runs: Run[]; triggers: number[]};
	triggerSteps: Step[];
	/** One list of max-delay steps for each contender. */
	delaySteps: Step[][];
};

export const turnCountOf = ({turns}: Findings): number => sum(turns.map(list => list.length));

export function advisedSettings({row, delay}: Advice): Settings {
	const {contender, settings} = row;
	const maxDelaySeconds = delay?.maxDelaySeconds ?? contender.settings.maxDelaySeconds;
	return resolveSettings({maxDelaySeconds, fallback: contender.settings.fallback}, settings);
}

const lossesOf =
	(readings: readonly Hearing[], turns: readonly Turn[][]): Losses =>
	(trust, silenceTriggerSeconds) =>
		readings.map((reading, index) => {
			const {ends} = whatIfSplitting(reading, {turnMode: 'smart', silenceTriggerSeconds, ...trust});
			return outcomesOf(ends, turns[index] ?? []).map(lostSecondsOf);
		});

const eagerThresholds = [0.3, 0.4, 0.5, 0.6];

/** Undefined until some trigger has been tried on every recording. */
export function findingsOf(sweep: Sweep, hearings: ReadonlyMap<Run, Hearing>): Findings | undefined {
	const {recordings, whatIf} = sweep;
	const heard = (runs: readonly Run[]) => runs.flatMap(run => hearings.get(run) ?? []);
	const isDone = ({runs}: {runs: Run[]}) => runs.every(run => hearings.has(run));
	const steps = sweep.triggerSteps.filter(isDone);
	// The longest trigger leaves the provider the most freedom to punctuate as the speech goes.
	const patient = whatIf ?? steps.findLast(({contender}) => contender === steps[0]?.contender);
	if (!patient || !isDone(patient)) return undefined;

	const readings = heard(patient.runs);
	const words = readings.map(reading => reading.words);
	const hasTrueTurns = recordings.every(({turns}) => turns !== undefined);
	const turns = recordings.map(
		(recording, index) => recording.turns ?? turnsFromSentences(recording.speech, words[index] ?? []),
	);
	const against = {byRecording: turns, areTrue: hasTrueTurns};

	const speechOf = (index: number) => recordings[index]?.speech ?? [];
	const isFirstOfContender = (step: Step) => step === steps.find(({contender}) => contender === step.contender);

	function estimates(contender: Contender, thresholds: number[]): TriggerRow[] {
		const highest = steps.findLast(step => step.contender === contender);
		const measured = highest && endingThreshold(highest.settings);
		if (!highest || measured === undefined) return [];
		return thresholds
			.filter(value => value < measured)
			.map(eotThreshold => {
				const splittings = heard(highest.runs).map((hearing, index) =>
					estimatedSplitting(hearing, eotThreshold, speechOf(index)),
				);
				// An eager threshold can be under the least that the other may be, so only those that can be advised are resolved.
				const settings =
					eotThreshold < Math.min(...usualThresholds)
						? {...highest.settings, eotThreshold}
						: resolveSettings({eotThreshold}, highest.settings);
				return triggerRow({contender, settings, isMeasured: false}, splittings, against);
			});
	}

	function rowsOf(contender: Contender): TriggerRow[] {
		const measured = steps
			.filter(step => step.contender === contender)
			.map(({settings, runs}) => {
				const splittings = heard(runs).map((hearing, index) => measuredSplitting(hearing, speechOf(index)));
				return triggerRow({contender, settings, isMeasured: true}, splittings, against);
			});
		const untried = usualThresholds.filter(value => !measured.some(row => triggerOf(row) === value));
		return [...measured, ...estimates(contender, untried)].sort((a, b) => triggerOf(a) - triggerOf(b));
	}

	const hasSound = Boolean(whatIf) && readings.some(({pauses}) => pauses.some(({sound}) => sound));
	const fit = whatIf && hasSound && hasTrueTurns ? fitTrust(lossesOf(readings, turns), whatIf.triggers) : undefined;
	const rows = whatIf
		? (['silence', 'smart'] as const).flatMap(turnMode =>
				whatIf.triggers.map(silenceTriggerSeconds => {
					const {contender} = whatIf;
					const trust = turnMode === 'smart' && fit?.isAdvised && fit.trust;
					const settings = resolveSettings({turnMode, silenceTriggerSeconds, ...trust}, contender.settings);
					const splittings = readings.map(reading => whatIfSplitting(reading, settings));
					return triggerRow({contender, settings, isMeasured: false}, splittings, against);
				}),
			)
		: steps.flatMap(step => (isFirstOfContender(step) ? rowsOf(step.contender) : []));
	const eagerRows = steps.filter(isFirstOfContender).flatMap(({contender}) => estimates(contender, eagerThresholds));
	const delays = sweep.delaySteps.flatMap(own => delayRows(own, hearings));
	const pausesSeconds = whatIf
		? readings.flatMap(({pauses}) => pauses.map(({seconds}) => seconds))
		: recordings.flatMap(({speech}) => speech.slice(1).map(({start}, index) => start - (speech[index]?.end ?? 0)));
	return {
		recordings,
		words,
		turns,
		hasTrueTurns,
		pausesSeconds,
		rows,
		eagerRows,
		delays,
		advice: advise(rows, delays, hasTrueTurns),
		hasSound,
		fit,
	};
}
