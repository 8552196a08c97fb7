import {clamp, quantile} from '../common/numbers.js';
import {isDangling, isFiller, isNumeral} from '../text/word-kinds.js';
import {splitWords} from '../text/words.js';
import type {Prosody} from './prosody.js';

/** The main reason for a wait. */
export type Cue = 'question' | 'falling' | 'sentence' | 'unclear' | 'listing' | 'dangling' | 'filler';

/** The wait is the trigger times `waitFactor`. */
export type Judgement = {cue: Cue; waitFactor: number};

// A full stop alone says little, since models put one after nearly anything.
const factors: Record<Cue, number> = {
	question: 0.5,
	falling: 0.6,
	sentence: 1,
	unclear: 1.1,
	listing: 1.6,
	dangling: 2,
	filler: 2,
};

const fallingSemitones = -2;
const fadingDb = -15;
const fadingFactor = 0.9;
const typicalHesitationSeconds = 0.7;
const minHesitations = 4;
const waitLimitsSeconds = {min: 0.25, max: 5};

const isFinished = (cue: Cue) => cue === 'question' || cue === 'sentence' || cue === 'falling';

export const isHesitation = ({cue, seconds}: {cue: Cue; seconds: number}): boolean => !isFinished(cue) && seconds < 2;

function cueOf(text: string, {pitchSemitones}: Prosody): Cue {
	const last = splitWords(text).at(-1) ?? '';
	const isFalling = pitchSemitones <= fallingSemitones;
	if (isFiller(last)) return 'filler';
	if (/[?？؟]\p{P}*$/u.test(last)) return 'question';
	if (isDangling(last)) return 'dangling';
	if (/[,;:、，…—-]$/.test(last)) return 'listing';
	// People read out numbers in groups, and drop their voice only on the last.
	if (isNumeral(last)) return isFalling ? 'unclear' : 'listing';
	if (/[.!。！]\p{P}*$/u.test(last)) return isFalling ? 'falling' : 'sentence';
	return isFalling ? 'sentence' : 'unclear';
}

/** `hesitationsSeconds` are this speaker's recent pauses in mid-thought: someone who takes their time is given it. */
export function judgePause(text: string, prosody: Prosody, hesitationsSeconds: readonly number[]): Judgement {
	const cue = cueOf(text, prosody);
	if (isFinished(cue)) return {cue, waitFactor: factors[cue] * (prosody.energyDb <= fadingDb ? fadingFactor : 1)};
	const usualSeconds = hesitationsSeconds.length >= minHesitations ? quantile(hesitationsSeconds, 0.75) : undefined;
	return {
		cue,
		waitFactor: factors[cue] * clamp((usualSeconds ?? typicalHesitationSeconds) / typicalHesitationSeconds, 0.92, 1.2),
	};
}

export const smartWaitSeconds = (triggerSeconds: number, waitFactor: number): number =>
	clamp(triggerSeconds * waitFactor, Math.min(triggerSeconds, waitLimitsSeconds.min), waitLimitsSeconds.max);
