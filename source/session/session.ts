import {openDevice} from '../audio/capture/device-source.js';
import {demoSource} from '../audio/files/file-source.js';
import {paced} from '../audio/pace.js';
import type {AudioSource} from '../audio/source.js';
import {Changes} from '../common/changes.js';
import {wallClock, type Clock} from '../common/clock.js';
import {messageOf, UsageError} from '../common/errors.js';
import {failure, type Notice} from '../common/notice.js';
import {cautionsOf} from '../providers/catalog.js';
import {withoutSecrets} from '../providers/cloud/secrets.js';
import {publicUrl} from '../providers/cloud/url.js';
import {Decoders} from '../providers/local/decoders.js';
import type {ProviderContext, Timing} from '../providers/provider.js';
import {fallbackCautions} from '../providers/relay/fallback.js';
import {resolveSettings} from '../providers/resolve.js';
import type {Settings, SettingsChanges} from '../providers/settings.js';
import type {Command, Listener, SessionPort} from './commands.js';
import {defaultStreamName, type SessionEvent, type Unstamped} from './events.js';
import {Replay} from './replay.js';
import {Stream, type StreamContext} from './stream.js';
import type {WordFilter} from './utterances.js';

export type SessionOptions = {
	settings: Settings;
	timing: Timing;
	findKey: ProviderContext['findKey'];
	/** With a console, a failure or the end of a file leaves the session open for the user's next move. */
	isAttended?: boolean;
	createFilter?: () => WordFilter;
	clock?: Clock;
};

/** Wires sources to providers. It takes plain commands and gives plain events, and knows no output. */
export class Session implements SessionPort {
	/** Set by an output that can ask a recording to wait for it. */
	outputPressure: StreamContext['outputPressure'];
	/** Set by an output that wants each message to and from a service. */
	trace: ProviderContext['trace'];
	/** It was stopped by the user or before its inputs ended, so someone is waiting for it to go. */
	wasInterrupted = false;
	readonly #streams = new Map<string, Stream>();
	readonly #listeners = new Set<Listener>();
	readonly #commandListeners = new Set<(command: Command) => void>();
	readonly #audioListeners = new Set<(stream: string, samples: Float32Array) => void>();
	readonly #undelivered: SessionEvent[] = [];
	readonly #decoders = new Decoders();
	readonly #changes = new Changes();
	readonly #urls = new Map<string, string | undefined>();
	#settings: Settings;
	#cautions: string[] = [];
	#replay: Replay | undefined;
	#deviceRequests = 0;
	#stopping: Promise<void> | undefined;

	constructor(private readonly options: SessionOptions) {
		this.#settings = options.settings;
		this.#urls.set(options.settings.provider, options.settings.url);
	}

	get settings(): Settings {
		return this.#settings;
	}

	get isLive(): boolean {
		return this.options.timing === 'live';
	}

	get streams(): Stream[] {
		return [...this.#streams.values()];
	}

	subscribe(listener: Listener): () => void {
		this.#listeners.add(listener);
		return () => this.#listeners.delete(listener);
	}

	onCommand(listener: (command: Command) => void): void {
		this.#commandListeners.add(listener);
	}

	onAudio(listener: (stream: string, samples: Float32Array) => void): void {
		this.#audioListeners.add(listener);
	}

	/** Lets an output speak to the others. An event about no stream in particular goes out on the first. */
	publish(event: Unstamped): void {
		const stream = event.stream === undefined ? this.streams[0] : this.#streams.get(event.stream);
		if (stream) stream.emit(event);
		else this.#deliver({stream: defaultStreamName, at: 0, ...event});
	}

	notify(notice: Notice): void {
		this.publish({type: 'notice', ...notice});
	}

	addStream(name: string): Stream {
		if (this.#stopping) throw new UsageError('The transcriber has stopped. Create a new one.');
		if (this.#streams.has(name)) throw new UsageError(`Two inputs are called "${name}". Give each its own name.`);
		const stream = new Stream(name, this.#settings, this.#streamContext(name));
		this.#streams.set(name, stream);
		return stream;
	}

	removeStream(stream: Stream): void {
		if (this.#streams.get(stream.name) === stream) this.#streams.delete(stream.name);
	}

	announceSettings(): void {
		const {url, vendorOptions, ...settings} = this.#settings;
		const shown = {
			...(url && {url: publicUrl(url)}),
			...(vendorOptions && {vendorOptions: withoutSecrets(vendorOptions)}),
		};
		this.publish({type: 'settings', settings: {...settings, ...shown}});
		// A caution is not repeated while only the numbers in it change.
		const kindOf = ({message}: Notice) => message.replaceAll(/[\d.]+ s\b/g, '');
		const cautions = [...cautionsOf(this.#settings), ...fallbackCautions(settings)];
		for (const notice of cautions) if (!this.#cautions.includes(kindOf(notice))) this.notify(notice);
		this.#cautions = cautions.map(kindOf);
	}

	/** Throws if the changes cannot work, and then nothing changes. */
	update(changes: SettingsChanges): void {
		const settings = resolveSettings(changes, this.#settings);
		// Going back to a provider means going back to its private server, never to the vendor's.
		const url = changes.url === undefined ? this.#urls.get(settings.provider) : undefined;
		this.#adopt(url ? {...settings, url} : settings);
	}

	send(command: Command): void {
		this.#obey(command).catch((error: unknown) => this.notify(failure('command_failed', messageOf(error))));
	}

	/** Resolves once every stream has delivered its last words and no process is left. */
	async stop(): Promise<void> {
		this.wasInterrupted ||= this.streams.some(stream => !stream.isEnded);
		this.#stopping ??= (async () => {
			this.#replay?.abort();
			await Promise.all(this.streams.map(async stream => stream.stop()));
			await this.#decoders.close();
		})();
		this.#changes.notify();
		await this.#stopping;
	}

	/** Stops because the user asked, so outputs do not linger over what they still have under way. */
	interrupt(): void {
		this.wasInterrupted = true;
		void this.stop();
	}

	/** Waits for someone to call `stop`, and for that to finish. */
	async stopped(): Promise<void> {
		await this.#changes.until(() => this.#stopping !== undefined);
		await this.#stopping;
	}

	/** Stops without waiting for words still on their way. */
	abort(): void {
		for (const stream of this.streams) stream.abort();
		void this.stop();
	}

	#adopt(settings: Settings): void {
		this.#settings = settings;
		this.#urls.set(settings.provider, settings.url);
		this.announceSettings();
		for (const stream of this.streams) stream.update(settings);
	}

	async #obey(command: Command): Promise<void> {
		if (this.#stopping) return;
		for (const listener of this.#commandListeners) listener(command);
		const name = 'stream' in command ? command.stream : undefined;
		const streams = this.streams.filter(stream => name === undefined || stream.name === name);
		const [first] = streams;
		if (command.type === 'stop') await this.stop();
		if (command.type === 'settings') this.update(command.changes);
		if (command.type === 'demo') await first?.play(paced(demoSource(), 1));
		if (command.type === 'device' && first) await this.#switchDevice(first, command.query);
		if (command.type === 'replay' && first) await this.#replayRecent(first);
		for (const stream of streams) {
			if (command.type === 'force_end') stream.forceEnd();
			if (command.type === 'retry') stream.retry();
			if (command.type === 'pause' || command.type === 'resume') stream.setPaused(command.type === 'pause');
		}
	}

	async #switchDevice(stream: Stream, query: string): Promise<void> {
		const request = ++this.#deviceRequests;
		const source: AudioSource = await openDevice({query});
		if (request === this.#deviceRequests && !this.#stopping) await stream.play(source);
	}

	async #replayRecent(stream: Stream): Promise<void> {
		if (this.#replay) return;
		this.#replay = new Replay(stream, this.#settings, this.#streamContext(stream.name));
		await this.#replay.run().finally(() => (this.#replay = undefined));
	}

	#streamContext(name: string): StreamContext {
		const {timing, findKey, isAttended = false, clock = wallClock, createFilter} = this.options;
		return {
			timing,
			findKey,
			isAttended,
			clock,
			trace: line => this.trace?.({stream: name, ...line}),
			isTracing: () => this.trace !== undefined,
			decoders: this.#decoders,
			filter: createFilter?.(),
			emit: event => this.#deliver(event),
			onAudio: samples => this.#audioListeners.forEach(listener => listener(name, samples)),
			onRejected: settings => this.#adopt(settings),
			outputPressure: () => this.outputPressure?.(),
		};
	}

	/** An event raised by a listener waits its turn, so that every listener sees the same order. */
	#deliver(event: SessionEvent): void {
		if (this.#undelivered.push(event) > 1) return;
		for (let [next] = this.#undelivered; next; [next] = this.#undelivered) {
			for (const listener of [...this.#listeners]) {
				try {
					listener(next);
				} catch (error) {
					if (next.type !== 'notice') this.notify(failure('listener_failed', `A listener failed: ${messageOf(error)}`));
				}
			}

			this.#undelivered.shift();
		}
	}
}
