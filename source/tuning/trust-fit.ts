// Fits how far smart mode trusts the sound and the words, and scores the fit on recordings that it did not see.
import {mean, round, sum} from '../common/numbers.js';
import type {Trust} from '../turns/sound-wait.js';

/** The seconds lost on each turn of each recording, under one rule. */
export type Losses = (trust: Required<Trust>, triggerSeconds: number) => number[][];

export type TrustFit = {
	/** The best on all the recordings. */
	trust: Required<Trust>;
	/** What fitting saved on each turn of recordings that were left out of it, against the default with its best trigger. */
	savedSeconds: number;
	/** A saving up to this could be chance. */
	chanceSeconds: number;
	isAdvised: boolean;
};

/** With fewer, there is no telling a fit that holds from one that suits a caller or two. */
export const leastRecordingsToFit = 4;

const usual: Required<Trust> = {turnSoundTrust: 1, turnWordsTrust: 1};
const levels = [0, 0.25, 0.5, 1, 1.5, 2];
const distanceOf = (trust: Required<Trust>) => Math.abs(trust.turnSoundTrust - 1) + Math.abs(trust.turnWordsTrust - 1);
// Nearest the default first, since a tie goes to the earlier.
const trusts = levels
	.flatMap(turnSoundTrust => levels.map(turnWordsTrust => ({turnSoundTrust, turnWordsTrust})))
	.sort((a, b) => distanceOf(a) - distanceOf(b));

// A smaller saving is under one frame, and not worth a setting.
const leastSavedSeconds = 0.02;

/** Student's t at 97.5%, to within 3% from three degrees of freedom up. */
const criticalValue = (degrees: number) => 1.96 + 2.4 / degrees + 3.5 / degrees ** 2;

/** `byRecording` has the total seconds lost on each. */
type Tried = {trust: Required<Trust>; byRecording: number[]; total: number};

function bestWithout(tried: readonly Tried[], leftOut: number): Tried {
	const costOf = ({total, byRecording}: Tried) => total - (byRecording[leftOut] ?? 0);
	return tried.reduce((best, other) => (costOf(other) < costOf(best) - 1e-9 ? other : best));
}

/** Undefined if too few recordings have turns. */
export function fitTrust(lossesOf: Losses, triggersSeconds: readonly number[]): TrustFit | undefined {
	const turnCounts = lossesOf(usual, 1).map(turns => turns.length);
	const recordings = [...turnCounts.keys()].filter(index => turnCounts[index]);
	if (recordings.length < leastRecordingsToFit) return undefined;
	const tried = trusts.flatMap(trust =>
		triggersSeconds.map((seconds): Tried => {
			const byRecording = lossesOf(trust, seconds).map(sum);
			return {trust, byRecording, total: sum(byRecording)};
		}),
	);
	const defaults = tried.filter(({trust}) => distanceOf(trust) === 0);
	const lostOn = (some: readonly Tried[], index: number) => bestWithout(some, index).byRecording[index] ?? 0;
	const savings = recordings.map(index => ({
		seconds: lostOn(defaults, index) - lostOn(tried, index),
		turns: turnCounts[index] ?? 0,
	}));

	// One caller's turns are alike, so the error is reckoned by recording and not by turn.
	const savedSeconds = sum(savings.map(({seconds}) => seconds)) / sum(turnCounts);
	const squares = sum(savings.map(({seconds, turns}) => (seconds - savedSeconds * turns) ** 2));
	const degrees = savings.length - 1;
	const errorSeconds = Math.sqrt(squares / degrees / savings.length) / (mean(savings.map(({turns}) => turns)) ?? 1);
	const chanceSeconds = Math.max(leastSavedSeconds, criticalValue(degrees) * errorSeconds);
	const {trust} = bestWithout(tried, -1);
	return {
		trust,
		savedSeconds: round(savedSeconds, 2),
		chanceSeconds: round(chanceSeconds, 2),
		isAdvised: savedSeconds > chanceSeconds && distanceOf(trust) > 0,
	};
}
