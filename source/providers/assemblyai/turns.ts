import type {Clock, Timer} from '../../common/clock.js';
import {asObjects, asString, isNumber, type JsonObject} from '../../common/json.js';
import {middleOf, splitWords, spreadWords} from '../../text/words.js';
import {finalsBySpeaker, type SpokenWord} from '../cloud/speakers.js';
import type {EndReason, ProviderEvent} from '../provider.js';
import {speakerOf, SpeakerRevisions} from './speaker-revisions.js';

type TurnWord = SpokenWord & {isFinal: boolean};
/** `out` holds the turn's words that we have already emitted as final, and `rest` holds the others. */
type Turn = {order: number; out: TurnWord[]; rest: TurnWord[]};

type Options = {
	emit(event: ProviderEvent): void;
	toStreamSeconds(sentSeconds: number): number;
	sentSeconds(): number;
	/** How long a raw closing message waits for the formatted one that may follow it. */
	formatWaitMs: number;
	hasSpeakers: boolean;
	clock: Clock;
};

const slackSeconds = 0.1;

/** French sets a space before some marks. As a no-break space inside the word, it survives every output. */
function withSpacedMarksJoined(pieces: TurnWord[]): TurnWord[] {
	const words: TurnWord[] = [];
	for (const piece of pieces) {
		const last = words.at(-1);
		if (last && (/^[?!;:»]\p{P}*$/u.test(piece.text) || last.text === '«')) last.text += `\u00A0${piece.text}`;
		else words.push(piece);
	}

	return words;
}

/**
 * Returns the words of a restated turn that are not yet emitted. Emitted words are skipped by count, since a word can
 * have zero length. Times decide only where formatting has merged words, as "twenty five" into "25".
 */
function restOf(words: TurnWord[], {out, rest}: Turn): TurnWord[] {
	const last = out.at(-1);
	if (!last || out.every(({start, end}, index) => words[index]?.start === start && words[index].end === end))
		return words.slice(out.length);
	const isOutAlready = (word: TurnWord) =>
		middleOf(word) < last.end ||
		(word.end <= last.end && !rest.some(({start, end}) => start === word.start && end === word.end));
	return words.flatMap(word => {
		const isStraddling = word.start < last.end - slackSeconds && word.end > last.end + slackSeconds;
		if (!isStraddling) return isOutAlready(word) ? [] : [word];
		// Part of a merged word such as "555-1234" is already emitted, so its remaining unformatted words are used. If they
		// do not reach its end, the whole word is emitted, since repeating a part is better than losing the end.
		const raw = rest.filter(open => middleOf(open) < word.end);
		return (raw.at(-1)?.end ?? 0) > word.end - slackSeconds ? raw : [{...word, start: last.end}];
	});
}

/** Each `Turn` message restates its whole turn. This class turns them into append-only finals and one end per turn. */
export class Turns {
	/** Why we last asked for an end. The service does not say which ends were forced. */
	forcedReason: EndReason | undefined;
	/** Once the leg is stopping: a turn whose speech went on past this time was cut off by the stop. */
	cutOffAfterSeconds = Infinity;
	readonly #revisions = new SpeakerRevisions();
	#open: Turn | undefined;
	#closedOrder = -1;
	#finalSeconds = 0;
	#closing: Timer | undefined;
	#isEndOwed = false;

	constructor(private readonly options: Options) {}

	get isOpen(): boolean {
		return this.#open !== undefined;
	}

	/** When the oldest word that is not yet final ended. */
	get oldestOpenSeconds(): number | undefined {
		return this.#closing ? undefined : this.#openWords[0]?.end;
	}

	receive(message: JsonObject): void {
		const order = message['turn_order'];
		if (!isNumber(order) || order <= this.#closedOrder || !Array.isArray(message['words'])) return;
		if (this.#open && order !== this.#open.order) this.close();
		const isEnd = message['end_of_turn'] === true;
		const words = this.#readWords(message, isEnd);
		// Words of another turn have come, so the turn before it ended on silence and was not cut off by the stop.
		if (this.#isEndOwed && words.length > 0) this.options.emit({type: 'end', reason: 'silence'});
		this.#isEndOwed &&= words.length === 0;
		const turn = (this.#open ??= {order, out: [], rest: []});
		const sentSeconds = Number(asObjects(message['words'])[0]?.['start']) / 1000;
		if (this.options.hasSpeakers)
			this.#revisions.remember(order, turn.out, (words[0]?.start ?? 0) - (sentSeconds || 0));
		turn.rest = restOf(words, turn);
		if (isEnd && (message['turn_is_formatted'] === true || this.options.formatWaitMs === 0)) return this.close();
		if (isEnd) this.#closing ??= this.options.clock.after(this.options.formatWaitMs, () => this.close());
		this.#emitPartial();
	}

	relabel(message: JsonObject): void {
		// A turn that is waiting for its formatted text may be among those corrected.
		this.salvage();
		for (const event of this.#revisions.eventsOf(message)) this.options.emit(event);
	}

	/** Emits as final, before their turn ends, the words that the service will not change and that ended by `seconds`. */
	settleBefore(seconds: number): void {
		const words = this.#openWords;
		const firstKept = words.findIndex(word => !word.isFinal || word.end > seconds);
		if (this.#closing || words.length === 0 || firstKept === 0) return;
		this.#settle(firstKept === -1 ? words.length : firstKept);
		this.#emitPartial();
	}

	close(): void {
		if (!this.#open) return;
		const reason = this.forcedReason;
		this.#closedOrder = this.#open.order;
		this.flush();
		this.forcedReason = undefined;
		// A turn that the stop cut off is ended by whoever stopped the leg, with their own reason.
		this.#isEndOwed = !reason && this.#finalSeconds > this.cutOffAfterSeconds;
		if (!this.#isEndOwed) this.options.emit({type: 'end', reason: reason ?? 'silence'});
	}

	/** At the end of a connection, an open turn's words stand as they are. */
	flush(): void {
		this.stop();
		this.#settle(this.#openWords.length);
		this.#open = undefined;
	}

	/**
	 * After a failure, emits the open turn only if the service had already ended it. Any other words may still change.
	 */
	salvage(): void {
		if (this.#closing) this.close();
	}

	stop(): void {
		this.#closing?.cancel();
		this.#closing = undefined;
	}

	get #openWords(): TurnWord[] {
		return this.#open?.rest ?? [];
	}

	#readWords(message: JsonObject, isEnd: boolean): TurnWord[] {
		const clock = (ms: number) => this.options.toStreamSeconds(ms / 1000);
		const pieces = asObjects(message['words']).flatMap(
			({text, start, end, confidence, word_is_final: isFinal, speaker: own}) => {
				// The turn's label names only its main speaker, so a word's own label is preferred.
				const speaker = speakerOf(own ?? message['speaker_label']);
				const cleaned = isEnd ? asString(text) : asString(text).replace(/—$/, '');
				return cleaned && isNumber(start) && isNumber(end)
					? [
							{
								text: cleaned,
								start: clock(start),
								end: clock(end),
								...(isNumber(confidence) && {confidence}),
								speaker,
								isFinal: isFinal === true,
							},
						]
					: [];
			},
		);
		const words = withSpacedMarksJoined(pieces);
		// Sometimes only `transcript` is formatted. If it has as many words as `words`, its text is used with their times.
		const formatted = isEnd
			? splitWords(asString(message['transcript']).replaceAll(/ (?=[?!;:»])|(?<=«) /g, '\u00A0'))
			: [];
		if (formatted.length === words.length) return words.map((word, index) => ({...word, text: formatted[index] ?? ''}));
		if (words.length > 0) return words;
		const endSeconds = clock(1000 * this.options.sentSeconds());
		const spread = spreadWords(
			formatted,
			Math.max(this.#finalSeconds, endSeconds - formatted.length / 3, 0),
			endSeconds,
		);
		return spread.map(word => ({...word, speaker: speakerOf(message['speaker_label']), isFinal: true}));
	}

	#settle(count: number): void {
		const words = this.#openWords.splice(0, count);
		this.#open?.out.push(...words);
		this.#finalSeconds = words.at(-1)?.end ?? this.#finalSeconds;
		for (const final of finalsBySpeaker(words)) this.options.emit(final);
	}

	#emitPartial(): void {
		this.options.emit({type: 'partial', words: [...this.#openWords]});
	}
}
