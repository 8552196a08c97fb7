// Turns for a recording that has no labels: from the other party's answers, or else from the punctuation.
import {quantile} from '../common/numbers.js';
import {middleOf, secondsOf, type Span, type Word} from '../text/words.js';
import type {Turn} from './outcomes.js';
import {isHesitation, judgeByWords} from './smart-wait.js';

/** A stretch of speech between two pauses, and its loudest frame. */
export type Speech = Span & {peakDb: number};

// Stretches closer than this are one remark.
const sameRemarkSeconds = 0.5;
// Anything shorter is a click or a breath.
const minRemarkSeconds = 0.15;
const maxBackchannelSeconds = 0.7;
// After a real answer, even a short one, the first speaker takes longer than this to go on.
const backchannelResumeSeconds = 0.7;
// Sound this far under a channel's usual speech is the other side leaking in, or the room.
const leakBelowDb = 18;

function remarksOf(speech: readonly Speech[]): Span[] {
	const usualDb =
		quantile(
			speech.map(({peakDb}) => peakDb),
			0.8,
		) ?? 0;
	const remarks: Span[] = [];
	for (const {start, end} of speech.filter(({peakDb}) => peakDb > usualDb - leakBelowDb)) {
		const last = remarks.at(-1);
		if (last && start - last.end < sameRemarkSeconds) last.end = end;
		else remarks.push({start, end});
	}

	return remarks.filter(({start, end}) => end - start >= minRemarkSeconds);
}

/** A turn lasts until the other party answers. A short "mm-hm" that the speaker talks on through is no answer. */
export function turnsFromAnswers(own: readonly Speech[], other: readonly Speech[]): Turn[] {
	const answers = remarksOf(other);
	const turns: Turn[] = [];
	let nextAnswer = 0;
	for (const remark of remarksOf(own)) {
		let wasAnswered = false;
		for (let answer = answers[nextAnswer]; answer && answer.start < remark.start; answer = answers[++nextAnswer]) {
			const isShort = answer.end - answer.start <= maxBackchannelSeconds;
			const isTalkedOver =
				answer.end < (turns.at(-1)?.end ?? 0) || remark.start - answer.end < backchannelResumeSeconds;
			wasAnswered ||= !(isShort && isTalkedOver);
		}

		const open = wasAnswered ? undefined : turns.at(-1);
		if (open) open.end = remark.end;
		else turns.push({...remark});
	}

	return turns;
}

/** The share of one channel's speech during which the other has speech too. Near 1, they are the same audio. */
export function sharedShare(own: readonly Speech[], other: readonly Speech[]): number {
	const [mine = [], theirs = []] = [own, other].map(remarksOf);
	let sharedSeconds = 0;
	for (let [a, b] = [0, 0]; mine[a] && theirs[b];) {
		const [left, right] = [mine[a], theirs[b]] as [Span, Span];
		sharedSeconds += Math.max(0, Math.min(left.end, right.end) - Math.max(left.start, right.start));
		if (left.end < right.end) a++;
		else b++;
	}

	return sharedSeconds / (secondsOf(mine) || 1);
}

/** A guess, for want of anything better: a turn ends at a long pause, or at a pause after the end of a sentence. */
export function turnsFromSentences(speech: readonly Speech[], words: readonly Word[]): Turn[] {
	const turns: Turn[] = [];
	let start: number | undefined;
	let wordCount = 0;
	for (const [index, stretch] of speech.entries()) {
		const resumed = speech[index + 1]?.start ?? Infinity;
		const countBefore = wordCount;
		const limit = stretch.end + Math.min(0.1, (resumed - stretch.end) / 2);
		for (let word = words[wordCount]; word && middleOf(word) < limit; word = words[wordCount]) wordCount++;
		if (wordCount > countBefore) start ??= stretch.start;
		const {waitReason} = judgeByWords(words[wordCount - 1]?.text ?? '', []);
		if (start === undefined || isHesitation({waitReason, seconds: resumed - stretch.end})) continue;
		turns.push({start, end: stretch.end});
		start = undefined;
	}

	return turns;
}
