import {openDevice} from '../audio/capture/device-source.js';
import {demoSource} from '../audio/files/file-source.js';
import {Framer} from '../audio/framer.js';
import {paced} from '../audio/pace.js';
import {wallClock, type Clock} from '../common/clock.js';
import {messageOf, UsageError} from '../common/errors.js';
import {failure, warning, type Notice} from '../common/notice.js';
import {Waiters} from '../common/waiters.js';
import {ModelHost} from '../models/host.js';
import {providerNamed} from '../providers/catalog.js';
import type {CreateProvider, ProviderContext, Timing} from '../providers/provider.js';
import type {Settings, SettingsChanges} from '../providers/settings.js';
import type {KnownVoice} from '../speakers/voiceprint.js';
import {printable} from '../text/printable.js';
import {Bus} from './bus.js';
import type {Command, Listener, OperatorCommand, SessionPort} from './commands.js';
import {defaultStreamName, inLane, mainLane, stamped, type LaneName, type Unstamped} from './events.js';
import {LaneControl} from './lane-control.js';
import type {LaneSettings} from './lane-settings.js';
import type {StopCause} from './losses.js';
import {isOperatorCommand, Operator} from './operator.js';
import {Replay} from './replay.js';
import {relabelStage} from './stages/relabelling.js';
import {speakerStage} from './stages/speakers.js';
import type {StageDeclaration} from './stages/stage.js';
import {turnSoundStage} from './stages/turn-sound.js';
import {turnStage} from './stages/turns.js';
import {Stream, type StreamContext} from './stream.js';
import type {Correction} from './transcript/revisions.js';
import type {Transcript} from './transcript/transcript.js';

export type SessionOptions = {
	lanes: LaneSettings;
	timing: Timing;
	findKey: ProviderContext['findKey'];
	/** With a console, a failure or the end of a file leaves the session open for the user's next move. */
	isAttended?: boolean;
	/** The voices that speakers can be named by. It is called again now and then. */
	readVoices?: () => readonly KnownVoice[];
	/** The stages of each lane, after those for turns and speakers. */
	stages?: readonly StageDeclaration[];
	/** Models that were loaded before the session began. The caller must close them: the session does not. */
	models?: ModelHost;
	/** These three let a test run a whole session with no wall clock, service, model or voice detector. */
	clock?: Clock;
	createProvider?: CreateProvider;
	createFramer?: () => StreamContext['framer'];
};

/** Wires sources to providers. It takes plain commands and gives plain events, and knows no output. */
export class Session implements SessionPort {
	/** Set by an output that a source should wait for. It calls `wake` when this falls. */
	unwrittenBytes: StreamContext['unwrittenBytes'];
	/** Set by an output that wants each message to and from a service. */
	trace: ProviderContext['trace'];
	/** True if the session was stopped before its inputs ended, or by the user. Outputs then cut their waits short. */
	wasInterrupted = false;
	readonly clock: Clock;
	readonly operator = new Operator(event => this.publish(event));
	readonly #streams = new Map<string, Stream>();
	readonly #bus = new Bus(message => this.notify(failure('listener_failed', `A listener failed: ${message}`)));
	readonly #commandListeners = new Set<(command: Command) => void>();
	readonly #audioListeners = new Set<(stream: string, samples: Float32Array) => void>();
	readonly #models: ModelHost;
	readonly #stages: readonly StageDeclaration[];
	readonly #waiters = new Waiters();
	readonly #lanes: LaneControl;
	#hasToldOfQueue = false;
	#replay: Replay | undefined;
	#deviceRequests = 0;
	#stopping: Promise<void> | undefined;

	constructor(private readonly options: SessionOptions) {
		this.clock = options.clock ?? wallClock;
		this.#lanes = new LaneControl(options.lanes, this);
		this.#stages = [
			turnSoundStage(),
			turnStage,
			relabelStage,
			speakerStage(options.readVoices ?? (() => [])),
			...(options.stages ?? []),
		];
		this.#models = options.models ?? new ModelHost();
		this.#models.onQueued = role => role === 'recogniser' && this.#tellOfQueue();
		this.#bus.transcriptOf(mainLane);
	}

	/** The settings of lane A. */
	get settings(): Settings {
		return this.#lanes.get(mainLane);
	}

	/** The transcript of lane A. Inside a listener, it holds the event that is being told and none after it. */
	get transcript(): Transcript {
		return this.transcriptOf(mainLane);
	}

	get laneNames(): LaneName[] {
		return this.#lanes.names;
	}

	get isLive(): boolean {
		return this.options.timing === 'live';
	}

	get streams(): Stream[] {
		return [...this.#streams.values()];
	}

	/** Why the run is no success, once it has ended. */
	get failure(): Error | undefined {
		return this.streams.find(stream => stream.failure)?.failure;
	}

	settingsOf(lane: LaneName): Settings {
		return this.#lanes.get(lane);
	}

	transcriptOf(lane: LaneName): Transcript {
		return this.#bus.transcriptOf(lane);
	}

	subscribe(listener: Listener): () => void {
		return this.#bus.subscribe(listener);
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
		else this.#bus.deliver(inLane(lane, stamped(event, defaultStreamName, 0)));
	}

	notify(notice: Notice): void {
		this.publish({type: 'notice', ...notice});
	}

	wake(): void {
		for (const stream of this.#streams.values()) stream.wake();
	}

	addStream(name: string): Stream {
		if (this.#stopping) throw new UsageError('The transcriber has stopped. Create a new one.');
		if (this.#streams.has(name)) throw new UsageError(`Two inputs are called "${name}". Give each its own name.`);
		const stream = this.#lanes.withLanes(settings => new Stream(name, settings, this.#streamContext(name)));
		this.#streams.set(name, stream);
		return stream;
	}

	removeStream(stream: Stream): void {
		if (this.#streams.get(stream.name) !== stream) return;
		this.#streams.delete(stream.name);
		this.transcript.forgetStream(stream.name);
	}

	announceSettings(): void {
		this.#lanes.announceAll();
	}

	/** Throws if the changes cannot work, and then nothing changes. */
	update(changes: SettingsChanges, lane: LaneName = mainLane): void {
		this.#lanes.update(changes, lane);
	}

	/** Like `update`, for one stream of a session that has one lane. */
	updateStream(stream: Stream, changes: SettingsChanges): void {
		this.#lanes.updateOwn(stream, changes);
	}

	settingsOfStream(stream: Stream): Settings {
		return this.#lanes.ownOf(stream);
	}

	send(command: Command): void {
		if (isOperatorCommand(command)) this.operator.obey(command, this.#stopping !== undefined);
		else this.#obey(command).catch((error: unknown) => this.#refuse(error));
	}

	/** Resolves once every stream has delivered its last words and no process is left. */
	async stop(cause: StopCause = 'user'): Promise<void> {
		this.wasInterrupted ||= this.streams.some(stream => !stream.isEnded);
		this.#stopping ??= (async () => {
			this.#replay?.abort();
			await Promise.all(this.streams.map(async stream => stream.stop(cause)));
			if (!this.options.models) await this.#models.close();
		})();
		this.#waiters.wake();
		await this.#stopping;
	}

	/** Stops on request, so outputs do not linger over what they still have under way. */
	interrupt(cause: StopCause = 'user'): void {
		this.wasInterrupted = true;
		void this.stop(cause);
	}

	/** Waits for someone to call `stop`, and for that to finish. */
	async stopped(): Promise<void> {
		await this.#waiters.until(() => this.#stopping !== undefined);
		await this.#stopping;
	}

	/** Stops without waiting for words still on their way. */
	abort(): void {
		void this.stop();
		for (const stream of this.streams) stream.abort();
	}

	#refuse(error: unknown): void {
		this.notify(failure('command_failed', messageOf(error)));
	}

	/** A stage's correction can lose a race with the operator's, or outlast its words. Only the operator is told. */
	#revise(name: string, lane: LaneName, {speaker, ...correction}: Correction): void {
		this.#bus.deliver(() => {
			try {
				const label = speaker && printable(speaker).trim();
				const revision = this.transcriptOf(lane).revisionFor(name, {...correction, speaker: label});
				return inLane(lane, stamped(revision, name, this.#streams.get(name)?.clockSeconds ?? 0));
			} catch (error) {
				if (correction.cause === 'operator') this.#refuse(error);
				return undefined;
			}
		});
	}

	#tellOfQueue(): void {
		if (this.#hasToldOfQueue || !this.isLive || this.#lanes.names.length === 1 || this.#replay) return;
		this.#hasToldOfQueue = true;
		this.notify(warning('lanes_queue', 'Local lanes take turns on one model, so their delays (*) are inflated.'));
	}

	async #obey(command: Exclude<Command, OperatorCommand>): Promise<void> {
		// The last words can take a while to come, and the screens must still be blankable meanwhile.
		if (this.#stopping && command.type !== 'display') return;
		for (const listener of this.#commandListeners) listener(command);
		const name = 'stream' in command ? command.stream : undefined;
		const lane = ('lane' in command ? command.lane : undefined) ?? mainLane;
		const streams = this.streams.filter(stream => name === undefined || stream.name === name);
		const [first] = streams;
		if (!first && name !== undefined) throw new UsageError(`There is no input "${printable(name)}".`);
		switch (command.type) {
			case 'stop':
				return this.stop();
			case 'settings':
				return this.update(command.changes, lane);
			case 'copy_lane':
				return this.#lanes.copy(lane);
			case 'remove_lane':
				return this.#lanes.remove(lane, () => this.#bus.forgetLane(lane));
			case 'promote_lane':
				return this.#lanes.promote(lane);
			case 'demo':
				return first?.play(paced(demoSource(), 1));
			case 'device':
				return first && this.#switchDevice(first, command.query);
			case 'replay':
				return first && this.#replayRecent(first, lane);
			case 'mark': {
				const {utterance, kind, speechEnd, waitSeconds} = command;
				return first?.emit({type: 'mark', utterance, kind, speechEnd, waitSeconds}, lane);
			}

			case 'revise':
				return first && this.#revise(first.name, lane, {...command, cause: 'operator'});
			case 'force_end':
				return streams.forEach(stream => stream.lane(lane)?.forceEnd());
			case 'retry':
				return streams.forEach(stream => stream.lane(lane)?.retry());
			case 'pause_input':
			case 'resume_input':
				return streams.forEach(stream => stream.setPaused(command.type === 'pause_input'));
			case 'display':
		}
	}

	async #switchDevice(stream: Stream, query: string): Promise<void> {
		const request = ++this.#deviceRequests;
		const source = await openDevice({query});
		if (request === this.#deviceRequests && !this.#stopping) await stream.play(source);
	}

	async #replayRecent(stream: Stream, lane: LaneName): Promise<void> {
		if (this.#replay) return;
		this.#replay = new Replay(stream, lane, this.#lanes.get(lane), this.#streamContext(stream.name));
		await this.#replay.run().finally(() => (this.#replay = undefined));
	}

	#streamContext(name: string): StreamContext {
		const {timing, findKey, isAttended = false, createProvider, createFramer} = this.options;
		const models = this.#models;
		return {
			timing,
			findKey,
			isAttended,
			models,
			clock: this.clock,
			stages: this.#stages,
			framer: createFramer?.() ?? new Framer(),
			createProvider:
				createProvider ??
				(async (settings, context) => providerNamed(settings.provider).create(settings, context, models)),
			trace: line => this.trace?.({stream: name, ...line}),
			isTracing: () => this.trace !== undefined,
			transcriptOf: lane => this.transcriptOf(lane),
			emit: event => this.#bus.deliver(event),
			revise: (lane, correction) => this.#revise(name, lane, correction),
			onAudio: samples => this.#audioListeners.forEach(listener => listener(name, samples)),
			onRejected: (lane, kept) => this.#lanes.revert(this.#streams.get(name), lane, kept),
			unwrittenBytes: () => this.unwrittenBytes?.() ?? 0,
		};
	}
}
