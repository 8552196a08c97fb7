import type {WrittenEvent} from '../session/events.js';

type Held = {start: number; events: WrittenEvent[]; isEnded: boolean};

// An utterance waits this long for a longer one on another input, which began before it and has yet to give a word.
const waitSeconds = 60;

/** Puts the utterances of a recording's inputs in the order in which they began, as `export` gives them. */
export class SpokenOrder {
	readonly #held: Held[] = [];
	readonly #open = new Map<string, Held>();

	/** Returns the events that can now be written. */
	take(event: WrittenEvent): WrittenEvent[] {
		if (event.type !== 'final' && event.type !== 'end_of_utterance') return [event];
		const held = this.#open.get(event.stream) ?? {start: event.start, events: [], isEnded: false};
		if (held.events.push(event) === 1)
			this.#held.splice(this.#held.findLastIndex(({start}) => start <= held.start) + 1, 0, held);
		held.isEnded = event.type === 'end_of_utterance';
		if (held.isEnded) this.#open.delete(event.stream);
		else this.#open.set(event.stream, held);
		const waiting = this.#held.findIndex(({start, isEnded}) => !isEnded || start > event.at - waitSeconds);
		return this.#held.splice(0, waiting === -1 ? Infinity : waiting).flatMap(({events}) => events);
	}

	releaseAll(): WrittenEvent[] {
		return this.#held.splice(0).flatMap(({events}) => events);
	}
}
