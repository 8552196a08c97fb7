import type {Word} from '../../text/words.js';

export type SpokenWord = Word & {speaker?: string};

/** A final event has one speaker, so this makes one event for each run of words by the same speaker. */
export function finalsBySpeaker(words: readonly SpokenWord[]): Array<{type: 'final'; words: Word[]; speaker?: string}> {
	const finals: ReturnType<typeof finalsBySpeaker> = [];
	for (const word of words) {
		const last = finals.at(-1);
		if (last && last.speaker === word.speaker) last.words.push(word);
		else finals.push({type: 'final', words: [word], speaker: word.speaker});
	}

	return finals;
}
