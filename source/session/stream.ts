import {setImmediate} from 'node:timers/promises';
import {frameSeconds, type Frame} from '../audio/frame.js';
import type {Framer} from '../audio/framer.js';
import type {AudioSource, SourceReport} from '../audio/source.js';
import {messageOf} from '../common/errors.js';
import {failure, type Notice} from '../common/notice.js';
import {Waiters} from '../common/waiters.js';
import type {Settings} from '../providers/settings.js';
import {readsFrame, yieldsToModel} from './back-pressure.js';
import {inLane, mainLane, stamped, type LaneName, type SessionEvent, type Unstamped} from './events.js';
import {Lane, type LaneContext} from './lane.js';
import type {InputState} from './lane-status.js';
import {Losses, type StopCause} from './losses.js';
import {Meter} from './meter.js';
import type {Correction} from './transcript/revisions.js';
import type {Transcript} from './transcript/transcript.js';

export type StreamContext = Pick<
	LaneContext,
	'timing' | 'findKey' | 'clock' | 'trace' | 'isTracing' | 'createProvider' | 'stages' | 'models'
> & {
	framer: Pick<Framer, 'push' | 'flush'>;
	/** Someone is there to fix a failed provider, so its lane waits instead of ending. */
	isAttended: boolean;
	transcriptOf(lane: LaneName): Transcript;
	emit(event: SessionEvent): void;
	revise(lane: LaneName, correction: Correction): void;
	onAudio?(samples: Float32Array): void;
	/** Called when a lane's new settings were refused, with the earlier settings that it has kept. */
	onRejected?(lane: LaneName, settings: Settings): void;
	/** How much stdout has yet to take. Call `Stream.wake` when it falls. */
	unwrittenBytes?(): number;
};

// The channels of one source all fail with the same error, which is told once.
const toldErrors = new WeakSet<Error>();

const recentFrames = Math.round(60 / frameSeconds);

/** One input: it reads a source, cuts it into frames, meters them, and gives the same frames to each of its lanes. */
export class Stream {
	/** The last minute of frames, kept for a replay and for warming up a lane that is added later. */
	readonly recent: Frame[] = [];
	/** Lane A, which the outputs hear. */
	readonly main: Lane;
	/** Whether the source is a device or a live feed, which no later run could hear again. */
	isLive = false;
	/** Lanes B to D, which are compared with lane A. */
	readonly #compared = new Map<LaneName, Lane>();
	readonly #waiters = new Waiters();
	readonly #losses = new Losses();
	readonly #meter = new Meter(
		level => this.emit(level),
		notice => this.#noteInput(notice),
	);

	readonly #input: InputState = {name: '', kind: 'device', isPresent: false, isPaused: false, error: undefined};
	#reading = new AbortController();
	/** The chain of `play` and `stop` calls. Each waits for the one before, so two sources are never read at once. */
	#readings: Promise<void> = Promise.resolve();
	#phase: 'idle' | 'reading' | 'ending' | 'ended' = 'idle';
	#stopCause: StopCause | undefined;
	#isAbandoned = false;
	#frameCount = 0;

	constructor(
		readonly name: string,
		settings: Settings,
		private readonly context: StreamContext,
	) {
		this.main = this.#createLane(mainLane, settings);
	}

	get lanes(): Lane[] {
		return [this.main, ...this.#compared.values()];
	}

	/** What stopped the input, or lane A. */
	get error(): Error | undefined {
		return this.#input.error ?? this.main.error;
	}

	/** Why this input's transcripts cannot be called whole, in any lane. Its notice has been given. */
	get failure(): Error | undefined {
		return this.#input.error ?? this.lanes.find(({error}) => error)?.error ?? this.#losses.error;
	}

	get isEnded(): boolean {
		return this.#phase === 'ended';
	}

	get clockSeconds(): number {
		return this.recent.at(-1)?.endSeconds ?? 0;
	}

	emit(event: Unstamped, lane: LaneName = mainLane): void {
		this.context.emit(inLane(lane, stamped(event, this.name, this.clockSeconds)));
	}

	lane(name: LaneName): Lane | undefined {
		return name === mainLane ? this.main : this.#compared.get(name);
	}

	addLane(name: LaneName, settings: Settings): void {
		const lane = this.#createLane(name, settings);
		this.#compared.set(name, lane);
		lane.warmUp(this.recent);
		if (this.#phase === 'reading') lane.listen(true);
		else if (this.#phase !== 'idle') void lane.finish();
	}

	removeLane(name: LaneName): void {
		const lane = this.#compared.get(name);
		lane?.remove();
		this.#compared.delete(name);
		this.wake();
	}

	/** Listens to a source, in place of the last one. Resolves when that source has ended and its words are out. */
	async play(source: AudioSource | undefined): Promise<void> {
		this.#stopReading();
		// The last source's final words may be waiting on a service that is away.
		if (this.#phase === 'ending') this.hurry();
		const reading = (this.#reading = new AbortController());
		this.#readings = this.#readings.then(async () => {
			if (reading !== this.#reading) return;
			this.#begin(source, reading.signal);
			if (source && reading.signal.aborted) return this.#reportStop();
			if (source) await this.#read(source, reading.signal);
			if (source && reading === this.#reading) await this.#finish();
		});
		await this.#readings;
	}

	async stop(cause: StopCause = 'user'): Promise<void> {
		this.#stopCause ??= cause;
		this.#stopReading();
		this.hurry();
		await (this.#readings = this.#readings.then(async () => this.#finish()));
	}

	/** Tells the lanes that someone is waiting for the end, so they give up on a service that stays unreachable. */
	hurry(): void {
		for (const lane of this.lanes) lane.hurry();
	}

	/** Stops without waiting for words still on their way. */
	abort(): void {
		this.#isAbandoned = true;
		this.#stopReading();
		for (const lane of this.lanes) lane.abort();
	}

	setPaused(isPaused: boolean): void {
		this.#input.isPaused = isPaused;
		for (const lane of this.lanes) lane.followInput();
		this.wake();
	}

	/** Lets a source that is held back see whether it can go on. */
	wake(): void {
		this.#waiters.wake();
	}

	#createLane(name: LaneName, settings: Settings): Lane {
		const {context} = this;
		const transcript = context.transcriptOf(name);
		const lane: Lane = new Lane(name, settings, {
			...context,
			input: this.#input,
			inputName: this.name,
			trace: line => context.trace?.(name === mainLane ? line : {lane: name, ...line}),
			numbered: words => transcript.numbered(this.name, words),
			wordsSince: seconds => transcript.wordsSince(this.name, seconds),
			revise: correction => context.revise(name, correction),
			emit: (event, isAboutInput) => {
				if (event.type === 'notice' && event.code === 'gap') this.#losses.noteGap(event, this.#isAbandoned);
				context.emit(inLane(name, stamped(event, this.name, 0), isAboutInput));
			},
			onRejected: kept => context.onRejected?.(name, kept),
			onCaughtUp: () => this.wake(),
			onFailed: () => this.#onLaneFailed(lane),
		});
		return lane;
	}

	#onLaneFailed(lane: Lane): void {
		this.wake();
		// A lane waits for someone to fix it only if someone is there, and only lane A waits beyond the end of the input.
		if (this.context.isAttended && (lane === this.main || this.#phase !== 'ending')) return;
		lane.abort();
		if (this.context.isAttended || this.lanes.some(({error}) => !error)) return;
		// A start that was refused has only its error to report.
		if (this.lanes.some(({hasListened}) => hasListened)) this.#stopCause ??= 'failure';
		this.#stopReading();
	}

	#stopReading(): void {
		this.#reading.abort();
		this.wake();
	}

	#begin(source: AudioSource | undefined, signal: AbortSignal): void {
		const {name = '', kind = 'device', isLiveFeed = false, isChannel} = source ?? {};
		if (source) this.#losses.notePlaying(source, this.clockSeconds);
		if (signal.aborted) return;
		this.#phase = source ? 'reading' : 'idle';
		this.#stopCause = undefined;
		this.isLive = source !== undefined && (kind === 'device' || isLiveFeed);
		Object.assign(this.#input, {name, kind, isChannel, isPresent: source !== undefined, error: undefined});
		this.#meter.watchDevice(this.isLive ? name : undefined);
		for (const lane of this.lanes) lane.listen(source !== undefined);
	}

	async #read(source: AudioSource, signal: AbortSignal): Promise<void> {
		const pace = {kind: source.kind, timing: this.context.timing};
		const loads = () => this.lanes.map(({load}) => load);
		const mayRead = () =>
			signal.aborted ||
			readsFrame(pace, {
				lanes: loads(),
				isPaused: this.#input.isPaused,
				unwrittenBytes: this.context.unwrittenBytes?.() ?? 0,
			});
		// A live input is read until it ends, since its last moments can hold its last word.
		const stopsAtOnce = () => signal.aborted && source.kind === 'recording';
		try {
			for await (const chunk of source.read(signal, report => this.#onReport(report))) {
				for (const frame of this.context.framer.push(chunk)) {
					if (yieldsToModel(pace, ++this.#frameCount, loads)) await setImmediate();
					while (!mayRead()) await this.#waiters.until(mayRead);
					this.#take(frame);
					if (stopsAtOnce()) break;
				}

				if (stopsAtOnce()) break;
			}

			if (signal.aborted && signal === this.#reading.signal) this.#reportStop();
		} catch (error) {
			this.#input.error = error as Error;
			if (!toldErrors.has(this.#input.error)) this.#noteInput(failure('input_failed', messageOf(error)));
			if (source.isChannel) toldErrors.add(this.#input.error);
			if (this.recent.length === 0) for (const lane of this.lanes) lane.abort();
		}
	}

	#reportStop(): void {
		const notice = this.#stopCause && this.#losses.noteStop(this.#stopCause, this.clockSeconds);
		if (notice) this.#noteInput(notice);
	}

	#take(frame: Frame): void {
		// What is said during a pause is off the record, so a replay and `--record` get silence in its place.
		const silence = this.#input.isPaused && new Float32Array(frame.samples.length);
		const kept = silence ? {...frame, samples: silence, filtered: silence} : frame;
		if (this.recent.push(kept) > recentFrames) this.recent.shift();
		this.context.onAudio?.(kept.samples);
		const marked = this.main.hear(frame);
		for (const lane of this.#compared.values()) lane.hear(frame);
		this.#meter.push(marked, this.main);
	}

	async #finish(): Promise<void> {
		if (this.isEnded) return;
		this.#phase = 'ending';
		for (const frame of this.context.framer.flush()) this.#take(frame);
		const compared = [...this.#compared.values()];
		const finishing = Promise.all(compared.map(async lane => lane.finish()));
		await this.main.finish();
		// Lane A is done, and another lane's service must not keep its outputs from closing. Only a recording is worth
		// waiting out an outage for, in a lane that has been seen to work.
		const isWorthWaiting = (lane: Lane) => this.#input.kind === 'recording' && lane.hasListened && !lane.error;
		for (const lane of compared) if (!isWorthWaiting(lane)) lane.hurry();
		await finishing;
		this.#phase = 'ended';
	}

	#noteInput(notice: Notice): void {
		for (const lane of this.lanes) lane.noteInput(notice);
	}

	#onReport(report: SourceReport): void {
		if (report.type === 'notice') this.#noteInput(report.notice);
		if (report.type === 'progress') this.emit(report);
		if (report.type === 'name') this.#input.name = report.name;
		if (report.type === 'presence') this.#input.isPresent = report.isPresent;
		if (report.type === 'presence' || report.type === 'name') {
			this.#meter.watchDevice(this.#input.isPresent ? this.#input.name : undefined);
			for (const lane of this.lanes) lane.followInput();
		}
	}
}
