import {UsageError} from '../../common/errors.js';
import {sum} from '../../common/numbers.js';
import type {Word} from '../../text/words.js';
import type {
	EndOfUtteranceEvent,
	FinalEvent,
	FinalWord,
	MessageEvent,
	PartialEvent,
	RevisionEvent,
	SessionEvent,
	TranslationEvent,
	Unstamped,
} from '../events.js';
import {Names} from './names.js';
import {correctedWords, fitsAmong, revisedFinals, type Correction} from './revisions.js';

/**
 * An utterance, or a paragraph of a long one, with its revisions applied. A passage is replaced, never changed, so
 * whatever is worked out from one can be cached by it.
 */
export type Passage = Readonly<{
	/** The bookmark at which it began. */
	id: number;
	stream: string;
	utterance: number;
	/** When its words began and ended as they were first heard, whatever has been deleted since. */
	start: number;
	lastWordEnd: number;
	finals: readonly FinalEvent[];
	translations: readonly TranslationEvent[];
	/** Its `text` is as the finals first gave it. */
	end?: EndOfUtteranceEvent;
	isRevised?: true;
	/** Set on a passage that holds no speech, but something that the operator wrote. It is on no stream. */
	message?: MessageEvent;
}>;

export type TranscriptLimits = {maxPassages: number; maxWords: number};

/** Some three hours of speech. Words that have been forgotten can no longer be revised. */
export const transcriptLimits: TranscriptLimits = {maxPassages: 3000, maxWords: 30_000};

// A passage that is this long ends with its sentence, and at twice this length in any case.
const fullLength = 600;

const wordCountOf = ({finals}: Passage) => sum(finals.map(({words}) => words.length));

function isFull({finals}: Passage): boolean {
	const length = sum(finals.map(({text}) => text.length + 1));
	return length >= fullLength * (/[.?!]$/.test(finals.at(-1)?.text ?? '') ? 1 : 2);
}

/** One lane's recent words, on all its streams. The session, the console and `export` each feed one from events. */
export class Transcript {
	readonly names = new Names();
	readonly #passages: Passage[] = [];
	readonly #partials = new Map<string, PartialEvent>();
	readonly #nextIds = new Map<string, number>();
	readonly #bookmarks = new WeakMap<FinalEvent, number>();
	#bookmark = 0;
	#wordCount = 0;
	#version = 0;

	constructor(
		private readonly limits = transcriptLimits,
		private readonly onForget?: (passage: Passage) => void,
	) {}

	/** In the order that they began. */
	get passages(): readonly Passage[] {
		return this.#passages;
	}

	/** The words of each stream that are not yet final. */
	get partials(): ReadonlyMap<string, PartialEvent> {
		return this.#partials;
	}

	/** How many words have been made final so far, and messages written. Keep it to ask later for `finalsBetween`. */
	get bookmark(): number {
		return this.#bookmark;
	}

	/** Goes up whenever `passages` changes. */
	get version(): number {
		return this.#version;
	}

	/** Gives words their ids, on their way to becoming final. */
	numbered(stream: string, words: readonly Word[]): FinalWord[] {
		const firstId = this.#nextIds.get(stream) ?? 0;
		this.#nextIds.set(stream, firstId + words.length);
		return words.map((word, index) => ({id: firstId + index, ...word}));
	}

	/** Returns false for an event that has no place here, such as one about words that have been forgotten. */
	take(event: SessionEvent): boolean {
		switch (event.type) {
			case 'partial':
				this.#partials.set(event.stream, event);
				return true;
			case 'final':
				this.#append(event);
				return true;
			case 'end_of_utterance':
				return this.#change(this.#lastIndexOf(event), () => ({end: event}));
			case 'translation':
				return this.#translate(event);
			case 'message':
				this.#addMessage(event);
				return true;
			case 'rename':
				this.names.take(event);
				// Whatever was worked out from a passage may hold the old name.
				for (const index of this.#passages.keys()) this.#change(index, () => ({}));
				return true;
			case 'revision':
				return this.#revise(event);
			default:
				return false;
		}
	}

	/** The event that would make this correction. Throws unless its words are here, side by side in one utterance. */
	revisionFor(stream: string, correction: Correction): Unstamped<RevisionEvent> {
		const {replaces, speaker, cause} = correction;
		const run = this.#find(stream, replaces);
		if (!run || (correction.words && !fitsAmong(run.all, {replaces, words: correction.words}, run.spoken)))
			throw new UsageError('Those words cannot be revised. They must be recent, and side by side in one utterance.');
		const words = correction.words ?? correctedWords(run.words, correction.text, fresh => this.numbered(stream, fresh));
		return {type: 'revision', utterance: run.utterance, replaces, words, ...(speaker && {speaker}), cause};
	}

	/** A stream's finals as they now read, of those that came between two bookmarks. */
	finalsBetween(stream: string, from: number, to = Infinity): FinalEvent[] {
		const isWanted = (final: FinalEvent) => {
			const bookmark = this.#bookmarks.get(final) ?? 0;
			return bookmark >= from && bookmark < to;
		};

		return this.#passagesBackTo(stream, ({id}) => id <= from).flatMap(({finals}) => finals.filter(isWanted));
	}

	/** A stream's final words that end at or after this time. */
	wordsSince(stream: string, seconds: number): FinalWord[] {
		return this.#passagesBackTo(stream, ({start}) => start < seconds)
			.flatMap(({finals}) => finals.flatMap(({words}) => words))
			.filter(({end}) => end >= seconds);
	}

	/** An utterance's passages, in order. */
	passagesOf({stream, utterance}: {stream: string; utterance: number}): Passage[] {
		return this.#passagesBackTo(stream, passage => passage.utterance < utterance).filter(
			passage => passage.utterance === utterance,
		);
	}

	/** Forgets a stream that has gone, so that another can take its name. */
	forgetStream(stream: string): void {
		this.#partials.delete(stream);
		this.#nextIds.delete(stream);
		for (let index = this.#passages.length - 1; index >= 0; index--)
			if (this.#passages[index]?.stream === stream) this.#forget(index);
	}

	#passagesBackTo(stream: string, isFarEnough: (passage: Passage) => boolean): Passage[] {
		const first = this.#passages.findLastIndex(passage => passage.stream === stream && isFarEnough(passage));
		return this.#passages.slice(Math.max(0, first)).filter(passage => passage.stream === stream);
	}

	/** Call it before adding, so that the limit never takes words that a listener has had no chance to ask for. */
	#makeRoom(): void {
		while (this.#passages.length >= this.limits.maxPassages || this.#wordCount > this.limits.maxWords) this.#forget(0);
	}

	#addMessage(message: MessageEvent): void {
		this.#makeRoom();
		// It takes a bookmark of its own, since a passage's id must be unique.
		const id = this.#bookmark++;
		this.#passages.push({
			id,
			stream: '',
			utterance: -1,
			start: message.at,
			lastWordEnd: message.at,
			finals: [],
			translations: [],
			message,
		});
		this.#version++;
	}

	#translate(event: TranslationEvent): boolean {
		const isEarlier = ({language, start}: TranslationEvent) =>
			event.isRevised === true && language === event.language && start === event.start;
		const holder = this.passagesOf(event).find(({translations}) => translations.some(isEarlier));
		if (!holder)
			return this.#change(this.#lastIndexOf(event), ({translations}) => ({translations: [...translations, event]}));
		return this.#change(this.#passages.lastIndexOf(holder), ({translations}) => ({
			translations: translations.map(old => (isEarlier(old) ? {...old, text: event.text} : old)),
		}));
	}

	#append(given: FinalEvent): void {
		this.#makeRoom();
		const {stream, utterance, start, end: lastWordEnd} = given;
		// Journals and background sessions of earlier releases have no ids.
		const hasIds = given.words.every(({id}) => id !== undefined);
		const final = hasIds ? given : {...given, words: this.numbered(stream, given.words)};
		const id = this.#bookmark;
		this.#bookmarks.set(final, id);
		this.#bookmark += final.words.length;
		this.#wordCount += final.words.length;
		this.#partials.delete(stream);
		const index = this.#lastIndexOf(final);
		const open = this.#passages[index];
		const isInterrupted = open && this.#passages.slice(index + 1).some(({message}) => message && message.at <= start);
		if (open && !open.end && !isFull(open) && !isInterrupted)
			return void this.#change(index, ({finals}) => ({finals: [...finals, final], lastWordEnd}));
		const place = this.#passages.findLastIndex(other => other.stream === stream || other.start <= start) + 1;
		this.#passages.splice(place, 0, {id, stream, utterance, start, lastWordEnd, finals: [final], translations: []});
		this.#version++;
	}

	#revise(revision: RevisionEvent): boolean {
		const run = this.#find(revision.stream, revision.replaces);
		if (run?.utterance !== revision.utterance || !fitsAmong(run.all, revision, run.spoken)) return false;
		const revised = revisedFinals(
			run.passages.flatMap(({finals}) => finals),
			revision,
		);
		for (const [before, after] of revised)
			for (const final of after) this.#bookmarks.set(final, this.#bookmarks.get(before) ?? 0);
		for (const passage of run.passages)
			this.#change(this.#passages.lastIndexOf(passage), ({finals}) => ({
				finals: finals.flatMap(final => revised.get(final) ?? final),
				isRevised: true,
			}));
		this.#wordCount += revision.words.length - revision.replaces.length;
		return true;
	}

	/** The words with these ids, if they are neighbours, and the passages that hold them. */
	#find(stream: string, ids: readonly number[]) {
		const holds = (id: number | undefined) => (passage: Passage) =>
			passage.stream === stream && passage.finals.some(({words}) => words.some(word => word.id === id));
		const [first, last] = [
			this.#passages.findLastIndex(holds(ids[0])),
			this.#passages.findLastIndex(holds(ids.at(-1))),
		];
		const utterance = this.#passages[first]?.utterance;
		if (utterance === undefined || this.#passages[last]?.utterance !== utterance) return undefined;
		const passages = this.#passages.slice(first, last + 1).filter(passage => passage.stream === stream);
		const all = passages.flatMap(({finals}) => finals.flatMap(({words}) => words));
		const from = all.findIndex(({id}) => id === ids[0]);
		const words = all.slice(from, from + ids.length);
		const spoken = {start: passages[0]?.start ?? 0, end: passages.at(-1)?.lastWordEnd ?? 0};
		return ids.every((id, index) => words[index]?.id === id) ? {utterance, passages, all, words, spoken} : undefined;
	}

	#lastIndexOf({stream, utterance}: {stream: string; utterance: number}): number {
		const index = this.#passages.findLastIndex(passage => passage.stream === stream && passage.utterance <= utterance);
		return this.#passages[index]?.utterance === utterance ? index : -1;
	}

	#change(index: number, changesOf: (passage: Passage) => Partial<Passage>): boolean {
		const passage = this.#passages[index];
		if (!passage) return false;
		this.#passages[index] = {...passage, ...changesOf(passage)};
		this.#version++;
		return true;
	}

	#forget(index: number): void {
		for (const passage of this.#passages.splice(index, 1)) {
			this.#wordCount -= wordCountOf(passage);
			this.#version++;
			this.onForget?.(passage);
		}
	}
}
