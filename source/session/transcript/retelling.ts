import {joinText, textOf} from '../../text/words.js';
import type {EndOfUtteranceEvent, FinalEvent, MessageEvent, TranslationEvent} from '../events.js';
import type {Passage} from './transcript.js';

export type RetoldEvent = FinalEvent | EndOfUtteranceEvent | TranslationEvent | MessageEvent;

type Told = {utterance: number; text: string; start?: number; isRevised: boolean};

/** Turns passages back into events, as if the revised words had been heard in the first place. */
export class Retelling {
	readonly #open = new Map<string, Told>();

	/** Give it each stream's passages in order, since the end of a long utterance holds the text of them all. */
	eventsOf({stream, utterance, finals, translations, end, isRevised, message}: Passage): RetoldEvent[] {
		if (message) return [message];
		const earlier = this.#open.get(stream)?.utterance === utterance ? this.#open.get(stream) : undefined;
		this.#open.set(stream, {
			utterance,
			text: joinText(earlier?.text ?? '', textOf(finals)),
			start: earlier?.start ?? finals[0]?.start,
			isRevised: Boolean(earlier?.isRevised) || Boolean(isRevised),
		});
		const isLate = ({at}: TranslationEvent) => end !== undefined && at >= end.at;
		return [
			...finals,
			...translations.filter(translation => !isLate(translation)),
			...(end ? this.ending(end) : []),
			...translations.filter(isLate),
		];
	}

	/** The end of an utterance, with its revised text. One whose words have all been deleted has no end. */
	ending(end: EndOfUtteranceEvent): EndOfUtteranceEvent[] {
		const told = this.#open.get(end.stream);
		this.#open.delete(end.stream);
		if (!told?.isRevised || told.utterance !== end.utterance) return [end];
		return told.start === undefined ? [] : [{...end, text: told.text, start: told.start}];
	}
}
