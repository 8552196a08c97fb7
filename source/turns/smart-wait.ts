import {clamp, quantile} from '../common/numbers.js';
import {isDangling, isFiller, isNumeral} from '../text/word-kinds.js';
import {splitWords} from '../text/words.js';
import {longestSoundWaitSeconds, soundFactor, soundFactorLimits, type Cues, type Trust} from './sound-wait.js';

/** The main reason for a wait. The first two come from the model's own probability, and the rest from the last word. */
export type WaitReason =
	'finished' | 'unfinished' | 'question' | 'sentence' | 'unclear' | 'listing' | 'dangling' | 'filler';

/** By the words alone, the wait is the trigger times `waitFactor`. `sound` is there if the turn model answered in time. */
export type Judgement = {waitReason: WaitReason; waitFactor: number; sentenceEndProbability?: number; sound?: Cues};

export type SmartRule = Trust & {silenceTriggerSeconds: number; turnModel?: string};

/**
 * The wait equals the trigger when the log-odds of a sentence end are `evenLogOdds`. Each unit above that shortens it
 * by `sharePerLogOdds` of the trigger, and each unit below lengthens it.
 */
export type ProbabilityRule = {evenLogOdds: number; sharePerLogOdds: number};

/** `npm run bench -- smart` fits these two, and scores them on calls that they were not fitted to. */
export const probabilityRule: ProbabilityRule = {evenLogOdds: 2, sharePerLogOdds: 0.25};

// Wait factors by the last word, for a provider that gives no probability. A full stop does not shorten the wait, since
// models put one after nearly anything.
const wordFactors = {question: 0.5, sentence: 1, unclear: 1.1, listing: 1.6, dangling: 2, filler: 2};

const factorLimits = {min: 0.5, max: 2};
const typicalHesitationSeconds = 0.7;
const maxPatience = 1.2;
const minHesitations = 4;
const waitLimitsSeconds = {min: 0.25, max: 5};

const isFinished = (waitReason: WaitReason) => waitReason === 'question' || waitReason === 'sentence';

export const isHesitation = ({waitReason, seconds}: {waitReason: WaitReason; seconds: number}): boolean =>
	!isFinished(waitReason) && seconds < 2;

function waitReasonOf(text: string): keyof typeof wordFactors {
	const last = splitWords(text).at(-1) ?? '';
	if (isFiller(last)) return 'filler';
	if (/[?？؟]\p{P}*$/u.test(last)) return 'question';
	if (isDangling(last)) return 'dangling';
	// A final digit suggests that more is coming, since people read out numbers in groups.
	if (/[,;:、，…—-]$/.test(last) || isNumeral(last)) return 'listing';
	return /[.!。！]\p{P}*$/u.test(last) ? 'sentence' : 'unclear';
}

/** `hesitationsSeconds` are this speaker's recent pauses in mid-thought: someone who takes their time is given it. */
export function judgeByWords(text: string, hesitationsSeconds: readonly number[]): Judgement {
	const waitReason = waitReasonOf(text);
	if (isFinished(waitReason)) return {waitReason, waitFactor: wordFactors[waitReason]};
	const usualSeconds = hesitationsSeconds.length >= minHesitations ? quantile(hesitationsSeconds, 0.75) : undefined;
	const patience = clamp((usualSeconds ?? typicalHesitationSeconds) / typicalHesitationSeconds, 0.92, maxPatience);
	return {waitReason, waitFactor: wordFactors[waitReason] * patience};
}

export function judgeByProbability(sentenceEndProbability: number, rule = probabilityRule): Judgement {
	const probability = clamp(sentenceEndProbability, 1e-6, 1 - 1e-6);
	const logOdds = Math.log(probability / (1 - probability));
	const waitFactor = clamp(1 - rule.sharePerLogOdds * (logOdds - rule.evenLogOdds), factorLimits.min, factorLimits.max);
	return {waitReason: waitFactor < 1 ? 'finished' : 'unfinished', waitFactor, sentenceEndProbability};
}

export const smartWaitSeconds = (triggerSeconds: number, waitFactor: number): number =>
	clamp(triggerSeconds * waitFactor, Math.min(triggerSeconds, waitLimitsSeconds.min), waitLimitsSeconds.max);

// A trigger that is itself longer than the limit is still waited for.
const soundWaitSeconds = (triggerSeconds: number, factor: number) =>
	Math.min(smartWaitSeconds(triggerSeconds, factor), Math.max(triggerSeconds, longestSoundWaitSeconds));

/** The wait that a pause earns. A live turn and a what-if both ask here, so they cannot differ. */
export function earnedWaitSeconds(
	{waitFactor, sound}: Pick<Judgement, 'waitFactor' | 'sound'>,
	rule: SmartRule,
): number {
	return sound && rule.turnModel !== 'none'
		? soundWaitSeconds(rule.silenceTriggerSeconds, soundFactor(sound, rule))
		: smartWaitSeconds(rule.silenceTriggerSeconds, waitFactor);
}

/** The longest wait that smart mode can choose for this trigger. */
export const longestSmartWaitSeconds = (triggerSeconds: number, hearsTurns: boolean): number =>
	Math.max(
		smartWaitSeconds(triggerSeconds, wordFactors.dangling * maxPatience),
		hearsTurns ? soundWaitSeconds(triggerSeconds, soundFactorLimits.max) : 0,
	);
