import type {FinalEvent, FinalWord, PartialEvent, RevisionEvent} from '../../session/events.js';
import type {Voice} from '../../session/transcript/names.js';
import {endsSentence} from '../../text/sentences.js';
import {splitWords, textOf} from '../../text/words.js';
import {LineList, recentLineCount, type Line} from './line-list.js';

type SpokenLine = Line & {words: FinalWord[]};

type SpeakersWord = {word: FinalWord; speaker: string | undefined};

/** Gives a line its id and its age. */
export type Stamper = () => Pick<Line, 'id' | 'addedMs'>;

const breakAtCommaLength = 240;
const maxLineLength = 400;

function breaksBefore({text}: Line, nextWord: string): boolean {
	if (!text) return false;
	const lastWord = splitWords(text.slice(-40)).at(-1) ?? '';
	return endsSentence(lastWord, nextWord) || text.length > (/[,;:]$/.test(text) ? breakAtCommaLength : maxLineLength);
}

/** Lays out speech a sentence to a line, whatever the size of the provider's finals. Lines still being spoken come last. */
export class SpokenLines extends LineList<SpokenLine> {
	readonly #open = new Map<string, SpokenLine>();
	/** Of each open utterance's last word. A partial has no speaker of its own. */
	readonly #speakers = new Map<string, string | undefined>();

	constructor(
		historyMs: number,
		private readonly stamp: Stamper,
	) {
		super(historyMs);
	}

	isOpen(line: Line): boolean {
		return this.#open.get(line.stream) === line;
	}

	override cut(): void {
		super.cut();
		this.#open.clear();
		this.#speakers.clear();
	}

	addFinal(event: FinalEvent): void {
		for (const word of event.words) {
			const line = this.#lineFor(event, word.text, word.start);
			line.words.push(word);
			line.language = event.language;
			line.text = textOf([line, word]);
			this.#speakers.set(event.stream, event.speaker);
		}

		this.#bringDown();
	}

	showPartial({stream, text, start}: PartialEvent): void {
		if (!text && !this.#open.has(stream)) return;
		this.#lineFor({stream, speaker: this.#speakers.get(stream)}, splitWords(text)[0], start).partial = text;
		this.#bringDown();
	}

	endUtterance(stream: string): void {
		const open = this.#open.get(stream);
		if (open && !open.text && !open.partial) this.all = this.all.filter(line => line !== open);
		this.#open.delete(stream);
		this.#speakers.delete(stream);
		this.#bringDown();
	}

	addMessage(line: Line): void {
		this.all.push({...line, words: []});
		this.#bringDown();
	}

	/** New words are shown only in place of words that are all on show, since they could give away one that is not. */
	revise(revision: RevisionEvent): void {
		const replaced = new Set(revision.replaces);
		const touched = this.all.filter(
			({stream, words}) => stream === revision.stream && words.some(({id}) => replaced.has(id)),
		);
		const shown = new Set(touched.flatMap(({words}) => words.map(({id}) => id)));
		const isAllShown = revision.replaces.every(id => shown.has(id));
		let fresh = revision.words.filter(({id}) => isAllShown || shown.has(id));
		for (const [index, line] of touched.entries()) {
			// A word stays on the line that it was spoken in.
			const next = touched[index + 1]?.words[0];
			const count = fresh.findIndex(({id, start}) => next && (id === next.id || start >= next.start));
			const own = count === -1 ? fresh : fresh.slice(0, count);
			fresh = fresh.slice(own.length);
			const {speaker = line.speaker} = revision;
			const first = line.words.find(({id}) => replaced.has(id));
			this.#layOutAgain(
				line,
				line.words.flatMap(word => {
					if (word === first) return own.map(each => ({word: each, speaker}));
					return replaced.has(word.id) ? [] : {word, speaker: line.speaker};
				}),
			);
		}

		this.#bringDown();
	}

	/** Puts these words in place of a line's, on as many lines as they have speakers. */
	#layOutAgain(line: SpokenLine, words: readonly SpeakersWord[]): void {
		const pieces: SpokenLine[] = [{...line, speaker: (words[0] ?? line).speaker, words: [], partial: ''}];
		for (const {word, speaker} of words) {
			if (speaker !== pieces.at(-1)?.speaker)
				pieces.push({...line, id: this.stamp().id, speaker, start: word.start, words: [], partial: ''});
			pieces.at(-1)?.words.push(word);
		}

		for (const piece of pieces) piece.text = textOf(piece.words);
		const last = Object.assign(pieces.at(-1) ?? line, {partial: line.partial});
		if (this.isOpen(line)) {
			this.#open.set(line.stream, last);
			this.#speakers.set(line.stream, last.speaker);
		}

		this.all.splice(this.all.lastIndexOf(line), 1, ...pieces);
	}

	/** In cross-talk one speaker's finished lines would push the other's live words off the top, so those go on below. */
	#bringDown(): void {
		let isBuried = false;
		for (const line of this.all.slice(-recentLineCount).reverse()) {
			if (isBuried && this.isOpen(line)) {
				const {partial, stream, speaker, start} = line;
				line.partial = '';
				this.#open.delete(stream);
				if (partial) this.all.push(Object.assign(this.#newLine({stream, speaker}, start), {partial}));
			}

			isBuried ||= !this.isOpen(line) && line.text !== '';
		}
	}

	#newLine({stream, speaker}: Voice, start: number): SpokenLine {
		const line = {...this.stamp(), stream, speaker, text: '', partial: '', start, words: []};
		this.#open.set(stream, line);
		return line;
	}

	#lineFor(voice: Voice, nextWord: string | undefined, start: number): SpokenLine {
		const open = this.#open.get(voice.stream);
		if (open) open.partial = '';
		if (open && !open.text) open.speaker = voice.speaker;
		const continues = open && open.speaker === voice.speaker && !(nextWord && breaksBefore(open, nextWord));
		if (continues && this.all.includes(open, -recentLineCount)) return open;

		// A line can slip in before another input's that is still only partial, but settled words never move.
		const index = this.all.findLastIndex(other => other.text || other.start <= start) + 1;
		const line = this.#newLine(voice, start);
		this.all.splice(index, 0, line);
		return line;
	}
}
