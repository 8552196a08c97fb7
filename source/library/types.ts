import type {Settings, SettingsChanges} from '../providers/settings.js';
import type {PublicEvent} from '../session/events.js';

export type TranscriberSettings = Omit<SettingsChanges, 'translate'> & {
	/** Sets the trigger and the max delay. A setting given beside it overrides it. */
	preset?: 'voice-agent' | 'captions' | 'dictation';
};

/** What is left out takes its default. Settings stored by the command line do not apply. */
export type TranscriberOptions = TranscriberSettings & {
	/** For the provider named here. By default, keys come from the environment or from `livecap keys set`. */
	apiKey?: string | undefined;
	/** What to write for each heard word or phrase. An empty string deletes it, and `null` masks it. */
	replace?: Record<string, string | null>;
};

export type DeviceOptions = {
	/** Part of an input's name, its id, or `system`. By default, the default input. */
	device?: string;
	/** One channel, counted from 1. By default, all are mixed. */
	channel?: number;
	/** The `stream` of its events. By default `main`, then `stream 2` and so on. */
	name?: string;
};

export type Encoding = 's16le' | 'f32le' | 'mulaw' | 'alaw';

export type SampleOptions = {
	sampleRateHz: number;
	channels?: number;
	name?: string;
	/** How to read a Buffer that is written. */
	encoding?: Encoding;
	/** For a live source that sends nothing during silence: a gap in the writes counts as silence, by the clock. */
	fillsSilence?: boolean;
};

export type EventOfType<Type> = Extract<PublicEvent, {type: Type}>;

export type EventSource = {
	/** Returns a function that removes the listener. */
	on<Type extends PublicEvent['type']>(type: Type, listener: (event: EventOfType<Type>) => unknown): () => void;
	off<Type extends PublicEvent['type']>(type: Type, listener: (event: EventOfType<Type>) => unknown): void;
};

export type TranscriberStream = EventSource & {
	readonly name: string;
	readonly settings: Settings;
	/** Applies to this stream alone. `null` restores the transcriber's value. Throws if a value cannot work. */
	update(changes: TranscriberSettings): void;
	/** Refreshes the partial now. Cloud providers keep their own pace. */
	forceUpdate(): void;
	/** Ends the open utterance now. */
	forceEnd(): void;
	/** Resolves once the open utterance is complete. Rejects if the stream failed. */
	stop(): Promise<void>;
};

export type SampleStream = TranscriberStream & {
	/** Interleaved samples; floats run from -1 to 1. Await it to go no faster than the provider. */
	write(samples: Float32Array | Int16Array | Uint8Array): Promise<void>;
};

/** Iterating gives every event from then until `stop`. */
export type Transcriber = AsyncIterable<PublicEvent> &
	EventSource & {
		readonly settings: Settings;
		/** Resolves once the provider is listening. */
		openDevice(options?: DeviceOptions): Promise<TranscriberStream>;
		/** Resolves once the provider is listening. */
		openSamples(options: SampleOptions): Promise<SampleStream>;
		/** Applies to every stream. `null` restores a default. Throws if a value cannot work. */
		update(changes: TranscriberSettings): void;
		/** Completes the open utterances, and frees the model and the devices. */
		stop(): Promise<void>;
	};
