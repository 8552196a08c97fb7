import type {FinalWord, RevisionEvent} from '../../session/events.js';
import {revisedWords} from '../../session/transcript/revisions.js';
import {endsSentence} from '../../text/sentences.js';
import {joinText, splitWords, textOf} from '../../text/words.js';
import type {CaptionView, Settled} from '../captions/view.js';
import {markedAsOperators} from '../operator-mark.js';

/** Words of one voice that follow each other. Times are on the session's clock. */
type Run = {stream: string; speaker?: string; words: FinalWord[]; cameMs: number; spokenMs: number; isEnded: boolean};

/** Text to send. It `opensLine` when the voice changes, and then starts with that voice's name. */
export type Piece = {
	text: string;
	wordCount: number;
	cameMs: number;
	spokenMs: number;
	opensLine: boolean;
	endsLine: boolean;
};

/** With `gatherMs`, words wait this long for the end of their clause, for a target that makes a line of each request. */
export type Portions = {maxLength: number; gatherMs?: number};

const clauseLength = 80;
const maxWords = 2000;
// In cross-talk, one input's words wait this long for the other's sentence to end, or every line would be a word or two.
const turnMs = 2000;

/** The final words that a target has yet to be sent. A fix still reaches them. */
export class Outbox {
	#runs: Run[] = [];
	/** The label of the last text that arrived. Undefined when the next must name its voice in any case. */
	#lastLabel: string | undefined;
	/** The input whose sentence the target is in the middle of. */
	#speaking: string | undefined;

	constructor(
		private readonly view: CaptionView,
		private readonly portions: Portions,
	) {}

	get isEmpty(): boolean {
		return this.#runs.length === 0;
	}

	take(settled: Settled): void {
		const cameMs = this.view.clock.nowMs();
		if (settled.type === 'revision') this.#revise(settled);
		if (settled.type === 'end_of_utterance') this.endRuns(settled.stream);
		if (settled.type === 'message') {
			const words = splitWords(markedAsOperators(settled.text)).map(text => ({id: -1, text, start: 0, end: 0}));
			this.#runs.push({stream: '', words, cameMs, spokenMs: cameMs, isEnded: true});
		}

		if (settled.type !== 'final' || !settled.words[0]) return;
		const {stream, speaker, words, at} = settled;
		const spokenMs = cameMs - 1000 * (at - settled.words[0].start);
		const last = this.#runs.findLast(run => run.stream === stream);
		if (last && last.speaker !== speaker) last.isEnded = true;
		if (last && !last.isEnded && this.portions.gatherMs) last.words.push(...words);
		else this.#runs.push({stream, speaker, words: [...words], cameMs, spokenMs, isEnded: false});
	}

	/** With no stream, all of them. */
	endRuns(stream?: string): void {
		const last = this.#runs.findLast(run => run.stream === stream);
		if (stream === undefined || (stream === this.#speaking && !last)) this.#speaking = undefined;
		for (const run of stream === undefined ? this.#runs : last ? [last] : []) run.isEnded = true;
	}

	/** Drops what has waited too long to be any use, and returns how many words that was. */
	dropStale(maxWaitMs: number): number {
		const oldestMs = this.view.clock.nowMs() - maxWaitMs - (this.portions.gatherMs ?? 0);
		let waiting = this.#runs.reduce((count, {words}) => count + words.length, 0);
		const before = waiting;
		while (this.#runs[0] && (this.#runs[0].cameMs < oldestMs || waiting > maxWords))
			waiting -= this.#runs.shift()?.words.length ?? 0;
		return before - waiting;
	}

	/** Call it when a piece did not arrive, since the name that it began with did not either. */
	forgetLabel(): void {
		this.#lastLabel = undefined;
	}

	/** Takes out the next piece, if one is ready. */
	next(): Piece | undefined {
		const {gatherMs, maxLength} = this.portions;
		for (const run of this.#runs) {
			const label = this.view.labelOf(run);
			// The operator's words have no label, and a speaker with none must still not run on from them.
			const voice = run.stream === '' ? undefined : label;
			const opensLine = voice === undefined || voice !== this.#lastLabel;
			const lead = opensLine && label ? `${label}:` : '';
			if (!gatherMs && this.#mustWait(run)) continue;
			if (!gatherMs) this.#joinFollowers(run);
			const isDue = !gatherMs || run.isEnded || this.view.clock.nowMs() - run.cameMs >= gatherMs;
			const count = this.#countToSend(run.words, lead, isDue);
			if (count === 0) continue;
			const words = run.words.splice(0, count);
			const {cameMs, spokenMs} = run;
			const endsLine = run.words.length === 0 && run.isEnded;
			if (run.words[0]) run.spokenMs += 1000 * (run.words[0].start - (words[0]?.start ?? 0));
			else this.#runs = this.#runs.filter(other => other !== run);
			this.#lastLabel = voice;
			this.#speaking = endsLine || endsSentence(words.at(-1)?.text ?? '') ? undefined : run.stream;
			const text = [...`${lead} ${textOf(words)}`.trim()].slice(0, maxLength).join('');
			return {text, wordCount: count, cameMs: cameMs + (gatherMs ?? 0), spokenMs, opensLine, endsLine};
		}

		return undefined;
	}

	/** The operator's messages never wait. */
	#mustWait({stream, cameMs}: Run): boolean {
		return stream !== '' && stream !== (this.#speaking ?? stream) && this.view.clock.nowMs() - cameMs < turnMs;
	}

	/** What has come while the run waited goes in one request. */
	#joinFollowers(run: Run): void {
		for (const next of this.#runs.filter(other => other !== run && other.stream === run.stream)) {
			if (run.isEnded || next.speaker !== run.speaker) return;
			Object.assign(run, {words: [...run.words, ...next.words], isEnded: next.isEnded});
			this.#runs.splice(this.#runs.indexOf(next), 1);
		}
	}

	#countToSend(words: readonly FinalWord[], lead: string, isDue: boolean): number {
		let text = lead;
		for (const [index, word] of words.entries()) {
			text = joinText(text, word.text);
			if (text.length > this.portions.maxLength) return Math.max(1, index);
			const endsClause =
				endsSentence(word.text, words[index + 1]?.text) || (text.length >= clauseLength && /[,;:]$/.test(text));
			if (this.portions.gatherMs && endsClause) return index + 1;
		}

		return isDue ? words.length : 0;
	}

	/** Words that have been sent cannot be taken back, so a revision counts only if all of its words are still here. */
	#revise(revision: RevisionEvent): void {
		const own = this.#runs.filter(({stream}) => stream === revision.stream);
		const waiting = new Set(own.flatMap(({words}) => words.map(({id}) => id)));
		if (!revision.replaces.every(id => waiting.has(id))) return;
		for (const run of own) {
			if (revision.speaker && run.words.every(({id}) => revision.replaces.includes(id))) run.speaker = revision.speaker;
			run.words = revisedWords(run.words, revision);
		}

		this.#runs = this.#runs.filter(({words}) => words.length > 0);
	}
}
