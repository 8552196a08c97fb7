// Scores one setting's ends of utterance against the turns of a recording.
import type {Span} from '../text/words.js';

export type Turn = Span;

export type End = {
	/** When the speech before it stopped. */
	speechEnd: number;
	/** When the speaker went on. Absent at the end of the recording. */
	resumed?: number;
	/** When the event came. */
	at: number;
};

/** `cutOffs` are the ends that came inside the turn. `waitSeconds` is absent if the turn's own end was missed. */
export type Outcome = {cutOffs: End[]; waitSeconds?: number};

// Labelled turn edges are inexact, so an end this close to an edge does not count as a cut-off.
const startSlackSeconds = 0.2;
const endSlackSeconds = 0.1;

export const missedAfterSeconds = 3;

/** How many seconds of waiting one false cut-off is taken to be worth. */
export const cutOffCostSeconds = 2;

export const lostSecondsOf = ({cutOffs, waitSeconds = missedAfterSeconds}: Outcome): number =>
	waitSeconds + cutOffCostSeconds * cutOffs.length;

/**
 * When an end counts as decided. A slow provider's end can arrive after the speaker has gone on, or even finished, but
 * it still belongs to its pause, so the time is capped at when speech resumed.
 */
const decidedSeconds = (end: End | undefined) => (end ? Math.min(end.at, end.resumed ?? Infinity) : Infinity);

/** Both lists are in order of time. */
export function outcomesOf(ends: readonly End[], turns: readonly Turn[]): Outcome[] {
	let first = 0;
	return turns.map(({start, end}) => {
		while (decidedSeconds(ends[first]) <= start + startSlackSeconds) first++;
		let next = first;
		while (decidedSeconds(ends[next]) < end - endSlackSeconds) next++;
		const waitSeconds = (ends[next]?.at ?? Infinity) - end;
		return {cutOffs: ends.slice(first, next), ...(waitSeconds < missedAfterSeconds && {waitSeconds})};
	});
}
