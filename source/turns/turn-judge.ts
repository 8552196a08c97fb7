import type {MarkedFrame} from '../audio/frame.js';
import {round} from '../common/numbers.js';
import {
	earnedWaitSeconds,
	isHesitation,
	judgeByProbability,
	judgeByWords,
	type SmartRule,
	type WaitReason,
	type Judgement,
} from './smart-wait.js';

/** `isSoundLate`: the turn was ended before the turn model had answered. */
export type Pause = Judgement & {start: number; seconds: number; isSoundLate?: true};

/** The end of the open utterance, final or not, and when its last word ended. */
export type Tail = {text: string; endSeconds: number};

export type TurnRule = SmartRule & {turnMode: 'silence' | 'smart'};

export type Wait = {elapsedSeconds: number; totalSeconds: number; waitReason?: WaitReason; soundProbability?: number};

type Verdict = {
	wait?: Wait;
	endReason?: 'silence' | 'semantic';
};

type OpenPause = {
	start: number;
	seconds: number;
	text: string;
	hasHadText?: boolean;
	byWords?: Judgement;
	byModel?: Judgement;
	/** The turn model has been asked about it, and has answered if there is a `probability`. */
	sound?: {probability?: number};
	isSoundLate?: true;
	endedAtSeconds?: number;
};

export const minPauseSeconds = 0.15;
// A pause this long is past every trigger, so it is reported without waiting for it to end.
const longPauseSeconds = 5.1;
const rememberedHesitations = 20;
const staleTextSeconds = 0.6;
const lateWordsSeconds = 2.5;
// A recogniser that gives probabilities has given this pause's by then, or has none for it.
const probabilityDueSeconds = 0.45;
// After this many pauses with words and no probability, the provider is taken to be one that gives none.
const maxPausesWithoutProbability = 3;

/** Follows each pause, judges how finished the speaker sounds, and in smart mode says when to end the turn. */
export class TurnJudge {
	readonly #hesitationsSeconds: number[] = [];
	#pause: OpenPause | undefined;
	#pausesWithoutProbability = Infinity;

	constructor(private readonly onPause: (pause: Pause) => void) {}

	/** Applies the model's sentence-end probability for the rest of its pause. It is ignored if speech has resumed. */
	noteSentenceEnd({probability, speechEnd}: {probability: number; speechEnd: number}): void {
		this.#pausesWithoutProbability = 0;
		if (this.#pause?.start === speechEnd) this.#pause.byModel = judgeByProbability(probability);
	}

	/** The turn model has been asked about the pause that began at `speechEnd`, or with `probability` has answered. */
	noteSound({probability, speechEnd}: {probability?: number; speechEnd: number}): void {
		this.#pause ??= {start: speechEnd, seconds: 0, text: ''};
		if (!this.#pause.isSoundLate) this.#pause.sound = {probability};
	}

	/** The tail's text is empty between utterances. */
	push(frame: MarkedFrame, {text, endSeconds}: Tail, rule: TurnRule): Verdict {
		const {silenceTriggerSeconds, turnMode} = rule;
		if (frame.isSpeech) {
			this.finish();
			return {};
		}

		if (frame.silenceSeconds < minPauseSeconds) return {};
		const pause = (this.#pause ??= {start: frame.speechEndSeconds, seconds: 0, text: ''});
		const wasLong = pause.seconds >= longPauseSeconds;
		pause.seconds = frame.silenceSeconds;
		pause.hasHadText ||= text !== '';
		// Text that stops well short of the pause says nothing about how the speech ended.
		if (text && text !== pause.text && endSeconds > pause.start - staleTextSeconds) {
			pause.text = text;
			pause.byWords = judgeByWords(text, this.#hesitationsSeconds);
		}

		if (!wasLong && pause.seconds >= longPauseSeconds) this.#report(pause);
		// Some services send no text during a pause, or none at all for a short reply. The turn must still end.
		const isUnanswered = turnMode === 'smart' && !pause.hasHadText && pause.endedAtSeconds === undefined;
		if ((!text && !isUnanswered) || silenceTriggerSeconds === 0) return {};
		const judgement = this.#judge(pause, pause.byWords ?? judgeByWords('', this.#hesitationsSeconds));
		const elapsedSeconds = round(pause.seconds);
		if (turnMode === 'silence') return {wait: {elapsedSeconds, totalSeconds: silenceTriggerSeconds}};

		const {sound, waitFactor} = judgement;
		const totalSeconds = round(earnedWaitSeconds(judgement, rule));
		const isShortened = sound ? totalSeconds < silenceTriggerSeconds : waitFactor < 1;
		const wait: Wait = sound
			? {
					elapsedSeconds,
					totalSeconds,
					waitReason: isShortened ? 'finished' : 'unfinished',
					soundProbability: sound.soundProbability,
				}
			: {elapsedSeconds, totalSeconds, waitReason: judgement.waitReason};
		// The end would have to wait for the recogniser's reading anyway, so its probability is waited for too.
		if (sound && this.#expectsProbability && !pause.byModel && pause.seconds < probabilityDueSeconds) return {wait};
		// Words can still come after the end, late or too soft for our detector. They get an end of their own.
		const dueSeconds = pause.endedAtSeconds === undefined ? wait.totalSeconds : pause.endedAtSeconds + lateWordsSeconds;
		if (pause.seconds < dueSeconds) return {wait};
		pause.endedAtSeconds = pause.seconds;
		if (pause.sound && !sound) pause.isSoundLate = true;
		return {wait, endReason: isShortened ? 'semantic' : 'silence'};
	}

	/** At the end of the input, the silence after the last word is a pause too. */
	finish(): void {
		if (this.#pause && this.#pause.seconds > 0 && this.#pause.seconds < longPauseSeconds) this.#report(this.#pause);
		this.#pause = undefined;
	}

	get #expectsProbability(): boolean {
		return this.#pausesWithoutProbability < maxPausesWithoutProbability;
	}

	#judge({byModel, sound}: OpenPause, byWords: Judgement): Judgement {
		const judgement = byModel ?? byWords;
		if (sound?.probability === undefined) return judgement;
		const sentenceEndProbability = byModel?.sentenceEndProbability ?? (this.#expectsProbability ? 0.5 : undefined);
		return {
			...judgement,
			sound: {soundProbability: sound.probability, sentenceEndProbability, wordFactor: byWords.waitFactor},
		};
	}

	/**
	 * Reports a finished pause. `waitReason` always comes from the last word, even where a model judged the pause,
	 * since `recommend` uses it to tell a pause inside a sentence.
	 */
	#report(pause: OpenPause): void {
		const {start, seconds, byWords = {waitReason: 'unclear', waitFactor: 1}, byModel, isSoundLate} = pause;
		const judgement = {...this.#judge(pause, byWords), waitReason: byWords.waitReason};
		if (pause.hasHadText && !byModel && seconds >= probabilityDueSeconds) this.#pausesWithoutProbability++;
		if (isHesitation({...judgement, seconds})) this.#hesitationsSeconds.push(seconds);
		if (this.#hesitationsSeconds.length > rememberedHesitations) this.#hesitationsSeconds.shift();
		this.onPause({start: round(start), seconds: round(seconds), ...judgement, ...(isSoundLate && {isSoundLate})});
	}
}
