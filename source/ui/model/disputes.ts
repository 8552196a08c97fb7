import type {LaneEvent} from '../../session/events.js';
import {middleOf, wordKey} from '../../text/words.js';
import type {PlacedWord} from './transcript.js';

type Heard = {place: PlacedWord; key: string; seconds: number};

// Providers date the same word differently, by up to about this much.
const sameWordSeconds = 0.6;
// This many words are kept, which is enough to check a lane that catches up after five minutes away.
const maxWords = 1500;

/** Finds the words of one lane that another lane did not hear. Case and punctuation are no disagreement. */
export class Disputes {
	readonly #words: Heard[] = [];
	/** How far this lane's words have been checked against each other lane. */
	readonly #checkedSeconds = new WeakMap<Disputes, number>();
	#fromSeconds = Infinity;
	/** This lane's words are complete up to this time, so another lane's earlier words can be checked against them. */
	#settledSeconds = 0;

	constructor(private readonly onDispute: (place: PlacedWord) => void) {}

	add(places: readonly PlacedWord[]): void {
		for (const place of places) {
			const key = wordKey(place.word.text);
			if (key && this.#words.push({place, key, seconds: middleOf(place.word)}) > maxWords) this.#words.shift();
		}
	}

	follow(event: LaneEvent): void {
		if (event.type === 'settings' || event.type === 'final')
			this.#fromSeconds = Math.min(this.#fromSeconds, event.type === 'final' ? event.start : event.at);
		const settle = (seconds: number) => (this.#settledSeconds = Math.max(this.#settledSeconds, seconds));
		if (event.type === 'final') settle(event.end - sameWordSeconds);
		if (event.type === 'end_of_utterance') settle(event.end);
		if (event.type === 'status' && event.state === 'ended') settle(event.at);
	}

	/** Checks only the words that the other lane has had its chance to hear, and each of them once. */
	checkAgainst(other: Disputes): void {
		const oldest = other.#words.length < maxWords ? other.#fromSeconds : (other.#words[0]?.seconds ?? 0);
		const checkedSeconds = this.#checkedSeconds.get(other) ?? oldest;
		const first = this.#words.findLastIndex(({seconds}) => seconds <= checkedSeconds) + 1;
		for (const word of this.#words.slice(first)) {
			if (word.seconds > other.#settledSeconds) return;
			this.#checkedSeconds.set(other, word.seconds);
			if (!other.#has(word)) this.onDispute(word.place);
		}
	}

	#has({key, seconds}: Heard): boolean {
		const first = this.#words.findLastIndex(word => word.seconds < seconds - sameWordSeconds) + 1;
		return this.#words.slice(first).some(word => word.key === key && word.seconds <= seconds + sameWordSeconds);
	}
}
