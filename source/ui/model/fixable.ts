import {fixableSeconds, recentUtterances} from '../../desk/word-changes.js';
import type {FinalWord} from '../../session/events.js';
import {textOf, wordKey} from '../../text/words.js';
import {doubtfulBelow} from './entries.js';
import type {LaneView} from './lane-view.js';

/** The words from `from` up to `to`, among all of one utterance's. */
export type Phrase = {stream: string; words: FinalWord[]; from: number; to: number};

const isDoubtful = (word: FinalWord | undefined) => (word?.confidence ?? 1) < doubtfulBelow;

export const wordsOfPhrase = ({words, from, to}: Phrase): FinalWord[] => words.slice(from, to);

export const isDoubtfulPhrase = (phrase: Phrase): boolean => wordsOfPhrase(phrase).some(isDoubtful);

/** A phrase's text, and the marks around it, which a fix leaves alone. */
export function partsOf(phrase: Phrase): {lead: string; core: string; tail: string} {
	const [, lead = '', core = '', tail = ''] =
		/^([("“«‘¿¡\s]*)(.*?)([)"”».,;:!?…。，、？！\s]*)$/su.exec(textOf(wordsOfPhrase(phrase))) ?? [];
	return {lead, core, tail};
}

/** Every word that a fix can reach: doubtful ones first, with doubtful neighbours as one, and the newest first. */
export function fixablePhrases(lane: LaneView): Phrase[] {
	const nowOf = (stream: string) => lane.stream(stream).clockSeconds;
	const [doubtful, others]: [Phrase[], Phrase[]] = [[], []];
	for (const {stream, words} of recentUtterances(lane.transcript, nowOf)) {
		for (const [index, word] of words.entries()) {
			if (word.end < nowOf(stream) - fixableSeconds) continue;
			const last = doubtful.at(-1);
			if (isDoubtful(word) && last?.words === words && last.to === index) last.to++;
			else (isDoubtful(word) ? doubtful : others).push({stream, words, from: index, to: index + 1});
		}
	}

	return [...doubtful.reverse(), ...others.reverse()];
}

/** The places where the typed words were said. The last of them may be unfinished. */
export function phrasesLike(typed: string, all: readonly Phrase[]): readonly Phrase[] {
	const wanted = wordKey(typed);
	if (!wanted) return all;
	const starts = all.flatMap(phrase =>
		wordsOfPhrase(phrase).map((_, offset) => ({...phrase, from: phrase.from + offset})),
	);
	return starts.flatMap(phrase => {
		let key = '';
		let to = phrase.from;
		while (key.length < wanted.length && wanted.startsWith(key) && to < phrase.words.length)
			key += wordKey(phrase.words[to++]?.text ?? '');
		return key.startsWith(wanted) ? {...phrase, to} : [];
	});
}
