import {round} from '../../common/numbers.js';
import {printable} from '../../text/printable.js';
import {splitWords, spreadWords, textOf, type Span, type Word} from '../../text/words.js';
import type {FinalEvent, FinalWord, RevisionEvent} from '../events.js';

/** A change that is asked for. Without `text` the words stay as they are, and an empty one deletes them. */
export type Correction = Pick<RevisionEvent, 'replaces' | 'speaker' | 'cause'> & {
	text?: string;
	/** In place of `text`, to put back the very words that were there before. */
	words?: FinalWord[];
};

type Revision = Pick<RevisionEvent, 'replaces' | 'words'>;

/** Words whose text stays keep their ids and times. New ones share the time of the words that they replace. */
export function correctedWords(
	old: readonly FinalWord[],
	text: string | undefined,
	numbered: (words: Word[]) => FinalWord[],
): FinalWord[] {
	if (text === undefined) return [...old];
	const corrected: FinalWord[] = [];
	const fresh: string[] = [];
	let next = 0;

	function placeFresh(before: number) {
		const gone = old.slice(next, before);
		const start = gone[0]?.start ?? corrected.at(-1)?.end ?? old[before]?.start ?? 0;
		const end = gone.at(-1)?.end ?? old[before]?.start ?? start;
		const words = spreadWords(fresh.splice(0), start, end);
		corrected.push(...numbered(words.map(word => ({...word, start: round(word.start), end: round(word.end)}))));
	}

	for (const wanted of splitWords(printable(text))) {
		const index = old.findIndex((word, place) => place >= next && word.text === wanted);
		const kept = old[index];
		if (kept) {
			placeFresh(index);
			corrected.push(kept);
			next = index + 1;
		} else {
			fresh.push(wanted);
		}
	}

	placeFresh(old.length);
	return corrected;
}

// Times are rounded to the millisecond.
const roundingSeconds = 0.002;

/**
 * Whether a revision's words have ids of their own, and lie in order between the words that stay, inside the `spoken`
 * time of their utterance. An edited journal's may not.
 */
export function fitsAmong(all: readonly FinalWord[], revision: Revision, spoken: Span): boolean {
	const revised = revisedWords(all, revision);
	if (new Set(revised.map(({id}) => id)).size < revised.length) return false;
	const from = all.findIndex(({id}) => id === revision.replaces[0]);
	const to = from + revision.replaces.length;
	const times = [
		all[from - 1]?.start ?? spoken.start,
		...revision.words.flatMap(({start, end}) => [start, end]),
		all[to]?.end ?? spoken.end,
	];
	return times.every((seconds, index) => seconds + roundingSeconds >= (times[index - 1] ?? 0));
}

/** Applies a revision to a run of words. Its words go where the first of those that it replaces stood. */
export function revisedWords(words: readonly FinalWord[], revision: Revision): FinalWord[] {
	const replaced = new Set(revision.replaces);
	return words.flatMap(word => (word.id === revision.replaces[0] ? revision.words : replaced.has(word.id) ? [] : word));
}

/** Which of the finals each new word belongs in: the one that had it, or else the one that was being spoken then. */
function homesOf(finals: readonly FinalEvent[], words: readonly FinalWord[]): number[] {
	const kept = words.map(({id}) => finals.findIndex(final => final.words.some(word => word.id === id)));
	let home = 0;
	return words.map(({start}, index) => {
		const spoken = finals.findLastIndex(final => final.start <= start);
		// Times can tie, and the order of the words must hold even then.
		const latest = kept.find((place, later) => later >= index && place !== -1) ?? Infinity;
		return (home = Math.max(home, kept[index] === -1 ? Math.min(spoken, latest) : latest));
	});
}

function finalOf(original: FinalEvent, words: FinalWord[], speaker: string | undefined): FinalEvent[] {
	const [first, last] = [words[0], words.at(-1)];
	if (!first || !last) return [];
	return [{...original, text: textOf(words), start: first.start, end: last.end, words, ...(speaker && {speaker})}];
}

/** What each final that a revision touches turns into. A final has one speaker, so a change of speaker can split it. */
export function revisedFinals(finals: readonly FinalEvent[], revision: RevisionEvent): Map<FinalEvent, FinalEvent[]> {
	const replaced = new Set(revision.replaces);
	const isReplaced = ({id}: FinalWord) => replaced.has(id);
	const touched = finals.filter(({words}) => words.some(isReplaced));
	const homes = homesOf(touched, revision.words);
	return new Map(
		touched.map((final, place) => {
			const before = final.words.slice(0, final.words.findIndex(isReplaced));
			const middle = revision.words.filter((_, index) => homes[index] === place);
			const after = final.words.slice(final.words.findLastIndex(isReplaced) + 1);
			const {speaker = final.speaker} = revision;
			if (speaker === final.speaker) return [final, finalOf(final, [...before, ...middle, ...after], speaker)];
			const pieces = [
				finalOf(final, before, undefined),
				finalOf(final, middle, speaker),
				finalOf(final, after, undefined),
			];
			return [final, pieces.flat()];
		}),
	);
}
