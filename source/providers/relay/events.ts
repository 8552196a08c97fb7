import type {CreateProvider, ProviderContext, ProviderEvent, Unread} from '../provider.js';
import type {ProviderName} from '../settings.js';

export type RelayState = 'starting' | 'listening' | 'reconnecting';

export type RelayEvent =
	| Exclude<ProviderEvent, {type: 'settled'}>
	| {type: 'state'; state: RelayState; provider: ProviderName}
	| {type: 'connected_time'; provider: ProviderName; listUsdPerHour: number; seconds: number};

export type RelayContext = Omit<ProviderContext, 'emit'> & {
	createProvider: CreateProvider;
	emit(event: RelayEvent): void;
};

/** What a relay has on its hands. `session/back-pressure.ts` decides from this whether it takes more audio. */
export type Load =
	| {leg: 'active'; unsentSeconds: number; unread: Unread | undefined}
	/** `keptSeconds` of audio wait for a leg. */
	| {leg: 'coming' | 'away' | 'failed'; keptSeconds: number}
	/** No leg will come, and any audio from now on is reported as a gap. */
	| {leg: 'none'};
