import type {Timer} from '../../common/clock.js';
import {joinText, splitWords} from '../../text/words.js';
import {lengthOf} from '../cue-layout.js';
import {markedAsOperators} from '../operator-mark.js';
import type {CaptionLine} from './lines.js';
import type {CaptionView} from './view.js';

export type ScreenOptions = {
	/** In columns. With 0, a line is one row however long it is. */
	width: number;
	rowCount: number;
	/** The least time between two changes. */
	paceMs: number;
	/** Spells a line in the characters that the screen has. */
	spell?: (text: string) => string;
	/** Hears how many words went by unseen, because they came faster than they could be read. */
	onSkipped?: (wordCount: number) => void;
};

type Row = {id: number; place: number; text: string};

export const defaultCaptionWidth = 42;

const lingerMs = 8000;
// Text that comes in a burst is shown a screenful at a time, unless that would leave it this many rows behind.
const pageMs = 1000;
const maxRowsBehind = 12;

export function wrapped(text: string, width: number): string[] {
	if (width === 0) return [text];
	const rows: string[] = [];
	function add(piece: string, joined: string) {
		if (rows.length > 0 && lengthOf(joined) <= width) rows[rows.length - 1] = joined;
		else rows.push(piece);
	}

	for (const word of splitWords(text)) {
		if (lengthOf(word) <= width) add(word, joinText(rows.at(-1) ?? '', word));
		else
			for (const [index, letter] of [...word].entries())
				add(letter, `${rows.at(-1)}${index === 0 ? ' ' : ''}${letter}`);
	}

	return rows;
}

const plainText = ({label, text, partial, isMessage}: CaptionLine) =>
	isMessage ? markedAsOperators(text) : `${label && `${label}: `}${joinText(text, partial)}`;

/** The captions as a few rows of plain text, for a target that takes a whole screen each time. It clears in silence. */
export class Screen {
	rows: string[] = [];
	/** The lines that were there when it last cleared, each with its text then. They do not come back. */
	#cleared = new Map<number, string>();
	#bottom: Row | undefined;
	#drawnMs = -Infinity;
	#nextDraw: Timer | undefined;
	#clearing: Timer | undefined;
	readonly #stops: Array<() => void>;

	constructor(
		private readonly view: CaptionView,
		private readonly options: ScreenOptions,
		private readonly onChange: () => void,
	) {
		this.#stops = [
			view.onChange(() => this.#drawWithin(this.#drawnMs + options.paceMs - view.clock.nowMs())),
			view.onSettled(({type}) => type === 'blank' && this.#clear()),
		];
		this.#clear();
	}

	/** Leaves it empty. */
	close(): void {
		for (const stop of this.#stops) stop();
		this.#clear();
	}

	#clear(): void {
		this.#cleared = new Map(this.view.lines.map(line => [line.id, plainText(line)]));
		this.#nextDraw?.cancel();
		this.#clearing?.cancel();
		this.#nextDraw = this.#bottom = undefined;
		this.#show([]);
	}

	#drawWithin(ms: number): void {
		if (this.#nextDraw) return;
		if (ms <= 0) return this.#draw();
		this.#nextDraw = this.view.clock.after(ms, () => {
			this.#nextDraw = undefined;
			this.#draw();
		});
	}

	#rowsOf(line: CaptionLine): Row[] {
		const {width, spell = text => text} = this.options;
		return wrapped(spell(plainText(line)), width).map((text, place) => ({id: line.id, place, text}));
	}

	/** The speaker's name, and as many of their latest words as fit after it. */
	#tailOf({id, label, text, partial}: CaptionLine, rowCount: number): Row[] {
		const {width, spell = text => text} = this.options;
		const name = wrapped(spell(label), Math.floor(width / 2))[0];
		const words = splitWords(spell(joinText(text, partial)));
		const rowsFrom = (from: number) =>
			wrapped(`${name ? `${name}: ` : ''}${words.slice(from).reduce(joinText, '')}`, width);
		let from = Math.max(0, words.length - 1);
		while (from > 0 && rowsFrom(from - 1).length <= rowCount) from--;
		return rowsFrom(from)
			.map((row, place) => ({id, place, text: row}))
			.slice(-rowCount);
	}

	#draw(): void {
		const {rowCount} = this.options;
		for (const line of this.view.lines)
			if (line.isOpen && this.#cleared.get(line.id) !== plainText(line)) this.#cleared.delete(line.id);
		const lines = this.view.lines.filter(({id}) => !this.#cleared.has(id));
		const open = lines.filter(({isOpen}) => isOpen);
		const share = Math.max(1, Math.floor(rowCount / open.length));
		// In cross-talk each speaker keeps some of the screen, and always the same part.
		const isShared = open.length > 1;
		const rows = isShared
			? open.toSorted((a, b) => (a.voice ?? 0) - (b.voice ?? 0)).flatMap(line => this.#tailOf(line, share))
			: lines.flatMap(line => this.#rowsOf(line));
		const end = isShared ? rows.length : this.#pageEnd(rows);
		this.#bottom = rows[end - 1];
		const texts = rows.slice(Math.max(0, end - rowCount), end).map(({text}) => text);
		if (end < rows.length) this.#drawWithin(pageMs);
		if (!this.#show(texts)) return;
		this.#drawnMs = this.view.clock.nowMs();
		this.#clearing?.cancel();
		// A blank's message stays for as long as the blank.
		if (this.view.mode !== 'blank') this.#clearing = this.view.clock.after(lingerMs, () => this.#clear());
	}

	/** The last row that was shown may have grown since, so it is shown once more. */
	#pageEnd(rows: Row[]): number {
		const {rowCount, onSkipped} = this.options;
		const bottom = this.#bottom;
		const shown = bottom ? rows.findLastIndex(({id, place}) => id === bottom.id && place <= bottom.place) : 0;
		if (shown === -1) return rows.length;
		const end = Math.min(rows.length, shown + rowCount);
		if (rows.length - end <= maxRowsBehind) return end;
		onSkipped?.(rows.slice(shown + 1, -rowCount).flatMap(({text}) => splitWords(text)).length);
		return rows.length;
	}

	/** Returns whether anything changed. */
	#show(rows: string[]): boolean {
		if (rows.join('\n') === this.rows.join('\n')) return false;
		this.rows = rows;
		this.onChange();
		return true;
	}
}
