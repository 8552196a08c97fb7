// Decides who said each word, from the voiceprints of the excerpts around it.
import {middleOf, type Span} from '../text/words.js';
import {excerptSeconds, shortestTellingSeconds, type Excerpt} from './excerpts.js';
import {Naming} from './naming.js';
import {Roster, type RosterRule} from './roster.js';
import {plus, printSize, unit, type KnownVoice, type Voiceprint} from './voiceprint.js';

type Entry = Excerpt & {print?: Voiceprint; isEnrolled?: true};

// A model can hear a word in a bark or a cry, but seldom two.
const leastWords = 2;
const bellSeconds = 0.5;
// A word further than this from any excerpt has none to go by.
const reachSeconds = 1;
// A file's excerpts run ahead of its words, and so do those of audio that waits for a service. This is ten minutes' worth.
const maxEntries = 900;

const distanceOf = ({start, end}: Span, seconds: number) => Math.max(0, start - seconds, seconds - end);

export class Labeller {
	readonly #roster = new Roster();
	readonly #naming = new Naming();
	#entries: Entry[] = [];
	#finalWords: Span[] = [];
	#partialWords: readonly Span[] = [];

	constructor(private readonly rule: () => RosterRule & {voices: readonly KnownVoice[]}) {}

	/** Returns the function to call with the excerpt's voiceprint. */
	expect(excerpt: Excerpt): (print: Voiceprint) => void {
		const entry: Entry = {...excerpt};
		if (this.#entries.push(entry) > maxEntries) this.#entries.shift();
		return print => (entry.print = print);
	}

	notePartial(words: readonly Span[]): void {
		this.#partialWords = words;
	}

	noteFinal(words: readonly Span[]): void {
		this.#finalWords.push(...words);
		this.#partialWords = [];
	}

	/** No word before this time will be asked about again. */
	forgetBefore(seconds: number): void {
		const isKept = ({end}: Span) => end > seconds - 2 * excerptSeconds;
		this.#entries = this.#entries.filter(isKept);
		this.#finalWords = this.#finalWords.filter(isKept);
	}

	/** Only an excerpt with words in it shapes a speaker. */
	learn(): void {
		const words = [...this.#finalWords, ...this.#partialWords];
		const untilSeconds = words.at(-1)?.end ?? 0;
		for (const entry of this.#entries) {
			const seconds = entry.end - entry.start;
			if (entry.start > untilSeconds) break;
			if (!entry.print || entry.isEnrolled || seconds < shortestTellingSeconds) continue;
			if (words.filter(word => distanceOf(entry, middleOf(word)) === 0).length < leastWords) continue;
			entry.isEnrolled = true;
			this.#roster.enrol(entry.print, entry.addedSeconds, this.rule());
		}
	}

	/** Undefined while no excerpt near the word has been heard. */
	labelOf(word: Span): string | undefined {
		const voice = this.#voiceAt(word);
		const {voices, maxSpeakers} = this.rule();
		return voice && this.#naming.labelOf(voice, this.#roster.speakers, voices, maxSpeakers);
	}

	/** The voice around a word: its stretch's voiceprints, weighted by how near they are. */
	#voiceAt(word: Span): Voiceprint | undefined {
		const seconds = middleOf(word);
		const near = this.#entries.filter(entry => distanceOf(entry, seconds) < reachSeconds);
		const least = Math.min(...near.map(entry => distanceOf(entry, seconds)));
		const own = near.find(entry => distanceOf(entry, seconds) === least)?.stretch;
		let voice: Float32Array | undefined;
		for (const entry of near) {
			const weight = Math.exp(-0.5 * ((middleOf(entry) - seconds) / bellSeconds) ** 2);
			if (entry.stretch === own && entry.print) voice = plus(voice ?? new Float32Array(printSize), entry.print, weight);
		}

		return voice && unit(voice);
	}
}
