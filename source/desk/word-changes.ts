// Works out the smallest revisions that turn an utterance's words into others.
import type {FinalWord} from '../session/events.js';
import type {Passage, Transcript} from '../session/transcript/transcript.js';
import {textOf, type Word} from '../text/words.js';

/** Neighbouring words, and the text that is to stand in their place. */
export type WordChange = {old: FinalWord[]; text: string};

/** `openers` has the id of each passage's first word. */
export type RecentUtterance = {stream: string; words: FinalWord[]; openers: number[]};

/** How far back a fix reaches. */
export const fixableSeconds = 300;

export const wordsIn = (passages: readonly Passage[]): FinalWord[] =>
	passages.flatMap(({finals}) => finals.flatMap(({words}) => words));

/** The utterances that have a word within reach of a fix. `nowOf` gives a stream's clock. */
export function recentUtterances(transcript: Transcript, nowOf: (stream: string) => number): RecentUtterance[] {
	const utterances = new Map<string, RecentUtterance>();
	for (const passage of transcript.passages) {
		const {stream, utterance, finals} = passage;
		if (passage.message || (finals.at(-1)?.end ?? -Infinity) < nowOf(stream) - fixableSeconds) continue;
		const key = `${utterance} ${stream}`;
		const {words = [], openers = []} = utterances.get(key) ?? {};
		const own = wordsIn([passage]);
		utterances.set(key, {stream, words: [...words, ...own], openers: [...openers, own[0]?.id ?? -1]});
	}

	return [...utterances.values()];
}

/** In `wanted`, a word that stays has its old id and text. */
export function changesBetween(words: readonly FinalWord[], wanted: ReadonlyArray<Word & {id?: number}>): WordChange[] {
	const places = new Map(words.map((word, place) => [word.id, place]));
	const changes: WordChange[] = [];
	let from = 0;
	let fresh: Word[] = [];

	function endRun(to: number) {
		const old = words.slice(from, to);
		if (textOf(old) !== textOf(fresh) && old.length > 0) changes.push({old, text: textOf(fresh)});
		[from, fresh] = [to + 1, []];
	}

	for (const word of wanted) {
		const place = places.get(word.id ?? -1);
		if (place !== undefined && words[place]?.text === word.text) endRun(place);
		else fresh.push(word);
	}

	endRun(words.length);
	return changes;
}

/** A deletion takes in a word that stays, if there is one, so that an undo has a place to put the words back. */
export function anchored({old, text}: WordChange, {words, openers}: RecentUtterance): WordChange {
	const from = words.findIndex(({id}) => id === old[0]?.id);
	const [before, after] = [words[from - 1], words[from + old.length]];
	if (text) return {old, text};
	// Words come back beside their anchor, so it should be in their own passage.
	const opensPassage = openers.includes(old[0]?.id ?? -1) && after && !openers.includes(after.id);
	if (before && !opensPassage) return {old: [before, ...old], text: before.text};
	return after ? {old: [...old, after], text: after.text} : {old, text};
}
