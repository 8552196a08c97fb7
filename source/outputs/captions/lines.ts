import type {Clock} from '../../common/clock.js';
import type {MessageEvent, SessionEvent, TranslationEvent} from '../../session/events.js';
import type {Names} from '../../session/transcript/names.js';
import {LineList, type Line} from './line-list.js';
import {SpokenLines, type Stamper} from './spoken-lines.js';

/**
 * A line as it is shown. It is replaced, never changed. `language` is there where the model chose it. `voice` numbers the
 * label, for its colour. An open line is still being spoken.
 */
export type CaptionLine = Readonly<
	Pick<Line, 'id' | 'text' | 'partial' | 'language' | 'isMessage' | 'isEarlier'> & {
		label: string;
		voice?: number;
		isOpen?: true;
	}
>;

const isAlike = (one: CaptionLine, other: CaptionLine) =>
	(Object.keys(other) as Array<keyof CaptionLine>).every(key => one[key] === other[key]);

/** The captions and their history, as spoken and in each translation. */
export class CaptionLines {
	readonly #spoken: SpokenLines;
	readonly #translations = new Map<string, LineList>();
	readonly #shown = new WeakMap<Line, CaptionLine>();
	/** Each input and speaker, as first seen. One keeps its number through a change of name, unless another has that name. */
	readonly #voices: string[] = [];
	readonly #voiceNumbers = new Map<string, number>();
	#nextId = 0;

	constructor(
		private readonly names: Names,
		private readonly clock: Clock,
		private readonly historyMs: number,
	) {
		this.#spoken = new SpokenLines(historyMs, this.#stamp);
	}

	get #lists(): LineList[] {
		return [this.#spoken, ...this.#translations.values()];
	}

	/** With no language, what was spoken. */
	linesIn(language?: string, count = Infinity): CaptionLine[] {
		const lines = this.#listIn(language).all.filter(({text, partial}) => text || partial);
		return lines.slice(-count).map(line => this.#shownOf(line));
	}

	hasExpired(id: number, language?: string): boolean {
		return this.#listIn(language).expired.has(id);
	}

	/** Returns whether the event was about captions. A message goes to the readers of all these `languages` too. */
	take(event: SessionEvent, languages: readonly string[]): boolean {
		if (event.type === 'final') this.#spoken.addFinal(event);
		else if (event.type === 'partial') this.#spoken.showPartial(event);
		else if (event.type === 'revision') this.#spoken.revise(event);
		else if (event.type === 'end_of_utterance') this.#spoken.endUtterance(event.stream);
		else if (event.type === 'translation') this.#translate(event);
		else if (event.type === 'message') this.#addMessage(event, languages);
		else return event.type === 'rename';
		this.prune();
		return true;
	}

	cut(): void {
		for (const list of this.#lists) list.cut();
		this.prune();
	}

	/** Returns whether any line was dropped for its age. */
	prune(): boolean {
		return this.#lists.map(list => list.prune(this.clock.nowMs())).includes(true);
	}

	#stamp: Stamper = () => ({id: this.#nextId++, addedMs: this.clock.nowMs()});

	#listIn(language: string | undefined): LineList {
		if (language === undefined) return this.#spoken;
		const list = this.#translations.get(language) ?? new LineList(this.historyMs);
		this.#translations.set(language, list);
		return list;
	}

	#addMessage({text, at: start}: MessageEvent, languages: readonly string[]): void {
		const line = {...this.#stamp(), stream: '', start, text, partial: '', isMessage: true} as const;
		this.#spoken.addMessage(line);
		for (const language of languages) this.#listIn(language).all.push({...line});
	}

	#translate({stream, language, start, text, isRevised}: TranslationEvent): void {
		const {all} = this.#listIn(language);
		if (isRevised) {
			// One that was never shown was blanked.
			Object.assign(all.findLast(line => line.stream === stream && line.start === start) ?? {}, {text});
			return;
		}

		const spoken = this.#spoken.all.findLast(
			line => line.stream === stream && (line.words[0]?.start ?? Infinity) <= start,
		);
		all.push({...this.#stamp(), stream, speaker: spoken?.speaker, start, text, partial: ''});
	}

	#voiceOf({stream, speaker}: Line, label: string): number {
		const key = `${stream}\n${speaker ?? ''}`;
		if (!this.#voices.includes(key)) this.#voices.push(key);
		const voice = this.#voiceNumbers.get(label) ?? this.#voices.indexOf(key);
		this.#voiceNumbers.set(label, voice);
		return voice;
	}

	#shownOf(line: Line): CaptionLine {
		const {id, text, partial, language, isMessage, isEarlier} = line;
		const before = this.#shown.get(line);
		const label = this.names.labelOf(line);
		const voice = label === before?.label ? before.voice : label ? this.#voiceOf(line, label) : undefined;
		const isOpen = this.#spoken.isOpen(line) || undefined;
		const shown = {id, label, text, partial, language, voice, isOpen, isMessage, isEarlier};
		if (before && isAlike(before, shown)) return before;
		this.#shown.set(line, shown);
		return shown;
	}
}
