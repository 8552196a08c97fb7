import {frameSeconds, type Frame} from '../audio/frame.js';
import {Framer} from '../audio/framer.js';
import type {AudioSource, SourceReport} from '../audio/source.js';
import {Changes, unlessAborted} from '../common/changes.js';
import {messageOf} from '../common/errors.js';
import {failure} from '../common/notice.js';
import {round} from '../common/numbers.js';
import {MissingKeyError} from '../providers/provider.js';
import type {RelayContext, RelayEvent} from '../providers/relay/relay.js';
import type {ProviderName, Settings} from '../providers/settings.js';
import {TurnJudge} from '../turns/turn-judge.js';
import type {SessionEvent, StreamState, Unstamped} from './events.js';
import {Meter} from './meter.js';
import {NoSpeech} from './no-speech.js';
import {Relays} from './relays.js';
import {Stopwatch} from './stopwatch.js';
import {Utterances, type WordFilter} from './utterances.js';

export type StreamContext = Omit<RelayContext, 'emit'> & {
	emit(event: SessionEvent): void;
	onAudio?(samples: Float32Array): void;
	/** New settings failed on this stream, and it kept these. */
	onRejected?(settings: Settings): void;
	/** Lets an output that has fallen behind hold back a source that can wait. */
	outputPressure?(): Promise<void> | undefined;
	/** Someone is there to fix a failed provider, so the stream waits instead of ending. */
	isAttended: boolean;
	filter?: WordFilter;
};

const recentFrames = Math.round(60 / frameSeconds);
const heldWordsPauseSeconds = 2;

/** One input on its way to text: source, frames, provider, events. */
export class Stream {
	/** The last minute. */
	readonly recent: Frame[] = [];
	readonly #framer = new Framer();
	readonly #changes = new Changes();
	readonly #meter = new Meter(event => this.emit(event));
	readonly #stopwatch = new Stopwatch((kind, seconds) => this.emit({type: 'delay', kind, seconds}));
	readonly #judge = new TurnJudge(pause => this.emit({type: 'pause', ...pause}));
	#noSpeech = new NoSpeech();
	readonly #utterances: Utterances;
	#source: AudioSource | undefined;
	#reading = new AbortController();
	/** Changes of source and pauses happen one after another. */
	#readings: Promise<void> = Promise.resolve();
	readonly #relays: Relays;
	#isListening = false;
	#engine: {state: StreamState; provider: ProviderName};
	#lastStatus = '';
	#inputError: Error | undefined;
	#providerError: Error | undefined;
	#isPaused = false;
	#isPresent = false;
	#isEnded = false;

	constructor(
		readonly name: string,
		private settings: Settings,
		private readonly context: StreamContext,
	) {
		this.#engine = {state: 'starting', provider: settings.provider};
		this.#framer.nearVoice.ignoreBelowDb = settings.ignoreBelowDb ?? 0;
		this.#relays = new Relays({...context, emit: event => this.#onRelayEvent(event)});
		this.#utterances = new Utterances(event => {
			this.#noSpeech.hasWords ||= event.type === 'final';
			this.emit(event);
			this.#stopwatch.note(event, event.at ?? this.clockSeconds);
		}, context.filter);
	}

	get error(): Error | undefined {
		return this.#inputError ?? this.#providerError;
	}

	get isEnded(): boolean {
		return this.#isEnded;
	}

	get clockSeconds(): number {
		return this.recent.at(-1)?.endSeconds ?? 0;
	}

	emit({at, ...event}: Unstamped): void {
		const {type, ...fields} = event;
		this.context.emit({type, stream: this.name, at: round(at ?? this.clockSeconds), ...fields} as SessionEvent);
	}

	/** Listens to a source, in place of the last one. Resolves when that source has ended and its words are out. */
	async play(source: AudioSource | undefined): Promise<void> {
		this.#reading.abort();
		const reading = (this.#reading = new AbortController());
		this.#readings = this.#readings.then(async () => {
			if (reading.signal.aborted) return;
			this.#source = source;
			this.#isPresent = source !== undefined;
			this.#isEnded = false;
			this.#inputError = undefined;
			this.#meter.watchDevice(source?.kind === 'device' || source?.isLiveFeed ? source.name : undefined);
			if (source) await this.#read(source, reading.signal);
			else this.#reportStatus();
			if (source && reading === this.#reading) await this.#finish();
		});
		await this.#readings;
	}

	async stop(): Promise<void> {
		this.#reading.abort();
		this.hurry();
		await (this.#readings = this.#readings.then(async () => this.#finish()));
	}

	/** Someone is waiting for the end, so a service that stays away is given up on. */
	hurry(): void {
		this.#relays.hurry();
	}

	abort(): void {
		this.#reading.abort();
		this.#relays.abort();
	}

	update(settings: Settings): void {
		this.settings = settings;
		this.#framer.nearVoice.ignoreBelowDb = settings.ignoreBelowDb ?? 0;
		this.#relays.current?.update(settings);
	}

	retry(): void {
		if (this.#engine.state === 'failed') this.#relays.current?.start();
	}

	forceEnd(): void {
		this.#relays.current?.forceEnd('forced');
	}

	forceUpdate(): void {
		this.#relays.current?.forceUpdate();
	}

	/** A paused stream has no provider, since a connection is billed even when silent. */
	setPaused(isPaused: boolean): void {
		this.#isPaused = isPaused;
		if (isPaused) this.#relays.close('forced');
		else this.#openRelay();
		this.#reportStatus();
	}

	async #read(source: AudioSource, signal: AbortSignal): Promise<void> {
		this.forceEnd();
		this.#isListening = true;
		this.#openRelay();
		this.#reportStatus();
		try {
			for await (const chunk of source.read(signal, report => this.#onReport(report))) {
				for (const frame of this.#framer.push(chunk)) {
					const hold = source.kind === 'device' || signal.aborted ? undefined : this.#hold(source);
					if (hold) await unlessAborted(hold, signal);
					this.#take(frame);
				}
			}
		} catch (error) {
			this.#inputError = error as Error;
			this.emit({type: 'notice', ...failure('input_failed', messageOf(error))});
			if (this.recent.length === 0) this.#relays.current?.abort();
		}
	}

	#hold(source: AudioSource): Promise<void> | undefined {
		if (this.#relays.current) return this.#relays.current.backPressure() ?? this.context.outputPressure?.();
		if (this.#isPaused && source.kind === 'pipe') return undefined;
		return this.#changes.until(() => this.#relays.current !== undefined);
	}

	#take(frame: Frame): void {
		if (this.recent.push(frame) > recentFrames) this.recent.shift();
		const relay = this.#relays.current;
		// What is said during a pause is off the record.
		const samples = relay ? frame.samples : new Float32Array(frame.samples.length);
		this.context.onAudio?.(samples);
		if (!relay) {
			this.recent[this.recent.length - 1] = {...frame, samples, filtered: samples};
			return this.#meter.push(frame, {});
		}

		const {wait, endReason} = this.#judge.push(frame, this.#utterances.tail, this.settings);
		this.#meter.push(frame, {wait, ignoreLineDb: this.#framer.nearVoice.lineDb});
		this.#stopwatch.push(frame);
		this.#noSpeech.push(frame);
		relay.push(frame);
		if (endReason) relay.forceEnd(endReason);
		if (frame.silenceSeconds > heldWordsPauseSeconds && this.context.timing !== 'batch')
			this.#utterances.releaseHeldWords();
	}

	async #finish(): Promise<void> {
		if (this.#isEnded) return;
		for (const frame of this.#framer.flush()) this.#take(frame);
		this.#judge.finish();
		this.#isListening = false;
		this.#relays.close('end_of_stream');
		await this.#relays.drained;
		const notice = this.error ? undefined : this.#noSpeech.notice(this.#source?.name ?? 'audio');
		if (notice) this.emit({type: 'notice', ...notice});
		this.#noSpeech = new NoSpeech();
		this.#isEnded = true;
		this.#reportStatus();
	}

	#openRelay(): void {
		if (this.#relays.current || this.#isPaused || !this.#isListening) return;
		this.#relays.open(this.settings);
		this.#changes.notify();
	}

	#onReport(report: SourceReport): void {
		if (report.type === 'notice') this.emit({type: 'notice', ...report.notice});
		if (report.type === 'progress') this.emit(report);
		if (report.type === 'presence') {
			this.#isPresent = report.isPresent;
			this.#meter.watchDevice(report.isPresent ? this.#source?.name : undefined);
			this.#reportStatus();
		}
	}

	#onRelayEvent(event: RelayEvent): void {
		switch (event.type) {
			case 'partial':
				return this.#utterances.partial(event.words);
			case 'final':
				return this.#utterances.final(event.words, event.speaker, event.at);
			case 'end':
				return this.#utterances.end(event.reason, event.speechEnd, event.at);
			case 'sentence_end':
				return this.#judge.noteSentenceEnd(event);
			case 'translation':
				return this.#utterances.translation(event);
			case 'notice':
				return this.emit({type: 'notice', ...event.notice});
			case 'connected_time':
				return this.emit(event);
			case 'engine':
				if (event.state === 'listening') this.#providerError = undefined;
				return this.#setEngine(event.state, event.engine);
			case 'behind':
				return this.#setEngine(event.isBehind ? 'behind' : 'listening');
			case 'rejected':
				this.emit({type: 'notice', ...noticeOf(event.error), message: `The old settings stay. ${event.error.message}`});
				return this.context.onRejected?.(event.settings);
			case 'failed':
				this.#providerError = event.error;
				this.emit({type: 'notice', ...noticeOf(event.error)});
				this.#setEngine('failed');
				if (!this.context.isAttended) this.abort();
		}
	}

	#setEngine(state: StreamState, provider = this.#engine.provider): void {
		this.#engine = {state, provider};
		this.#reportStatus();
	}

	#reportStatus(): void {
		const status = {state: this.#state, input: this.#source?.name ?? '', provider: this.#engine.provider};
		if (JSON.stringify(status) === this.#lastStatus) return;
		this.#lastStatus = JSON.stringify(status);
		this.emit({type: 'status', ...status});
	}

	get #state(): StreamState {
		if (this.#isEnded) return this.error ? 'failed' : 'ended';
		if (this.#isPaused) return 'paused';
		return this.#isPresent ? this.#engine.state : 'no_input';
	}
}

const noticeOf = (error: Error) =>
	failure(error instanceof MissingKeyError ? 'no_key' : 'provider_failed', error.message);
