import {isNumber} from '../common/json.js';
import {clamp, round} from '../common/numbers.js';
import type {EndReason} from '../providers/provider.js';
import {printable} from '../text/printable.js';
import {joinText, middleOf, textOf, wordKey, type Word} from '../text/words.js';
import type {Tail} from '../turns/turn-judge.js';
import type {TranscriptEvent, Unstamped} from './events.js';

/** Rewrites words before any output sees them. It may hold back words that could begin a phrase. */
export type WordFilter = {
	final(words: Word[]): Word[];
	partial(words: Word[]): Word[];
	flush(): Word[];
	text(text: string): string;
};

const rememberedUtterances = 50;

const confidenceField = (value: unknown) => (isNumber(value) ? {confidence: round(clamp(value, 0, 1), 2)} : {});

const cleaned = (words: Word[]) =>
	words
		.map(({text, start, end, confidence}) => ({
			text: printable(text).trim(),
			start,
			end,
			...confidenceField(confidence),
		}))
		.filter(({text}) => text);

/** Keeps the event promises for every provider: numbering, order, no empty final, one end and only after words. */
export class Utterances {
	readonly #starts: Array<{utterance: number; start: number}> = [];
	#utterance = 0;
	#open: Word | undefined;
	#partial = '';
	#partialSeconds = 0;
	#speaker: string | undefined;
	#finalSeconds = 0;

	constructor(
		private readonly emit: (event: Unstamped<TranscriptEvent>) => void,
		private readonly filter?: WordFilter,
	) {}

	get tail(): Tail {
		const text = joinText(this.#open?.text.slice(-200) ?? '', this.#partial);
		return {text, endSeconds: Math.max(this.#finalSeconds, this.#partial ? this.#partialSeconds : 0)};
	}

	partial(heard: Word[]): void {
		const words = this.filter?.partial(cleaned(heard)) ?? cleaned(heard);
		const text = textOf(words);
		this.#partialSeconds = words.at(-1)?.end ?? 0;
		if (text === this.#partial) return;
		this.#partial = text;
		const start = round(Math.max(this.#finalSeconds, words[0]?.start ?? 0));
		this.emit({type: 'partial', utterance: this.#utterance, text, start});
	}

	final(heard: Word[], speaker?: string, at?: number): void {
		const label = speaker && printable(speaker);
		if (label !== this.#speaker) this.releaseHeldWords(at);
		this.#speaker = label;
		this.#append(this.filter?.final(cleaned(heard)) ?? cleaned(heard), at);
		if (this.filter) this.partial([]);
	}

	releaseHeldWords(at?: number): void {
		this.#append(this.filter?.flush() ?? [], at);
	}

	end(reason: EndReason, speechEnd = 0, at?: number): void {
		this.releaseHeldWords(at);
		this.partial([]);
		if (!this.#open) return;
		const {text, start, end} = this.#open;
		this.#open = undefined;
		const spoken = {utterance: this.#utterance++, text, start, end: round(Math.max(end, speechEnd))};
		this.emit({type: 'end_of_utterance', ...spoken, reason, at});
	}

	translation({language, ...span}: Word & {language: string}): void {
		const {utterance = 0} = this.#starts.findLast(({start}) => start <= middleOf(span)) ?? {};
		const text = printable(this.filter?.text(span.text) ?? span.text).trim();
		if (text)
			this.emit({type: 'translation', utterance, language, text, start: round(span.start), end: round(span.end)});
	}

	#append(heard: Word[], at: number | undefined): void {
		// Punctuation that arrives after its utterance has ended is dropped, or it would start the next utterance.
		const firstWord = this.#open ? 0 : heard.findIndex(({text}) => wordKey(text) || text.includes('*'));
		const words = (firstWord === -1 ? [] : heard.slice(firstWord)).map(word => {
			const start = round(Math.max(word.start, this.#finalSeconds));
			this.#finalSeconds = round(Math.max(word.end, start));
			return {...word, start, end: this.#finalSeconds};
		});
		if (!words[0]) return;

		const final = {text: textOf(words), start: words[0].start, end: this.#finalSeconds};
		if (!this.#open) this.#starts.push({utterance: this.#utterance, start: final.start});
		if (this.#starts.length > rememberedUtterances) this.#starts.shift();
		this.#open = this.#open ? {...this.#open, text: joinText(this.#open.text, final.text), end: final.end} : final;
		this.#partial = '';
		this.emit({
			type: 'final',
			utterance: this.#utterance,
			...final,
			words,
			...(this.#speaker && {speaker: this.#speaker}),
			at,
		});
	}
}
