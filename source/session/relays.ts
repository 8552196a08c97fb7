import {failure} from '../common/notice.js';
import type {RelayContext, RelayEvent, RelayState} from '../providers/relay/events.js';
import {Relay} from '../providers/relay/relay.js';
import type {Settings} from '../providers/settings.js';

const wordEvents = new Set<RelayEvent['type']>(['partial', 'final', 'end', 'translation']);
const stateEvents = new Set<RelayEvent['type']>(['state', 'behind', 'failed']);

/**
 * A lane's relays, one after another: a pause or the end of a source closes one. A new relay listens at once, but its
 * words are held until the earlier relays have delivered theirs, so that the transcript stays in order.
 */
export class Relays {
	#current: Relay | undefined;
	readonly #draining = new Set<Relay>();
	#drained: Promise<void> = Promise.resolve();

	constructor(
		private readonly context: RelayContext,
		/** Called with each state of any relay, even one that is only delivering its last words. */
		private readonly onAnyState: (state: RelayState) => void,
	) {}

	get current(): Relay | undefined {
		return this.#current;
	}

	/** Resolves when every closed relay has delivered its last words. */
	get drained(): Promise<void> {
		return this.#drained;
	}

	/** Every relay that is open, or still has words to deliver. */
	get all(): Relay[] {
		return [...this.#draining, ...(this.#current ? [this.#current] : [])];
	}

	open(settings: Settings, isResuming: boolean): Relay {
		const held: RelayEvent[] = [];
		let isHolding = this.#draining.size > 0;
		void this.#drained.then(() => {
			isHolding = false;
			for (const event of held.splice(0)) this.context.emit(event);
		});
		const emit = (event: RelayEvent) => {
			if (event.type === 'state') this.onAnyState(event.state);
			const isSuperseded = this.#current !== undefined && this.#current !== relay;
			if (isSuperseded && stateEvents.has(event.type)) return this.#reportAside(event);
			if (isHolding && wordEvents.has(event.type)) held.push(event);
			else this.context.emit(event);
		};

		const relay: Relay = new Relay(settings, {...this.context, emit}, isResuming);
		this.#current = relay;
		relay.start();
		return relay;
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

	/** The lane's state is its current relay's. An earlier relay's failure is still news, but only as a notice. */
	#reportAside(event: RelayEvent): void {
		if (event.type === 'failed')
			this.context.emit({type: 'notice', notice: failure('provider_failed', event.error.message)});
	}
}
