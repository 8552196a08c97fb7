import {middleOf} from '../../text/words.js';
import {controlsOf, providerNamed} from '../catalog.js';
import type {Provider, ProviderContext, ProviderEvent} from '../provider.js';
import {carriedOver} from '../resolve.js';
import type {Settings} from '../settings.js';

export type LegContext = Omit<ProviderContext, 'emit'> & {
	onEvent(leg: Leg, event: ProviderEvent): void;
	onConnectedTime(settings: Settings, seconds: number): void;
};

const billingTickMs = 1000;

/** One provider's turn at a stream, from connecting to closing. */
export class Leg {
	/** Its events wait here while an earlier leg still has words to deliver. */
	readonly held: Array<ProviderEvent | 'drained'> = [];
	/** Words before this time were already delivered by an earlier leg. */
	skipBeforeSeconds = 0;
	/** Audio that has gone by while it stood ready to take over. */
	waitedSeconds = 0;
	#provider: Provider | undefined;
	#startedMs = Infinity;
	#billedMs = 0;
	#billing: NodeJS.Timeout | undefined;
	#isClosed = false;

	constructor(
		public settings: Settings,
		private readonly context: LegContext,
		readonly isFallback = false,
	) {}

	get provider(): Provider {
		if (!this.#provider) throw new Error('The leg has not started');
		return this.#provider;
	}

	get ageSeconds(): number {
		return Math.max(0, ((performance.now() - this.#startedMs) / 1000) * this.context.clockSpeed);
	}

	get isCloud(): boolean {
		return this.settings.provider !== 'local';
	}

	async start(): Promise<void> {
		const emit = (event: ProviderEvent) => {
			if (!this.#isClosed) this.context.onEvent(this, this.#withoutRepeats(event));
		};

		const provider = await providerNamed(this.settings.provider).create(this.settings, {...this.context, emit});
		if (this.#isClosed) return;
		this.#provider = provider;
		await provider.start();
		if (this.#isClosed) return;
		this.#startedMs = performance.now();
		this.#billedMs = this.#startedMs;
		if (this.isCloud) this.#billing = setInterval(() => this.#bill(), billingTickMs);
	}

	/** Takes whichever of these settings it can apply without a new session. */
	update(wanted: Settings): void {
		const live = controlsOf(this.settings).filter(({applies, key}) => {
			return applies === 'now' && controlsOf(wanted).some(control => control.key === key);
		});
		const values = Object.fromEntries(live.map(control => [control.key, carriedOver(control, wanted[control.key])]));
		if (live.every(({key}) => values[key] === this.settings[key])) return;
		this.settings = {...this.settings, ...values};
		this.provider.update(this.settings);
	}

	close(): void {
		if (this.#isClosed) return;
		this.#isClosed = true;
		this.#provider?.abort();
		clearInterval(this.#billing);
		if (this.#billing) this.#bill();
	}

	#bill(): void {
		const nowMs = performance.now();
		this.context.onConnectedTime(this.settings, (nowMs - this.#billedMs) / 1000);
		this.#billedMs = nowMs;
	}

	#withoutRepeats(event: ProviderEvent): ProviderEvent {
		if (event.type !== 'final' && event.type !== 'partial') return event;
		return {...event, words: event.words.filter(word => middleOf(word) >= this.skipBeforeSeconds)};
	}
}
