import type {SessionEvent} from '../../session/events.js';
import {Phrases, tokensOf, type Token} from '../../text/phrases.js';
import type {Trigger} from './trigger-file.js';

export type Firing = {trigger: Trigger; phrase?: string; text: string; stream: string; at: number};

/** `tail` is the final words that could still begin a phrase; `early`, the firings on partials not yet matched by a final. */
type Progress = {tail: Token[]; early: number};

const contextLength = 400;

/** Finds each occurrence of one trigger's phrases once, in finals and if asked in partials. */
class PhraseWatch {
	readonly #phrases = new Phrases<string>();
	readonly #progress = new Map<string, Progress>();
	readonly #longest: number;

	constructor(readonly trigger: Trigger) {
		for (const phrase of trigger.phrases) this.#phrases.add(phrase, phrase);
		this.#longest = Math.max(0, ...trigger.phrases.map(phrase => tokensOf([phrase]).length));
	}

	hear(stream: string, heard: Token[], isFinal: boolean): string[] {
		if (!isFinal && !this.trigger.onPartials) return [];
		const {tail, early} = this.#progress.get(stream) ?? {tail: [], early: 0};
		const tokens = [...tail, ...heard];
		const {matches} = this.#phrases.find(tokens);
		const last = matches.at(-1)?.last;
		const rest = tokens.slice(Math.max(last ? tokens.indexOf(last) + 1 : 0, tokens.length - this.#longest + 1));
		this.#progress.set(
			stream,
			isFinal
				? {tail: rest, early: Math.max(0, early - matches.length)}
				: {tail, early: Math.max(early, matches.length)},
		);
		return matches.slice(early).map(({value}) => value);
	}

	reset(stream: string): void {
		this.#progress.delete(stream);
	}
}

/** Decides which triggers fire. Cooldowns run on the audio clock, so a recording gives what it would live. */
export class Spotter {
	readonly #watches: PhraseWatch[];
	readonly #spoken = new Map<string, string>();
	readonly #streaks = new WeakMap<Trigger, {count: number; at: number}>();
	#extraWatches: PhraseWatch[] = [];
	#lastByPhrase: Trigger | undefined;

	constructor(triggers: Trigger[]) {
		this.#watches = triggers.map(trigger => new PhraseWatch(trigger));
	}

	/** Triggers that come and go, such as the expressions of the current model. */
	setExtra(triggers: Trigger[]): void {
		this.#extraWatches = triggers.map(trigger => new PhraseWatch(trigger));
	}

	take(event: SessionEvent): Firing[] {
		if (event.type !== 'final' && event.type !== 'partial' && event.type !== 'end_of_utterance') return [];
		const {stream, at} = event;
		const watches = [...this.#watches, ...this.#extraWatches];
		if (event.type === 'end_of_utterance') {
			this.#spoken.delete(stream);
			for (const watch of watches) watch.reset(stream);
			const onEnd = watches.filter(({trigger}) => trigger.phrases.length === 0 && this.#allows(trigger, at));
			return onEnd.map(({trigger}) => ({trigger, text: event.text, stream, at}));
		}

		const text = `${this.#spoken.get(stream)?.slice(-contextLength) ?? ''} ${event.text}`.trim();
		if (event.type === 'final') this.#spoken.set(stream, text);
		// Word by word, so that triggers fire in the order spoken.
		const batches = event.type === 'final' ? tokensOf([event.text]).map(token => [token]) : [tokensOf([event.text])];
		return batches
			.flatMap(tokens =>
				watches.flatMap(watch =>
					watch.hear(stream, tokens, event.type === 'final').map(phrase => ({trigger: watch.trigger, phrase})),
				),
			)
			.filter(({trigger}) => this.#allows(trigger, at))
			.map(match => ({...match, text, stream, at}));
	}

	/** A run of firings is broken by another phrase's trigger, or by a wait as long as the cooldown. */
	#allows(trigger: Trigger, at: number): boolean {
		const last = this.#streaks.get(trigger);
		const recent = last && at - last.at < trigger.cooldownSeconds ? last.count : 0;
		if (recent >= trigger.cooldownAfter) return false;
		const isInARow = trigger.phrases.length === 0 || this.#lastByPhrase === trigger;
		this.#streaks.set(trigger, {count: isInARow ? recent + 1 : 1, at});
		if (trigger.phrases.length > 0) this.#lastByPhrase = trigger;
		return true;
	}
}
