import {labelOf} from '../../outputs/labels.js';
import type {EndReason} from '../../providers/provider.js';
import type {EndOfUtteranceEvent, FinalEvent, TranslationEvent} from '../../session/events.js';
import {joinText, type Word} from '../../text/words.js';
import type {Mark} from '../../turns/recommend.js';

/** Where a word starts and ends in an entry's text. A disputed word is one that another lane did not hear. */
type Highlight = Readonly<{from: number; to: number; tone: 'doubtful' | 'disputed'}>;

export type PlacedWord = {word: Word; entryId: number; from: number; to: number};

/** One paragraph of the transcript. An entry is replaced, never changed, so that its wrapped lines can be cached. */
export type Entry = Readonly<{
	id: number;
	stream: string;
	utterance: number;
	start: number;
	label: string;
	text: string;
	/** The words that stand out, in order. */
	highlights: readonly Highlight[];
	translation: string;
	/** Set on an entry that holds no speech, but marks where two lanes swapped settings. */
	isSwap?: true;
	end?: {waitSeconds: number; reason: EndReason; mark?: Mark['kind']};
}>;

const maxEntries = 3000;
const maxEntryLength = 600;

// Three in ten of the bundled model's wrong words have a confidence under this, and one in forty of its right ones.
const doubtfulBelow = 0.5;

function withWords(entry: Entry, words: Word[]): {entry: Entry; places: PlacedWord[]} {
	let {text, highlights} = entry;
	const places = words.map(word => {
		text = joinText(text, word.text);
		const span = {from: text.length - word.text.length, to: text.length};
		if ((word.confidence ?? 1) < doubtfulBelow) highlights = [...highlights, {...span, tone: 'doubtful'}];
		return {word, entryId: entry.id, ...span};
	});
	return {entry: {...entry, text, highlights}, places};
}

/** The console's transcript: all streams' utterances, in the order that they began. */
export class Transcript {
	readonly entries: Entry[] = [];
	#nextId = 0;

	/** Returns where each of its words went. */
	addFinal(event: FinalEvent): PlacedWord[] {
		const {stream, utterance, start, words} = event;
		const label = labelOf(event);
		const open = this.entries[this.#indexOf(event)];
		// An endless utterance is broken into paragraphs, or each word would wrap all of it again.
		if (open?.label === label && open.text.length < maxEntryLength * (/[.?!]$/.test(open.text) ? 1 : 2)) {
			const {entry, places} = withWords(open, words);
			this.#change(event, entry);
			return places;
		}

		const empty = {id: this.#nextId++, stream, utterance, start, label, text: '', highlights: [], translation: ''};
		const {entry, places} = withWords(empty, words);
		this.entries.splice(
			this.entries.findLastIndex(other => other.stream === stream || other.start <= start) + 1,
			0,
			entry,
		);
		if (this.entries.length > maxEntries) this.entries.shift();
		return places;
	}

	addSwap(start: number): void {
		this.entries.push({
			id: this.#nextId++,
			stream: '',
			utterance: 0,
			start,
			label: '',
			text: '',
			highlights: [],
			translation: '',
			isSwap: true,
		});
	}

	dispute({entryId, from, to}: PlacedWord): void {
		const index = this.entries.findLastIndex(({id}) => id === entryId);
		const entry = this.entries[index];
		if (!entry) return;
		const highlights = [
			...entry.highlights.filter(other => other.from !== from),
			{from, to, tone: 'disputed' as const},
		];
		this.entries[index] = {...entry, highlights: highlights.sort((a, b) => a.from - b.from)};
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
