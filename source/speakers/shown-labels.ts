import type {Span} from '../text/words.js';

/** `final` numbers the final that the word came in. */
type Shown = Span & {speaker: string | undefined; final: number};

// A new speaker can take this long to prove to be one. Older words keep their labels.
const revisableSeconds = 10;

/** The labels that recent words have been given, to tell which must be revised. */
export class ShownLabels {
	#words: Shown[] = [];
	#finalCount = 0;

	/** Where the words that may still be revised begin. */
	get startSeconds(): number {
		return this.#words[0]?.start ?? 0;
	}

	add(words: ReadonlyArray<Span & {speaker?: string}>): void {
		const final = this.#finalCount++;
		const fromSeconds = (words[0]?.start ?? 0) - revisableSeconds;
		const added = words.map(({start, end, speaker}) => ({start, end, speaker, final}));
		this.#words = [...this.#words.filter(({end}) => end > fromSeconds), ...added];
	}

	/** Takes the labels as they now stand, and returns each run of words whose label has changed. */
	review(labelOf: (word: Span) => string | undefined): Array<Span & {speaker: string}> {
		const runs: Array<Span & {speaker: string}> = [];
		let changed: Shown | undefined;
		for (const word of this.#words) {
			const speaker = labelOf(word);
			const isChanged = speaker !== undefined && speaker !== word.speaker;
			const run = changed?.final === word.final && changed.speaker === speaker ? runs.at(-1) : undefined;
			changed = isChanged ? word : undefined;
			if (!isChanged) continue;
			word.speaker = speaker;
			if (run) run.end = word.end;
			else runs.push({start: word.start, end: word.end, speaker});
		}

		return runs;
	}
}
