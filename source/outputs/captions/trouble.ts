import {deadBelowDb} from '../../audio/input-health.js';
import type {SessionEvent, StreamState} from '../../session/events.js';

/** Why captions are not coming, in a reader's terms. `inputs` names the lost ones, where others still work. */
export type Trouble = {
	kind: 'ended' | 'paused' | 'no_input' | 'silent' | 'no_service' | 'no_translation';
	inputs?: string[];
};

/** Lets a reader tell a quiet room from a broken one. */
export class TroubleWatch {
	readonly #states = new Map<string, StreamState>();
	readonly #silent = new Set<string>();
	readonly #failedLanguages = new Set<string>();

	/** For the readers of a translation, or with none, of what is spoken. */
	troubleIn(language: string | undefined): Trouble | undefined {
		const all = [...this.#states.keys()];
		const inState = (...states: StreamState[]) =>
			all.filter(name => states.includes(this.#states.get(name) ?? 'ended'));
		const lost = inState('no_input');
		if (all.length === 0) return undefined;
		if (inState('ended').length === all.length) return {kind: 'ended'};
		if (inState('paused').length > 0) return {kind: 'paused'};
		if (inState('reconnecting', 'failed').length > 0) return {kind: 'no_service'};
		if (language && this.#failedLanguages.has(language)) return {kind: 'no_translation'};
		if (lost.length > 0) return {kind: 'no_input', ...(lost.length < all.length && {inputs: lost})};
		// One muted microphone among several is routine.
		return all.every(name => this.#silent.has(name)) ? {kind: 'silent'} : undefined;
	}

	/** Returns whether the trouble may have changed. */
	take(event: SessionEvent): boolean {
		if (event.type === 'level') return event.levelDb > deadBelowDb && this.#silent.delete(event.stream);
		if (event.type === 'status') this.#states.set(event.stream, event.state);
		else if (event.type === 'translation') return !event.isRevised && this.#failedLanguages.delete(event.language);
		else if (event.type !== 'notice') return false;
		else if (event.code === 'input_silent') this.#silent.add(event.stream);
		else if (event.code === 'translation_failed' && event.language) this.#failedLanguages.add(event.language);
		else return false;
		return true;
	}
}
