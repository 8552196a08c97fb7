// What to call a voice: a name that was learnt, or S1, S2 and so on.
import {clamp} from '../common/numbers.js';
import {nearestOf, type Speaker} from './roster.js';
import type {KnownVoice, Voiceprint} from './voiceprint.js';

// How like a learnt voice a speaker must be to get its name, which is well above what makes two voices one speaker. A
// mean of little speech is less like anything, so it needs less.
const namingLikeness = {first: 0.5, full: 0.6};
// A word that is less like its nearest speaker than this does not get that speaker's name.
const leastWordLikeness = 0.3;
const fullAfterSeconds = 6;

/** Someone who has said too little to be told apart, but is not the named speaker whom they are nearest to. */
const unknownLabel = 'S?';

/** The name that a mean of this much speech has earned, if any. */
export function nameOf(print: Voiceprint, seconds: number, voices: readonly KnownVoice[]): string | undefined {
	const known = nearestOf(voices, print);
	const {first, full} = namingLikeness;
	const needed = first + (full - first) * clamp((seconds - 1) / (fullAfterSeconds - 1), 0, 1);
	return known.likeness >= needed ? known.item?.name : undefined;
}

export class Naming {
	/** A number is given when a word first shows it, so that the labels have no holes. */
	readonly #numbers = new WeakMap<Speaker, number>();
	#lastNumber = 0;

	labelOf(
		voice: Voiceprint,
		speakers: readonly Speaker[],
		voices: readonly KnownVoice[],
		maxSpeakers = Infinity,
	): string {
		const {item: speaker, likeness} = nearestOf(speakers, voice);
		const isAlike = likeness >= leastWordLikeness;
		const name = speaker && nameOf(speaker.print, speaker.seconds, voices);
		const shown = isAlike ? name : nameOf(voice, 0, voices);
		if (shown) return shown;
		if (name) return unknownLabel;
		// A first word may be too short to make a speaker of. It is most likely that of the first one to come.
		if (!speaker) return 'S1';
		if (!this.#numbers.has(speaker)) this.#numbers.set(speaker, this.#freeNumber(speakers, maxSpeakers));
		return `S${this.#numbers.get(speaker)}`;
	}

	/** The number of a speaker who was merged into another is used again only where the cap leaves no other. */
	#freeNumber(speakers: readonly Speaker[], maxSpeakers: number): number {
		if (this.#lastNumber < maxSpeakers) return ++this.#lastNumber;
		let number = 1;
		while (speakers.some(speaker => this.#numbers.get(speaker) === number)) number++;
		return number;
	}
}
