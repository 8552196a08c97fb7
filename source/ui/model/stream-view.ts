import {silentDb} from '../../audio/frame.js';
import type {EndOfUtteranceEvent, FinalWord, LevelEvent, SessionEvent, StatusEvent} from '../../session/events.js';
import type {Transcript} from '../../session/transcript/transcript.js';
import type {Mark} from '../../turns/recommend.js';
import type {TurnConfidence} from '../../turns/thresholds.js';
import type {Pause} from '../../turns/turn-judge.js';

/** A fifth of a second of the timeline. */
export type Cell = {index: number; speechDb?: number};

const cellSeconds = 0.192;
const maxCells = 200;
const maxPauses = 400;
const maxMarks = 8;
// Ten minutes of speech.
const maxConfidences = 2400;
// How far back what-if looks for the start of the utterance that the oldest remembered pause ends.
const wordLeadSeconds = 60;
const peakHoldSeconds = 1.5;
const clipHoldSeconds = 2;

function keepLast<Item>(list: Item[], count: number): void {
	if (list.length > count) list.splice(0, list.length - count);
}

/** What the console knows about one input, in one lane. */
export class StreamView {
	status: StatusEvent | undefined;
	level: LevelEvent | undefined;
	/** The last wait, kept on screen after its utterance ends. */
	wait: LevelEvent['wait'];
	lastEnd: EndOfUtteranceEvent | undefined;
	clockSeconds = 0;
	/** Turns that ended before the turn model had answered. */
	lateCount = 0;
	readonly cells: Cell[] = [];
	/** The indexes of the cells in which an utterance ended. */
	readonly ends: number[] = [];
	readonly pauses: Pause[] = [];
	readonly confidences: Array<TurnConfidence & {at: number}> = [];
	readonly marks: Mark[] = [];
	#peak = {db: silentDb, at: 0};
	#clippedSeconds = -Infinity;

	constructor(
		readonly name: string,
		private readonly transcript: Transcript,
	) {}

	get partial(): string {
		return this.transcript.partials.get(this.name)?.text ?? '';
	}

	get partialStartSeconds(): number {
		return this.transcript.partials.get(this.name)?.start ?? 0;
	}

	/** The final words that the remembered pauses lie among. */
	get words(): FinalWord[] {
		return this.transcript.wordsSince(this.name, (this.pauses[0]?.start ?? 0) - wordLeadSeconds);
	}

	get peakDb(): number {
		return this.#peak.db;
	}

	get isClipping(): boolean {
		return this.clockSeconds - this.#clippedSeconds < clipHoldSeconds;
	}

	take(event: SessionEvent): void {
		this.clockSeconds = Math.max(this.clockSeconds, event.at);
		if (event.type === 'level') this.#takeLevel(event);
		if (event.type === 'mark') this.#mark(event);
		if (event.type === 'turn_confidence') this.confidences.push(event);
		if (event.type === 'pause') this.pauses.push(event);
		if (event.type === 'pause' && event.isSoundLate) this.lateCount++;
		if (event.type === 'status') {
			if (event.state === 'ended') this.level = undefined;
			this.status = event;
		}

		if (event.type === 'end_of_utterance') {
			this.lastEnd = event;
			this.wait &&= {...this.wait, elapsedSeconds: event.at - event.end};
			this.ends.push(this.#cellAt(event.at).index);
		}

		keepLast(this.ends, maxCells);
		keepLast(this.pauses, maxPauses);
		keepLast(this.confidences, maxConfidences);
	}

	#mark({kind, speechEnd, waitSeconds}: Mark): void {
		const earlier = this.marks.findIndex(mark => mark.speechEnd === speechEnd);
		if (earlier !== -1) this.marks.splice(earlier, 1);
		this.marks.push({kind, speechEnd, waitSeconds});
		keepLast(this.marks, maxMarks);
	}

	#takeLevel(event: LevelEvent): void {
		this.level = event;
		if (event.wait ?? event.isSpeech) this.wait = event.wait;
		if (event.isClipping) this.#clippedSeconds = event.at;
		if (event.peakDb >= this.#peak.db || event.at - this.#peak.at > peakHoldSeconds)
			this.#peak = {db: event.peakDb, at: event.at};
		const cell = this.#cellAt(event.at);
		if (event.isSpeech) cell.speechDb = Math.max(cell.speechDb ?? silentDb, event.levelDb);
	}

	#cellAt(seconds: number): Cell {
		const index = Math.floor(seconds / cellSeconds);
		const last = this.cells.at(-1);
		if (last && last.index >= index) return last;
		const cell = {index};
		// Ends replayed from history have no levels between them, and would bunch up.
		if (last && index > last.index + 2) this.cells.length = 0;
		this.cells.push(cell);
		keepLast(this.cells, maxCells);
		return cell;
	}
}
