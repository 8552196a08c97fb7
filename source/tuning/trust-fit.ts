// Fits how far smart mode trusts the sound and the words, and scores the fit on recordings that it did not see.
import {quantile, round, sum} from '../common/numbers.js';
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
export const leastRecordingsToFit = 6;

const usual: Required<Trust> = {turnSoundTrust: 1, turnWordsTrust: 1};
const levels = [0, 0.25, 0.5, 1, 1.5, 2];
const distanceOf = (trust: Required<Trust>) => Math.abs(trust.turnSoundTrust - 1) + Math.abs(trust.turnWordsTrust - 1);
// Nearest the default first, since a tie goes to the earlier.
const trusts = levels
	.flatMap(turnSoundTrust => levels.map(turnWordsTrust => ({turnSoundTrust, turnWordsTrust})))
	.sort((a, b) => distanceOf(a) - distanceOf(b));

// A smaller saving is under one frame, and not worth a setting.
const leastSavedSeconds = 0.02;

const shuffleCount = 200;

/** One rule at one trigger, with the seconds that it saves on each recording. */
type Tried = {trust: Required<Trust>; savings: number[]};

/** For each recording, the rule that does best on all the others. */
function bestWithoutEach(tried: readonly Tried[]): Tried[] {
	const totals = tried.map(({savings}) => sum(savings));
	return (tried[0]?.savings ?? []).map((_, leftOut) =>
		bestOf(tried, index => (totals[index] ?? 0) - (tried[index]?.savings[leftOut] ?? 0)),
	);
}

function bestOf(tried: readonly Tried[], savingOf: (index: number) => number): Tried {
	let best = 0;
	for (const index of tried.keys()) if (savingOf(index) > savingOf(best) + 1e-9) best = index;
	return tried[best] as Tried;
}

const heldOutSavings = (tried: readonly Tried[]) =>
	bestWithoutEach(tried).map(({savings}, index) => savings[index] ?? 0);

/**
 * What fitting saves by luck, one time in twenty. If no rule were better than the default, each recording's savings would
 * as likely be losses. So the whole fit is done again with some turned round: whole recordings, as one caller's turns are alike.
 */
function luckySeconds(all: readonly Tried[]): number {
	// A rule that plainly loses could not have won by luck, and its losses, turned round, would hide any true gain.
	const plausible = all.filter(({savings}) => sum(savings) >= -Math.hypot(...savings));
	const tried = plausible.length > 0 ? plausible : all;
	let seed = 1;
	const nextSign = () => ((seed = (48_271 * seed) % 2_147_483_647) < 2 ** 30 ? 1 : -1);
	const totals = Array.from({length: shuffleCount}, () => {
		const signs = tried[0]?.savings.map(nextSign) ?? [];
		const turned = tried.map(({trust, savings}) => ({
			trust,
			savings: savings.map((seconds, index) => seconds * (signs[index] ?? 1)),
		}));
		return sum(heldOutSavings(turned));
	});
	return quantile(totals, 0.95) ?? 0;
}

/** Undefined if too few recordings have turns. */
export function fitTrust(lossesOf: Losses, triggersSeconds: readonly number[]): TrustFit | undefined {
	const turnCounts = lossesOf(usual, 1).map(turns => turns.length);
	if (turnCounts.filter(Boolean).length < leastRecordingsToFit) return undefined;
	const gross = trusts.flatMap(trust =>
		triggersSeconds.map(seconds => ({trust, savings: lossesOf(trust, seconds).map(turns => -sum(turns))})),
	);
	const byDefault = heldOutSavings(gross.filter(({trust}) => distanceOf(trust) === 0));
	const tried = gross.map(({trust, savings}) => ({
		trust,
		savings: savings.map((seconds, index) => seconds - (byDefault[index] ?? 0)),
	}));
	const savedSeconds = round(sum(heldOutSavings(tried)) / sum(turnCounts), 2);
	const chanceSeconds = round(Math.max(leastSavedSeconds, luckySeconds(tried) / sum(turnCounts)), 2);
	const {trust} = bestOf(tried, index => sum(tried[index]?.savings ?? []));
	return {trust, savedSeconds, chanceSeconds, isAdvised: savedSeconds > chanceSeconds && distanceOf(trust) > 0};
}
