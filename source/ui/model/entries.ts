import type {EndReason} from '../../providers/provider.js';
import type {FinalEvent, FinalWord, MarkEvent, TranslationEvent} from '../../session/events.js';
import type {Passage, Transcript} from '../../session/transcript/transcript.js';
import {joinText, textOf} from '../../text/words.js';
import type {Mark} from '../../turns/recommend.js';

/** Where a word starts and ends in an entry's text. A disputed word is one that another lane did not hear. */
type Highlight = Readonly<{from: number; to: number; tone: 'doubtful' | 'disputed'}>;

/** One speaker's paragraph on screen. An entry is replaced, never changed, so that its wrapped lines can be cached. */
export type Entry = Readonly<{
	id: number;
	start: number;
	label: string;
	text: string;
	/** The words that stand out, in order. */
	highlights: readonly Highlight[];
	/** One for each language. */
	translations: readonly string[];
	/** Set on the operator's own words. */
	isMessage?: true;
	/** Set on an entry that holds no speech, but marks where two lanes swapped settings. */
	isSwap?: true;
	end?: {waitSeconds: number; reason: EndReason; mark?: Mark['kind']};
}>;

const maxMarks = 1000;
const maxSwaps = 100;

// Three in ten of the bundled model's wrong words have a confidence under this, and one in forty of its right ones.
export const doubtfulBelow = 0.5;

const keyOf = ({stream, utterance}: {stream: string; utterance: number}) => `${utterance} ${stream}`;

function runsBySpeaker(finals: readonly FinalEvent[]): FinalEvent[][] {
	const runs: FinalEvent[][] = [];
	for (const final of finals) {
		const run = runs.at(-1);
		if (run && run[0]?.speaker === final.speaker) run.push(final);
		else runs.push([final]);
	}

	return runs;
}

function byLanguage(translations: readonly TranslationEvent[]): string[] {
	const codes = [...new Set(translations.map(({language}) => language))].sort();
	const textIn = (code: string) => textOf(translations.filter(({language}) => language === code));
	return codes.filter(textIn).map(code => (codes.length > 1 ? `[${code}] ${textIn(code)}` : textIn(code)));
}

/** A transcript as the console shows it, with what only the console knows: marks, disputes and swaps. */
export class Entries {
	/** Always the same array, since the scroll position is kept by it. */
	readonly #list: Entry[] = [];
	readonly #cache = new WeakMap<Passage, Entry[]>();
	readonly #disputed = new WeakSet<FinalWord>();
	readonly #marks = new Map<string, Mark['kind']>();
	readonly #swaps: Entry[] = [];
	#listedVersion = -1;

	constructor(private readonly transcript: Transcript) {}

	get list(): readonly Entry[] {
		if (this.#listedVersion === this.transcript.version) return this.#list;
		this.#listedVersion = this.transcript.version;
		this.#list.length = 0;
		const swaps = [...this.#swaps];
		for (const passage of this.transcript.passages) {
			while (swaps[0] && swaps[0].start <= passage.start) this.#list.push(...swaps.splice(0, 1));
			const entries = this.#cache.get(passage) ?? this.#entriesOf(passage);
			this.#cache.set(passage, entries);
			for (const entry of entries) this.#list.push(entry);
		}

		this.#list.push(...swaps);
		return this.#list;
	}

	addSwap(start: number): void {
		const id = (this.#swaps.at(-1)?.id ?? 0) - 1;
		const swap = {id, start, label: '', text: '', highlights: [], translations: [], isSwap: true} as const;
		if (this.#swaps.push(swap) > maxSwaps) this.#swaps.shift();
		this.#listedVersion = -1;
	}

	dispute(word: FinalWord): void {
		this.#disputed.add(word);
		this.#redo(({finals}) => finals.some(({words}) => words.includes(word)));
	}

	mark(event: MarkEvent): void {
		this.#marks.set(keyOf(event), event.kind);
		const [oldest] = this.#marks.keys();
		if (oldest && this.#marks.size > maxMarks) this.#marks.delete(oldest);
		this.#redo(passage => keyOf(passage) === keyOf(event));
	}

	#redo(isAffected: (passage: Passage) => boolean): void {
		const passage = this.transcript.passages.findLast(isAffected);
		if (passage) this.#cache.delete(passage);
		this.#listedVersion = -1;
	}

	#entriesOf(passage: Passage): Entry[] {
		const {id, start, message} = passage;
		if (message) return [{id, start, label: '', text: message.text, highlights: [], translations: [], isMessage: true}];
		const runs = runsBySpeaker(passage.finals);
		return runs.map((finals, index) => {
			const [first = passage] = finals;
			const [end, translations] = index === runs.length - 1 ? [passage.end, passage.translations] : [undefined, []];
			return {
				// The fraction keeps the id apart from the next passage's.
				id: passage.id + index / (index + 1),
				start: first.start,
				label: this.transcript.names.labelOf(first),
				...this.#laidOut(finals.flatMap(({words}) => words)),
				translations: byLanguage(translations),
				end: end && {waitSeconds: Math.max(0, end.at - end.end), reason: end.reason, mark: this.#marks.get(keyOf(end))},
			};
		});
	}

	#laidOut(words: readonly FinalWord[]): Pick<Entry, 'text' | 'highlights'> {
		let text = '';
		const highlights: Highlight[] = [];
		for (const word of words) {
			text = joinText(text, word.text);
			const tone = this.#disputed.has(word) ? 'disputed' : (word.confidence ?? 1) < doubtfulBelow && 'doubtful';
			if (tone) highlights.push({from: text.length - word.text.length, to: text.length, tone});
		}

		return {text, highlights};
	}
}
