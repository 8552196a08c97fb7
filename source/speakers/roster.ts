// Who has spoken so far. It keeps one running mean for each speaker, so hours cost no more than minutes.
import {likeness, plus, unit, type Voiceprint} from './voiceprint.js';

export type RosterRule = {maxSpeakers?: number; speakerSensitivity?: number};

export class Speaker {
	seconds = 0;
	print: Voiceprint;
	#total: Float32Array;

	constructor(first: Voiceprint, seconds: number) {
		this.print = first;
		this.#total = new Float32Array(first.length);
		this.add(first, seconds);
	}

	add(print: Voiceprint, seconds: number): void {
		this.#total = plus(this.#total, print, seconds);
		this.print = unit(this.#total);
		this.seconds += seconds;
	}
}

// Likenesses to a speaker's mean. Under the first, a voice is someone else's, and over the second it is that speaker's.
export const leastLikeness = 0.3;
const sureLikeness = 0.45;
// Two speakers who have grown this alike are one, whose first words were untypical.
const mergingLikeness = 0.65;
// A mean of less speech than this is too rough to hold a voice to the second figure.
const settledSeconds = 4;
const candidateSeconds = 3;
const likenessPerSensitivity = 0.3;
const mostSpeakers = 100;
const maxCandidates = 8;

export function nearestOf<Item extends {print: Voiceprint}>(
	items: readonly Item[],
	voice: Voiceprint,
): {item?: Item; likeness: number} {
	const scores = items.map(({print}) => likeness(print, voice));
	const best = Math.max(...scores);
	return {item: items[scores.indexOf(best)], likeness: best};
}

export class Roster {
	readonly speakers: Speaker[] = [];
	/** Voices that are only somewhat like a speaker's. Each may prove to be someone else, and until then labels no word. */
	readonly #candidates: Speaker[] = [];

	enrol(print: Voiceprint, seconds: number, {maxSpeakers = mostSpeakers, speakerSensitivity = 0.5}: RosterRule): void {
		const shift = likenessPerSensitivity * (speakerSensitivity - 0.5);
		const hasRoom = this.speakers.length < maxSpeakers;
		const known = nearestOf(this.speakers, print);
		const candidate = nearestOf(this.#candidates, print);
		if (candidate.item && candidate.likeness > Math.max(known.likeness, leastLikeness + shift)) {
			candidate.item.add(print, seconds);
			return this.#judge(candidate.item, sureLikeness + shift, hasRoom);
		}

		const isNew = known.likeness < leastLikeness + shift;
		if (!known.item || (isNew && hasRoom)) {
			this.speakers.push(new Speaker(print, seconds));
		} else if (!isNew && (known.item.seconds < settledSeconds || known.likeness >= sureLikeness + shift)) {
			known.item.add(print, seconds);
			this.#mergeTwin(known.item, mergingLikeness + shift);
		} else if (this.#candidates.push(new Speaker(print, seconds)) > maxCandidates) {
			this.#candidates.shift();
		}
	}

	#mergeTwin(speaker: Speaker, twinLikeness: number): void {
		const twin = nearestOf(
			this.speakers.filter(other => other !== speaker),
			speaker.print,
		);
		if (!twin.item || twin.likeness < twinLikeness) return;
		const [kept, merged] = twin.item.seconds > speaker.seconds ? [twin.item, speaker] : [speaker, twin.item];
		kept.add(merged.print, merged.seconds);
		this.speakers.splice(this.speakers.indexOf(merged), 1);
	}

	#judge(candidate: Speaker, apartLikeness: number, hasRoom: boolean): void {
		if (candidate.seconds < candidateSeconds) return;
		this.#candidates.splice(this.#candidates.indexOf(candidate), 1);
		const known = nearestOf(this.speakers, candidate.print);
		if (known.likeness >= apartLikeness) known.item?.add(candidate.print, candidate.seconds);
		else if (hasRoom || this.#dropSlightest()) this.speakers.push(candidate);
	}

	/** Under a cap, a speaker who has said less than a candidate must was likely a mistake, and gives way. */
	#dropSlightest(): boolean {
		const index = this.speakers.findLastIndex(({seconds}) => seconds < candidateSeconds);
		return index !== -1 && this.speakers.splice(index, 1).length > 0;
	}
}
