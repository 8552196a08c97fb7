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

/** With no wait, the turn was missed. */
export type Outcome = {cutOffs: End[]; waitSeconds?: number};

// Labelled edges are only so exact.
const startSlackSeconds = 0.2;
const endSlackSeconds = 0.1;

export const missedAfterSeconds = 3;

/** How many seconds of waiting one false cut-off is taken to be worth. */
export const cutOffCostSeconds = 2;

/** A slow provider's end can arrive after the speaker has gone on, or even finished. It still belongs to its pause. */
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
