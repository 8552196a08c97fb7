import {labelOf} from '../../outputs/labels.js';
import type {EndReason} from '../../providers/provider.js';
import type {EndOfUtteranceEvent, FinalEvent, TranslationEvent} from '../../session/events.js';
import {joinText, type Word} from '../../text/words.js';
import type {Mark} from '../../turns/recommend.js';

/** Replaced, never changed, so that its wrapped lines can be cached. */
export type Entry = Readonly<{
	id: number;
	stream: string;
	utterance: number;
	start: number;
	label: string;
	text: string;
	/** Where each doubtful word starts and ends in `text`. */
	doubts: ReadonlyArray<readonly [from: number, to: number]>;
	translation: string;
	end?: {waitSeconds: number; reason: EndReason; mark?: Mark['kind']};
}>;

const maxEntries = 3000;
const maxEntryLength = 600;

// Under this are three in ten of the bundled model's wrong words, and one in forty of its right ones.
const doubtfulBelow = 0.5;

function withWords(entry: Pick<Entry, 'text' | 'doubts'>, words: Word[]): Pick<Entry, 'text' | 'doubts'> {
	let {text, doubts} = entry;
	for (const {text: word, confidence = 1} of words) {
		text = joinText(text, word);
		if (confidence < doubtfulBelow) doubts = [...doubts, [text.length - word.length, text.length]];
	}

	return {text, doubts};
}

/** The console's transcript: all streams' utterances, in the order that they began. */
export class Transcript {
	readonly entries: Entry[] = [];
	#nextId = 0;

	addFinal(event: FinalEvent): void {
		const {stream, utterance, start, words} = event;
		const label = labelOf(event);
		const open = this.entries[this.#indexOf(event)];
		// An endless utterance is broken into paragraphs, or each word would wrap all of it again.
		if (open?.label === label && open.text.length < maxEntryLength * (/[.?!]$/.test(open.text) ? 1 : 2)) {
			return this.#change(event, withWords(open, words));
		}

		const index = this.entries.findLastIndex(entry => entry.stream === stream || entry.start <= start) + 1;
		this.entries.splice(index, 0, {
			id: this.#nextId++,
			stream,
			utterance,
			start,
			label,
			...withWords({text: '', doubts: []}, words),
			translation: '',
		});
		if (this.entries.length > maxEntries) this.entries.shift();
	}

	setEnd(event: EndOfUtteranceEvent, mark?: Mark['kind']): void {
		this.#change(event, {end: {waitSeconds: Math.max(0, event.at - event.end), reason: event.reason, mark}});
	}

	addTranslation(event: TranslationEvent): void {
		this.#change(event, {translation: joinText(this.entries[this.#indexOf(event)]?.translation ?? '', event.text)});
	}

	#indexOf({stream, utterance}: {stream: string; utterance: number}): number {
		const index = this.entries.findLastIndex(entry => entry.stream === stream && entry.utterance <= utterance);
		return this.entries[index]?.utterance === utterance ? index : -1;
	}

	#change(event: {stream: string; utterance: number}, changes: Partial<Entry>): void {
		const index = this.#indexOf(event);
		const entry = this.entries[index];
		if (entry) this.entries[index] = {...entry, ...changes};
	}
}
