import type {MarkedFrame} from '../audio/frame.js';
import type {Clock} from '../common/clock.js';
import {LivecapError} from '../common/errors.js';
import type {JsonObject} from '../common/json.js';
import type {Notice} from '../common/notice.js';
import type {Word} from '../text/words.js';
import type {TurnConfidence} from '../turns/thresholds.js';
import type {ModelHost} from '../models/host.js';
import type {Control, ControlKey, Model, ProviderName, Settings, SettingsChanges} from './settings.js';

export type EndReason = 'silence' | 'semantic' | 'forced' | 'end_of_stream';

/** Times are on the stream's clock. A provider that reads ahead gives `at`, the time the event would have come live. */
export type ProviderEvent =
	| {type: 'partial'; words: Word[]}
	| {type: 'final'; words: Word[]; speaker?: string; language?: string; at?: number}
	| {type: 'end'; reason: EndReason; speechEnd?: number; at?: number}
	| {type: 'translation'; language: string; text: string; start: number; end: number}
	/** The model's own chance that the sentence is over, at the pause that began at `speechEnd`. */
	| {type: 'sentence_end'; probability: number; speechEnd: number}
	| ({type: 'turn_confidence'} & TurnConfidence)
	/** The service has changed its mind about who said the final words in this span, which lies in one utterance. */
	| {type: 'relabel'; start: number; end: number; speaker: string}
	/** No more words will come from audio before this time. */
	| {type: 'settled'; seconds: number}
	| {type: 'notice'; notice: Notice}
	| {type: 'behind'; isBehind: boolean}
	/** New settings did not work, and these are still in force. */
	| {type: 'rejected'; error: Error; settings: Settings}
	| {type: 'failed'; error: Error};

/**
 * `live`: audio comes by the wall clock. `stepped`: the same work on the audio clock alone, so that every run
 * is the same. `batch`: a recording, as quickly and accurately as possible.
 */
export type Timing = 'live' | 'stepped' | 'batch';

export type ProviderContext = {
	timing: Timing;
	emit(event: ProviderEvent): void;
	findKey(provider: ProviderName): Promise<string | undefined>;
	/** Call it when `unsentSeconds` or `unread` may have fallen, so that a source that is held back can go on. */
	onProgress?(): void;
	clock: Clock;
	/** Takes each message to and from a service, for connections that open while `isTracing`. */
	trace?: (line: JsonObject) => void;
	isTracing?(): boolean;
};

/** Work that a local model has been given and has yet to finish. `lagSeconds` is how old its oldest part is. */
export type Unread = {readings: number; lagSeconds: number; readsAhead?: boolean};

/** One leg: a stretch of work by a local model, or one connection to a service. It never retries: see `Relay`. */
export type Provider = {
	/** No other method but `abort` is called before this resolves. */
	start(): Promise<void>;
	push(frame: MarkedFrame): void;
	/** Applies new settings. Only those whose control has `applies: 'now'` differ from the current ones. */
	update(settings: Settings): void;
	forceEnd(reason: EndReason): void;
	/** Refresh the partial now, where the provider can. */
	forceUpdate?(): void;
	/** Delivers the last finals, then closes. With `endReason` it ends the open utterance too. */
	drain(endReason?: EndReason): Promise<void>;
	abort(): void;
	/** Audio taken but not yet sent. */
	readonly unsentSeconds?: number;
	readonly unread?: Unread;
	/** How long after `start` the vendor ends the connection. */
	readonly lifetimeSeconds?: number;
};

export type CreateProvider = (settings: Settings, context: ProviderContext) => Promise<Provider>;

/** A failure that a new connection may cure. */
export class RetryableError extends LivecapError {
	constructor(
		message: string,
		readonly minWaitMs = 0,
	) {
		super(message);
	}
}

export class MissingKeyError extends LivecapError {}

export type ProviderDeclaration = {
	name: ProviderName;
	label: string;
	/** The first model is the default. */
	models: readonly [Model, ...Model[]];
	/** Looks up a model that is not in the list, such as a folder or a vendor's newest. */
	findModel?(name: string): Model | undefined;
	controls(model: string): Control[];
	/** The environment variable that holds the API key. It is withheld from every program that livecap starts. */
	keyVariable?: `${string}_API_KEY`;
	/** Absent for a provider that runs on this machine. */
	cloud?: {
		endpoint(settings: Settings): string;
		/** If the API key is not sent to this endpoint, returns advice on how to have it sent. */
		keyWithheld?(settings: Settings): string | undefined;
		/** Says whether the API key goes to the private server that these settings name. */
		keyRoute(settings: Settings): string | undefined;
		/** The limits of the vendor's free plan, which `livecap tune` keeps within. */
		freePlan: {maxConnections: number; maxNewPerMinute?: number};
		/** What these settings cost beyond the model's own rate. */
		addOnUsdPerHour(settings: Settings): number;
		/** These settings in the vendor's own form, for a user's own client. */
		exportConfig(settings: Settings): JsonObject;
	};
	takesSoundsLike?: boolean;
	/** Refuses what cannot work, and may fill in values that follow from others. `asked` has no defaults in it. */
	reconcile?(settings: Settings, asked: Partial<Settings>): Settings;
	/** The provider's own earlier wishes that these changes put an end to. */
	displacedBy?(changes: SettingsChanges): ControlKey[];
	/** Settings that are allowed but unwise. */
	cautions?(settings: Settings): Notice[];
	/** Those of the languages asked for that the service itself translates into. */
	translatesInto?(settings: Settings): string[];
	/** Starts whatever is slow to load, ahead of `create`. */
	warmUp?(settings: Settings, models: ModelHost): void;
	create(settings: Settings, context: ProviderContext, models: ModelHost): Promise<Provider>;
};
