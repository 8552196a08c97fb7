// Smart mode's rule where a model has heard how the turn sounds. Its numbers were picked on real turns to a voice
// agent, and must not be fitted to scripted calls: docs/tuning.md says why.
import {clamp} from '../common/numbers.js';

/** 1 is the rule as it ships, and 0 ignores that cue. */
export type Trust = {turnSoundTrust?: number; turnWordsTrust?: number};

export type Cues = {
	/** The turn model's chance that the turn is over. */
	soundProbability: number;
	/** The recogniser's chance that the sentence is over. Without one, `wordFactor` speaks for the words. */
	sentenceEndProbability?: number;
	/** The wait that the last word alone would earn, as a multiple of the trigger. */
	wordFactor: number;
};

export const soundFactorLimits = {min: 0.3, max: 3};
export const longestSoundWaitSeconds = 2.8;

// The log-odds at which a cue leaves the wait at the trigger.
const evenLogOdds = 1;

function logOddsOf(probability: number): number {
	const held = clamp(probability, 1e-4, 1 - 1e-4);
	return Math.log(held / (1 - held));
}

/** The wait, as a multiple of the trigger. */
export function soundFactor(cues: Cues, {turnSoundTrust = 1, turnWordsTrust = 1}: Trust): number {
	const {soundProbability, sentenceEndProbability, wordFactor} = cues;
	const sound = turnSoundTrust * (logOddsOf(soundProbability) - evenLogOdds);
	const factor =
		sentenceEndProbability === undefined
			? wordFactor ** (turnWordsTrust / 2) * Math.exp(-0.15 * sound)
			: Math.exp(-0.25 * (turnWordsTrust * (logOddsOf(sentenceEndProbability) - evenLogOdds) + sound / 2));
	return clamp(factor, soundFactorLimits.min, soundFactorLimits.max);
}
