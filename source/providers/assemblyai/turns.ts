import {asObjects, asString, isNumber, type JsonObject} from '../../common/json.js';
import {middleOf, splitWords, spreadWords, type Word} from '../../text/words.js';
import type {EndReason, ProviderEvent} from '../provider.js';

type TurnWord = Word & {isFinal: boolean};
type Turn = {order: number; words: TurnWord[]; speaker?: string};

type Options = {
	emit(event: ProviderEvent): void;
	toStreamSeconds(sentSeconds: number): number;
	sentSeconds(): number;
	/** How long a raw closing message waits for the formatted one that may follow it. */
	formatWaitMs: number;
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

/** Each message restates its whole turn. This makes append-only finals and one end of utterance from them. */
export class Turns {
	/** Why we last asked for an end. The service does not say which ends were forced. */
	forcedReason: EndReason | undefined;
	#open: Turn | undefined;
	#closedOrder = -1;
	#finalSeconds = -Infinity;
	#closing: NodeJS.Timeout | undefined;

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
		const label = asString(message['speaker_label']);
		const speaker = label && label !== 'PENDING' && label !== 'UNKNOWN' ? label : undefined;
		const isEnd = message['end_of_turn'] === true;
		this.#open = {order, words: this.#readWords(message, isEnd).flatMap(word => this.#unmerged(word)), speaker};
		if (isEnd && (message['turn_is_formatted'] === true || this.options.formatWaitMs === 0)) return this.close();
		if (isEnd) this.#closing ??= setTimeout(() => this.close(), this.options.formatWaitMs);
		this.#emitPartial();
	}

	/** Words that the service will not change go out before their turn ends, once they are this old. */
	settleBefore(seconds: number): void {
		const words = this.#openWords;
		const firstKept = words.findIndex(word => !word.isFinal || word.end > seconds);
		if (this.#closing || words.length === 0 || firstKept === 0) return;
		this.#emitFinal(firstKept === -1 ? words : words.slice(0, firstKept));
		this.#emitPartial();
	}

	close(): void {
		if (!this.#open) return;
		const reason = this.forcedReason ?? 'silence';
		this.#closedOrder = this.#open.order;
		this.flush();
		this.forcedReason = undefined;
		// A session's last turn is ended by whoever closed the session, after any words still to come.
		if (reason !== 'end_of_stream') this.options.emit({type: 'end', reason});
	}

	/** At the end of a session, an open turn's words stand as they are. */
	flush(): void {
		this.stop();
		this.#emitFinal(this.#openWords);
		this.#open = undefined;
	}

	/** On a failure, only a turn that the service had closed is sure. */
	salvage(): void {
		if (this.#closing) this.close();
	}

	stop(): void {
		clearTimeout(this.#closing);
		this.#closing = undefined;
	}

	// By time, not by count: formatting can turn "twenty five" into "25".
	get #openWords(): TurnWord[] {
		return this.#open?.words.filter(word => middleOf(word) > this.#finalSeconds) ?? [];
	}

	/** Formatting can merge words that are already out with ones that are not, as in "555-1234". The rest stay raw. */
	#unmerged(word: TurnWord): TurnWord[] {
		const isStraddling = word.start < this.#finalSeconds - slackSeconds && word.end > this.#finalSeconds + slackSeconds;
		if (!isStraddling) return [word];
		const raw = this.#openWords.filter(open => middleOf(open) < word.end);
		// Saying part of it twice is better than losing the end.
		return (raw.at(-1)?.end ?? 0) > word.end - slackSeconds ? raw : [{...word, start: this.#finalSeconds}];
	}

	#readWords(message: JsonObject, isEnd: boolean): TurnWord[] {
		const clock = (ms: number) => this.options.toStreamSeconds(ms / 1000);
		const pieces = asObjects(message['words']).flatMap(({text, start, end, confidence, word_is_final: isFinal}) => {
			const cleaned = isEnd ? asString(text) : asString(text).replace(/—$/, '');
			return cleaned && isNumber(start) && isNumber(end)
				? [
						{
							text: cleaned,
							start: clock(start),
							end: clock(end),
							...(isNumber(confidence) && {confidence}),
							isFinal: isFinal === true,
						},
					]
				: [];
		});
		const words = withSpacedMarksJoined(pieces);
		// Where only the transcript carries the formatting, its words take the times.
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
		return spread.map(word => ({...word, isFinal: true}));
	}

	#emitFinal(words: Word[]): void {
		const last = words.at(-1);
		if (!last) return;
		this.#finalSeconds = last.end;
		this.options.emit({type: 'final', words, speaker: this.#open?.speaker});
	}

	#emitPartial(): void {
		this.options.emit({type: 'partial', words: this.#openWords});
	}
}
