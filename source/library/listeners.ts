import {UsageError} from '../common/errors.js';
import {publicTypes, type PublicEvent} from '../session/events.js';
import type {EventSource} from './types.js';

type AnyListener = (event: never) => unknown;

/** A program's listeners, for a transcriber or for one of its streams. */
export class Listeners {
	readonly #byType = new Map<string, Set<AnyListener>>(publicTypes.map(type => [type, new Set()]));

	constructor(private readonly onFailure: (error: unknown, event: PublicEvent) => void) {}

	readonly on: EventSource['on'] = (type, listener) => {
		if (typeof listener !== 'function') throw new UsageError('on() takes the type of an event, and then a function.');
		this.#of(type).add(listener);
		return () => this.off(type, listener);
	};

	readonly off: EventSource['off'] = (type, listener) => void this.#of(type).delete(listener);

	tell(event: PublicEvent): void {
		for (const listener of [...this.#of(event.type)]) void this.#call(listener, event);
	}

	#of(type: string): Set<AnyListener> {
		const found = this.#byType.get(type);
		if (found) return found;
		throw new UsageError(`There is no event "${String(type)}". Choose from: ${publicTypes.join(', ')}.`);
	}

	async #call(listener: AnyListener, event: PublicEvent): Promise<void> {
		try {
			await listener(structuredClone(event) as never);
		} catch (error) {
			this.onFailure(error, event);
		}
	}
}
