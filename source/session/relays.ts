import {Relay, type RelayContext, type RelayEvent} from '../providers/relay/relay.js';
import type {Settings} from '../providers/settings.js';

const wordEvents = new Set<RelayEvent['type']>(['partial', 'final', 'end', 'translation']);

/**
 * A lane's relays, one after another: a pause or the end of a source closes one. A new relay listens at once, but its
 * words are held until the earlier relays have delivered theirs, so that the transcript stays in order.
 */
export class Relays {
	#current: Relay | undefined;
	readonly #draining = new Set<Relay>();
	#drained: Promise<void> = Promise.resolve();

	constructor(private readonly context: RelayContext) {}

	get current(): Relay | undefined {
		return this.#current;
	}

	/** Resolves when every closed relay has delivered its last words. */
	get drained(): Promise<void> {
		return this.#drained;
	}

	open(settings: Settings): void {
		const held: RelayEvent[] = [];
		let isHolding = this.#draining.size > 0;
		void this.#drained.then(() => {
			isHolding = false;
			for (const event of held.splice(0)) this.context.emit(event);
		});
		const emit = (event: RelayEvent) =>
			isHolding && wordEvents.has(event.type) ? void held.push(event) : this.context.emit(event);
		this.#current = new Relay(settings, {...this.context, emit});
		this.#current.start();
	}

	close(reason: 'forced' | 'end_of_stream'): void {
		const relay = this.#current;
		if (!relay) return;
		this.#current = undefined;
		this.#draining.add(relay);
		// A rejected `drain` is ignored here, because the relay has already reported the failure as an event.
		this.#drained = Promise.allSettled([this.#drained, relay.drain()]).then(() => {
			this.#draining.delete(relay);
			this.context.emit({type: 'end', reason});
		});
	}

	hurry(): void {
		for (const relay of [this.#current, ...this.#draining]) relay?.hurry();
	}

	abort(): void {
		for (const relay of [this.#current, ...this.#draining]) relay?.abort();
	}
}
