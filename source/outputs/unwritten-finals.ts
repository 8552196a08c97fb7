import {warning, type Notice} from '../common/notice.js';
import type {FinalEvent, WrittenEvent} from '../session/events.js';
import type {Transcript} from '../session/transcript/transcript.js';

// Well under what the transcript holds, so that an endless utterance is written before any of it is forgotten.
const maxUnwrittenWords = 1000;

/** For an output that cannot take text back: finals wait in the transcript until their utterance ends, for revisions. */
export class UnwrittenFinals {
	/** For each stream with finals still to write, the transcript's bookmark before the first of them. */
	readonly #bookmarks = new Map<string, number>();

	constructor(private readonly transcript: Transcript) {}

	/** Returns what to write in place of this event, which the transcript must already have taken. */
	take(event: WrittenEvent): WrittenEvent[] {
		if (event.type === 'end_of_utterance') return [...this.#release(event.stream), event];
		if (event.type !== 'final') return [event];
		const {bookmark} = this.transcript;
		if (!this.#bookmarks.has(event.stream)) this.#bookmarks.set(event.stream, bookmark - event.words.length);
		return [...this.#bookmarks].flatMap(([stream, from]) =>
			bookmark - from > maxUnwrittenWords ? this.#release(stream) : [],
		);
	}

	/** Whether a revision is in time to be written. */
	holds({stream, utterance}: {stream: string; utterance: number}): boolean {
		const from = this.#bookmarks.get(stream);
		const first = this.transcript.passages.find(
			passage => passage.stream === stream && passage.utterance === utterance,
		);
		return from !== undefined && first !== undefined && first.id >= from;
	}

	releaseAll(): FinalEvent[] {
		return [...this.#bookmarks.keys()].flatMap(stream => this.#release(stream));
	}

	#release(stream: string): FinalEvent[] {
		const from = this.#bookmarks.get(stream);
		this.#bookmarks.delete(stream);
		return from === undefined ? [] : this.transcript.finalsBetween(stream, from);
	}
}

export const revisionMissed: Notice = warning(
	'revision_missed',
	'Some words were revised after stdout had them. For the revised text, use --format jsonl, or --save and `livecap export`.',
);
