import {middleOf, type Word} from '../text/words.js';
import {earnedWaitSeconds} from './smart-wait.js';
import type {Pause, TurnRule} from './turn-judge.js';

/** `pause` and `waitSeconds` are absent for a last utterance that nothing has ended. */
export type Split = {words: Word[]; pause?: Pause; waitSeconds?: number};

// Pauses are reported to the millisecond.
const roundingSeconds = 0.0005;

/** How these words would have been split into utterances under another rule. */
export function splitUtterances(words: readonly Word[], pauses: readonly Pause[], rule: TurnRule): Split[] {
	const triggerSeconds = rule.silenceTriggerSeconds;
	const splits: Split[] = [];
	let from = 0;
	let to = 0;
	for (const pause of triggerSeconds > 0 ? pauses : []) {
		const waitSeconds = rule.turnMode === 'smart' ? earnedWaitSeconds(pause, rule) : triggerSeconds;
		if (pause.seconds + roundingSeconds < waitSeconds) continue;
		for (
			let word = words[to];
			word && middleOf(word) < pause.start + Math.min(0.1, pause.seconds / 2);
			word = words[to]
		)
			to++;
		if (to > from) splits.push({words: words.slice(from, to), pause, waitSeconds});
		from = to;
	}

	return from < words.length ? [...splits, {words: words.slice(from)}] : splits;
}

/** Counts of pauses by length. The last bin also takes all longer ones. */
export function histogram(
	pauses: ReadonlyArray<Pick<Pause, 'seconds'>>,
	binSeconds: number,
	binCount: number,
): number[] {
	const counts = Array.from({length: binCount}, () => 0);
	for (const {seconds} of pauses) {
		const bin = Math.min(binCount - 1, Math.floor((seconds + roundingSeconds) / binSeconds));
		counts[bin] = (counts[bin] ?? 0) + 1;
	}

	return counts;
}
