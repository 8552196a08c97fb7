import {openDevice} from '../audio/capture/device-source.js';
import {demoSource} from '../audio/files/file-source.js';
import {paced} from '../audio/pace.js';
import type {AudioSource} from '../audio/source.js';
import {Waiters} from '../common/waiters.js';
import {wallClock, type Clock} from '../common/clock.js';
import {messageOf, UsageError} from '../common/errors.js';
import {failure, warning, type Notice} from '../common/notice.js';
import {Decoders} from '../providers/local/decoders.js';
import type {ProviderContext, Timing} from '../providers/provider.js';
import type {Settings, SettingsChanges} from '../providers/settings.js';
import type {Command, Listener, SessionPort} from './commands.js';
import {
	defaultStreamName,
	inLane,
	mainLane,
	stamped,
	type LaneName,
	type SessionEvent,
	type Unstamped,
} from './events.js';
import {LaneSettings} from './lane-settings.js';
import {Replay} from './replay.js';
import {Stream, type StreamContext} from './stream.js';
import type {WordFilter} from './utterances.js';

export type SessionOptions = {
	settings: Settings;
	/** The settings of lanes B, C and D. */
	compared?: Settings[];
	/** A stored provider's own server, to use in place of the vendor's if the session changes to that provider. */
	privateServer?: Pick<SettingsChanges, 'provider' | 'url'>;
	timing: Timing;
	findKey: ProviderContext['findKey'];
	/** With a console, a failure or the end of a file leaves the session open for the user's next move. */
	isAttended?: boolean;
	createFilter?: () => WordFilter;
	clock?: Clock;
	/** Models that were loaded before the session began. The caller must close them: the session does not. */
	decoders?: Decoders;
};

const oneInputOnly = 'Lanes compare settings on one input, and this session has several. Use one --device.';

/** Wires sources to providers. It takes plain commands and gives plain events, and knows no output. */
export class Session implements SessionPort {
	/** Set by an output that can ask a recording to wait for it. */
	outputPressure: StreamContext['outputPressure'];
	/** Set by an output that wants each message to and from a service. */
	trace: ProviderContext['trace'];
	/**
	 * True if the user stopped the session, or it stopped before its inputs ended. Outputs then cut their waits short.
	 */
	wasInterrupted = false;
	readonly #streams = new Map<string, Stream>();
	readonly #listeners = new Set<Listener>();
	readonly #commandListeners = new Set<(command: Command) => void>();
	readonly #audioListeners = new Set<(stream: string, samples: Float32Array) => void>();
	readonly #undelivered: SessionEvent[] = [];
	readonly #decoders: Decoders;
	readonly #waiters = new Waiters();
	readonly #lanes: LaneSettings;
	#hasToldOfQueue = false;
	#replay: Replay | undefined;
	#deviceRequests = 0;
	#stopping: Promise<void> | undefined;

	constructor(private readonly options: SessionOptions) {
		this.#decoders = options.decoders ?? new Decoders();
		this.#decoders.onQueued = () => this.#tellOfQueue();
		this.#lanes = new LaneSettings(options.settings, options.privateServer);
		for (const settings of options.compared ?? []) this.#lanes.add(settings);
	}

	/** The settings of lane A. */
	get settings(): Settings {
		return this.#lanes.get(mainLane);
	}

	get isLive(): boolean {
		return this.options.timing === 'live';
	}

	get streams(): Stream[] {
		return [...this.#streams.values()];
	}

	settingsOf(lane: LaneName): Settings {
		return this.#lanes.get(lane);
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

	/** Lets an output send an event to every subscriber. An event that names no stream goes out on the first stream. */
	publish(event: Unstamped, lane: LaneName = mainLane): void {
		const stream = event.stream === undefined ? this.streams[0] : this.#streams.get(event.stream);
		if (stream) stream.emit(event, lane);
		else this.#deliver(inLane(lane, stamped(event, defaultStreamName, 0)));
	}

	notify(notice: Notice): void {
		this.publish({type: 'notice', ...notice});
	}

	addStream(name: string): Stream {
		if (this.#stopping) throw new UsageError('The transcriber has stopped. Create a new one.');
		if (this.#streams.has(name)) throw new UsageError(`Two inputs are called "${name}". Give each its own name.`);
		const [, ...compared] = this.#lanes.names;
		if (compared.length > 0 && this.#streams.size > 0) throw new UsageError(oneInputOnly);
		const stream = new Stream(name, this.settings, this.#streamContext(name));
		for (const lane of compared) stream.addLane(lane, this.#lanes.get(lane));
		this.#streams.set(name, stream);
		return stream;
	}

	removeStream(stream: Stream): void {
		if (this.#streams.get(stream.name) === stream) this.#streams.delete(stream.name);
	}

	announceSettings(): void {
		const lanes = this.#lanes.names;
		if (lanes.length > 1) this.publish({type: 'lanes', lanes});
		for (const lane of lanes) this.#announce(lane);
	}

	/** Throws if the changes cannot work, and then nothing changes. */
	update(changes: SettingsChanges, lane: LaneName = mainLane): void {
		this.#adopt(lane, this.#lanes.changed(lane, changes));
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
			if (!this.options.decoders) await this.#decoders.close();
		})();
		this.#waiters.wake();
		await this.#stopping;
	}

	/** Stops because the user asked, so outputs do not linger over what they still have under way. */
	interrupt(): void {
		this.wasInterrupted = true;
		void this.stop();
	}

	/** Waits for someone to call `stop`, and for that to finish. */
	async stopped(): Promise<void> {
		await this.#waiters.until(() => this.#stopping !== undefined);
		await this.#stopping;
	}

	/** Stops without waiting for words still on their way. */
	abort(): void {
		for (const stream of this.streams) stream.abort();
		void this.stop();
	}

	#announce(lane: LaneName): void {
		for (const event of this.#lanes.announcement(lane)) this.publish(event, lane);
	}

	#adopt(lane: LaneName, settings: Settings): void {
		this.#lanes.set(lane, settings);
		this.#announce(lane);
		for (const stream of this.streams) stream.lane(lane)?.update(this.#lanes.get(lane));
	}

	#copyLane(from: LaneName): void {
		if (this.#streams.size > 1) throw new UsageError(oneInputOnly);
		const lane = this.#lanes.add(this.#lanes.get(from));
		this.publish({type: 'lanes', lanes: this.#lanes.names});
		this.#announce(lane);
		for (const stream of this.streams) stream.addLane(lane, this.#lanes.get(lane));
	}

	#removeLane(lane: LaneName): void {
		this.#lanes.remove(lane);
		for (const stream of this.streams) stream.removeLane(lane);
		this.publish({type: 'lanes', lanes: this.#lanes.names});
	}

	/** The two lanes exchange settings. Lane A's relay makes the change as it makes any other, so no word is lost. */
	#promoteLane(lane: LaneName): void {
		if (lane === mainLane) return;
		const [main, promoted] = [this.settings, this.#lanes.get(lane)];
		this.publish({type: 'lanes', lanes: this.#lanes.names, promoted: lane});
		this.#adopt(mainLane, {...promoted, translate: main.translate});
		this.#adopt(lane, main);
	}

	#tellOfQueue(): void {
		if (this.#hasToldOfQueue || !this.isLive || this.#lanes.names.length === 1 || this.#replay) return;
		this.#hasToldOfQueue = true;
		this.notify(warning('lanes_queue', 'Local lanes take turns on one model, so their delays (*) are inflated.'));
	}

	async #obey(command: Command): Promise<void> {
		if (this.#stopping) return;
		for (const listener of this.#commandListeners) listener(command);
		const name = 'stream' in command ? command.stream : undefined;
		const lane = ('lane' in command ? command.lane : undefined) ?? mainLane;
		const streams = this.streams.filter(stream => name === undefined || stream.name === name);
		const [first] = streams;
		if (command.type === 'stop') await this.stop();
		if (command.type === 'settings') this.update(command.changes, lane);
		if (command.type === 'copy_lane') this.#copyLane(lane);
		if (command.type === 'remove_lane') this.#removeLane(lane);
		if (command.type === 'promote_lane') this.#promoteLane(lane);
		if (command.type === 'demo') await first?.play(paced(demoSource(), 1));
		if (command.type === 'device' && first) await this.#switchDevice(first, command.query);
		if (command.type === 'replay' && first) await this.#replayRecent(first, lane);
		for (const stream of streams) {
			if (command.type === 'force_end') stream.lane(lane)?.forceEnd();
			if (command.type === 'retry') stream.lane(lane)?.retry();
			if (command.type === 'pause_input' || command.type === 'resume_input')
				stream.setPaused(command.type === 'pause_input');
		}
	}

	async #switchDevice(stream: Stream, query: string): Promise<void> {
		const request = ++this.#deviceRequests;
		const source: AudioSource = await openDevice({query});
		if (request === this.#deviceRequests && !this.#stopping) await stream.play(source);
	}

	async #replayRecent(stream: Stream, lane: LaneName): Promise<void> {
		if (this.#replay) return;
		this.#replay = new Replay(stream, lane, this.#lanes.get(lane), this.#streamContext(stream.name));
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
			createFilter,
			emit: event => this.#deliver(event),
			onAudio: samples => this.#audioListeners.forEach(listener => listener(name, samples)),
			onRejected: (lane, settings) => this.#adopt(lane, settings),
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
