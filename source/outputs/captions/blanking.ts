import type {SessionEvent} from '../../session/events.js';
import {transcriptLimits} from '../../session/transcript/transcript.js';

// Sound reaches a stream's clock about this long after it is made.
export const captureLagSeconds = 0.15;

/** Takes out of events whatever was spoken during a blank, however late its text comes and however it is revised. */
export class Blanking {
	#isOn = false;
	readonly #shownFromSeconds = new Map<string, number>();
	readonly #hiddenIds = new Map<string, Set<number>>();

	begin(): void {
		this.#isOn = true;
	}

	end(streams: ReadonlyArray<{name: string; clockSeconds: number}>): void {
		if (this.#isOn)
			for (const {name, clockSeconds} of streams) this.#shownFromSeconds.set(name, clockSeconds + captureLagSeconds);
		this.#isOn = false;
	}

	shownOf(event: SessionEvent): SessionEvent | undefined {
		const isShown = ({start}: {start: number}) =>
			!this.#isOn && start >= (this.#shownFromSeconds.get(event.stream) ?? 0);
		switch (event.type) {
			case 'final':
				this.#hide(
					event.stream,
					event.words.filter(word => !isShown(word)),
				);
				return {...event, words: event.words.filter(isShown)};
			case 'partial':
				return isShown(event) ? event : {...event, text: ''};
			case 'translation':
				return (event.isRevised ?? isShown(event)) ? event : undefined;
			case 'revision': {
				const hidden = this.#hiddenIds.get(event.stream);
				if (event.replaces.some(id => hidden?.has(id)))
					this.#hide(
						event.stream,
						event.words.filter(({id}) => !event.replaces.includes(id)),
					);
				// An undo can put a hidden word back beside one that is on show.
				return {...event, words: event.words.filter(({id}) => !hidden?.has(id))};
			}

			default:
				return event;
		}
	}

	#hide(stream: string, words: ReadonlyArray<{id: number}>): void {
		const hidden = this.#hiddenIds.get(stream) ?? new Set<number>();
		this.#hiddenIds.set(stream, hidden);
		for (const {id} of words) hidden.add(id);
		for (const id of hidden) if (hidden.size <= 2 * transcriptLimits.maxWords || !hidden.delete(id)) break;
	}
}
