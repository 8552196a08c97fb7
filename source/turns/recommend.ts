import {clamp, quantile, round} from '../common/numbers.js';
import {isHesitation} from './smart-wait.js';
import type {Pause} from './turn-judge.js';

/** The user's verdict on one end of utterance. */
export type Mark = {kind: 'cut_off' | 'too_slow'; speechEnd: number; waitSeconds: number};

export type Recommendation =
	| {why: 'too_few'; pausesNeeded: number}
	/** `evidenceSeconds` is the pause or wait that decided it. */
	| {
			why: 'hesitations' | 'fluent' | 'cut_off' | 'too_slow' | 'conflict';
			triggerSeconds: number;
			evidenceSeconds: number;
	  };

const minPauses = 6;
const marginSeconds = 0.1;
const fluentTriggerSeconds = 0.45;
const lonePauseGapSeconds = 0.5;
const shortestTriggerSeconds = 0.25;
// A pause longer than this after a cut-off is the user reaching for the key.
const longestHesitationSeconds = 2;

const toStep = (seconds: number) => round(Math.ceil(round(seconds / 0.05)) * 0.05, 2);

function interruptedPause({speechEnd, waitSeconds}: Mark, pauses: readonly Pause[]): number {
	const pause = pauses.find(({start}) => Math.abs(start - speechEnd) < 0.3);
	return pause && pause.seconds <= longestHesitationSeconds
		? Math.max(pause.seconds, waitSeconds)
		: waitSeconds + marginSeconds;
}

/** One pause far longer than the rest would make every turn wait for it, so it is left out. */
function usualHesitations(pauses: readonly Pause[]): number[] {
	const lengths = pauses
		.filter(isHesitation)
		.map(({seconds}) => seconds)
		.sort((a, b) => b - a);
	const [longest = 0, next = fluentTriggerSeconds] = lengths;
	return lengths.slice(longest - next > lonePauseGapSeconds ? 1 : 0);
}

/** The shortest trigger that outlasts this speaker's hesitations, within what their marks allow. */
export function recommend(pauses: readonly Pause[], marks: readonly Mark[], maxTriggerSeconds: number): Recommendation {
	const advise = (why: Exclude<Recommendation['why'], 'too_few'>, seconds: number, evidenceSeconds: number) => ({
		why,
		triggerSeconds: clamp(toStep(seconds), shortestTriggerSeconds, maxTriggerSeconds),
		evidenceSeconds: round(evidenceSeconds, 2),
	});

	const usual = quantile(usualHesitations(pauses), 0.89);
	const fromPauses =
		usual === undefined || usual + marginSeconds < fluentTriggerSeconds
			? advise('fluent', fluentTriggerSeconds, 0)
			: advise('hesitations', usual + marginSeconds, usual);
	const hasEnough = pauses.length >= minPauses;

	const cutOffSeconds = Math.max(
		0,
		...marks.filter(({kind}) => kind === 'cut_off').map(mark => interruptedPause(mark, pauses)),
	);
	const slowSeconds = Math.min(...marks.filter(({kind}) => kind === 'too_slow').map(({waitSeconds}) => waitSeconds));
	const atLeast = cutOffSeconds && cutOffSeconds + marginSeconds;
	const atMost = slowSeconds - 2 * marginSeconds;
	if (atLeast >= slowSeconds) return advise('conflict', atLeast, cutOffSeconds);
	if (atLeast > 0 && (!hasEnough || fromPauses.triggerSeconds < atLeast || atLeast > atMost))
		return advise('cut_off', atLeast, cutOffSeconds);
	if (atMost < Infinity && (!hasEnough || fromPauses.triggerSeconds > atMost))
		return advise('too_slow', atMost, slowSeconds);
	return hasEnough ? fromPauses : {why: 'too_few', pausesNeeded: minPauses - pauses.length};
}
