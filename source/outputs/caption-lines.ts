import type {FinalEvent, SessionEvent} from '../session/events.js';
import {endsSentence} from '../text/sentences.js';
import {joinText, splitWords} from '../text/words.js';
import {labelOf} from './labels.js';

export type CaptionLine = {id: number; label: string; text: string; partial: string};

type Line = CaptionLine & {start: number};

// Sound reaches a stream's clock about this long after it is made.
const captureLagSeconds = 0.15;
const keptLines = 14;
const breakAtCommaLength = 240;
const maxLineLength = 400;

function breaksBefore({text}: Line, nextWord: string): boolean {
	if (!text) return false;
	const lastWord = splitWords(text.slice(-40)).at(-1) ?? '';
	return endsSentence(lastWord, nextWord) || text.length > (/[,;:]$/.test(text) ? breakAtCommaLength : maxLineLength);
}

/** The latest captions, a sentence to a line, whatever the size of the provider's finals. */
export class CaptionLines {
	#lines: Line[] = [];
	#translations: CaptionLine[] = [];
	readonly #open = new Map<string, Line>();
	readonly #shownFromSeconds = new Map<string, number>();
	#nextId = 0;

	get lines(): CaptionLine[] {
		return this.#lines
			.map(({id, label, text, partial}) => ({id, label, text, partial}))
			.filter(line => line.text || line.partial);
	}

	get translations(): CaptionLine[] {
		return this.#translations;
	}

	/** Returns whether anything changed. */
	take(event: SessionEvent): boolean {
		const fromSeconds = this.#shownFromSeconds.get(event.stream) ?? 0;
		if (event.type === 'final') {
			this.#append({...event, words: event.words.filter(({start}) => start >= fromSeconds)});
		} else if (event.type === 'partial') {
			const label = this.#open.get(event.stream)?.label ?? labelOf(event);
			const text = event.start >= fromSeconds ? event.text : '';
			this.#lineFor(event.stream, label, splitWords(text)[0], event.start).partial = text;
		} else if (event.type === 'end_of_utterance') {
			this.#open.delete(event.stream);
		} else if (event.type === 'translation' && event.start >= fromSeconds) {
			const line = {id: this.#nextId++, label: labelOf(event), text: event.text, partial: ''};
			this.#translations = [...this.#translations, line].slice(-keptLines);
		} else {
			return false;
		}

		return true;
	}

	/** Forgets everything, and shows nothing that was spoken before now, however late its text comes. */
	restart(streams: ReadonlyArray<{name: string; clockSeconds: number}>): void {
		for (const {name, clockSeconds} of streams) this.#shownFromSeconds.set(name, clockSeconds + captureLagSeconds);
		this.#lines = [];
		this.#translations = [];
		this.#open.clear();
	}

	#append(event: FinalEvent): void {
		for (const word of event.words) {
			const line = this.#lineFor(event.stream, labelOf(event), word.text, word.start);
			line.text = joinText(line.text, word.text);
		}
	}

	#lineFor(stream: string, label: string, nextWord: string | undefined, start: number): Line {
		const open = this.#open.get(stream);
		if (open) open.partial = '';
		if (open && !open.text) open.label = label;
		const continues = open?.label === label && !(nextWord && breaksBefore(open, nextWord));
		if (open && continues && this.#lines.includes(open)) return open;

		const line = {id: this.#nextId++, label, text: '', partial: '', start};
		this.#open.set(stream, line);
		// A line can slip in before another input's that is still only partial, but settled words never move.
		const index = this.#lines.findLastIndex(other => other.text || other.start <= start) + 1;
		this.#lines = this.#lines.toSpliced(index, 0, line).slice(-keptLines);
		return line;
	}
}
