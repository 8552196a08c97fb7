import {splitWords, wordKey} from '../text/words.js';
import type {LaneEvent} from './events.js';

/** Words that were shown and then taken back, and words that became final. */
export type ErasureCounts = {erasedWords: number; finalWords: number};

const keysOf = (text: string) => splitWords(text).map(wordKey).filter(Boolean);

/** Normalised erasure (Arivazhagan et al., arXiv 1912.03393), which tells how much partials flicker. */
export const erasureOf = ({erasedWords, finalWords}: ErasureCounts): number | undefined =>
	finalWords > 0 ? erasedWords / finalWords : undefined;

/** Counts, at each update, the words of the old text beyond its common prefix with the new. Case and marks do not count. */
export class Erasure implements ErasureCounts {
	erasedWords = 0;
	finalWords = 0;
	/** For each stream, the words on show past its finals, and a partial that another of the same moment may replace unseen. */
	readonly #streams = new Map<string, {shown: string[]; next?: {keys: string[]; at: number}}>();

	take(event: LaneEvent): void {
		if (event.type !== 'partial' && event.type !== 'final' && event.type !== 'end_of_utterance') return;
		const stream = this.#streams.get(event.stream) ?? {shown: []};
		this.#streams.set(event.stream, stream);
		if (stream.next && stream.next.at !== event.at) stream.shown = this.#replaced(stream.shown, stream.next.keys);
		stream.next = undefined;
		if (event.type === 'end_of_utterance') return void (stream.shown = this.#replaced(stream.shown, []));
		const keys = keysOf(event.text);
		if (event.type === 'partial') return void (stream.next = {keys, at: event.at});
		// A final and the partial after it are one update, so words past a final that agrees are not yet taken back.
		const isPrefix = keys.every((key, index) => key === stream.shown[index]);
		if (!isPrefix) this.#replaced(stream.shown, keys);
		stream.shown = isPrefix ? stream.shown.slice(keys.length) : [];
		this.finalWords += keys.length;
	}

	#replaced(old: string[], fresh: string[]): string[] {
		const kept = old.findIndex((key, index) => key !== fresh[index]);
		if (kept !== -1) this.erasedWords += old.length - kept;
		return fresh;
	}
}
