import {frameSeconds, type Sound} from '../audio/frame.js';
import {Framer} from '../audio/framer.js';
import type {AudioSource, SourceReport} from '../audio/source.js';
import {unlessAborted, Waiters} from '../common/waiters.js';
import {messageOf} from '../common/errors.js';
import {failure, type Notice} from '../common/notice.js';
import type {RelayContext} from '../providers/relay/relay.js';
import type {Settings} from '../providers/settings.js';
import {inLane, mainLane, stamped, type LaneName, type SessionEvent, type Unstamped} from './events.js';
import {Lane, type InputState} from './lane.js';
import {Meter} from './meter.js';
import type {WordFilter} from './utterances.js';

export type StreamContext = Omit<RelayContext, 'emit'> & {
	emit(event: SessionEvent): void;
	onAudio?(samples: Float32Array): void;
	/** Called when a lane's new settings were refused, with the earlier settings that it has kept. */
	onRejected?(lane: LaneName, settings: Settings): void;
	/** Lets an output that has fallen behind hold back a source that can wait. */
	outputPressure?(): Promise<void> | undefined;
	/** Someone is there to fix a failed provider, so its lane waits instead of ending. */
	isAttended: boolean;
	createFilter?: () => WordFilter;
};

const recentFrames = Math.round(60 / frameSeconds);
// How long the input waits for a lane that is five minutes behind and takes nothing.
const stuckLanePatienceMs = {live: 1000, recording: 30_000};

/** One input: it reads a source, cuts it into frames, meters them, and gives the same frames to each of its lanes. */
export class Stream {
	/** The last minute of frames, kept for a replay and for warming up a lane that is added later. */
	readonly recent: Sound[] = [];
	/** Lane A, which the outputs hear. */
	readonly main: Lane;
	/** Lanes B to D, which are compared with lane A. */
	readonly #compared = new Map<LaneName, Lane>();
	readonly #framer = new Framer();
	readonly #waiters = new Waiters();
	readonly #meter = new Meter(
		level => this.emit(level),
		notice => this.#noteInput(notice),
	);

	readonly #input: InputState = {name: '', isPresent: false, isPaused: false, error: undefined};
	#reading = new AbortController();
	/** The chain of `play` and `stop` calls. Each waits for the one before, so two sources are never read at once. */
	#readings: Promise<void> = Promise.resolve();
	#phase: 'idle' | 'reading' | 'ending' | 'ended' = 'idle';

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
		this.#compared.delete(name);
		lane?.remove();
		this.#waiters.wake();
	}

	/** Listens to a source, in place of the last one. Resolves when that source has ended and its words are out. */
	async play(source: AudioSource | undefined): Promise<void> {
		this.#stopReading();
		// The last source's final words may be waiting on a service that is away.
		if (this.#phase === 'ending') this.hurry();
		const reading = (this.#reading = new AbortController());
		this.#readings = this.#readings.then(async () => {
			if (reading.signal.aborted) return;
			this.#phase = source ? 'reading' : 'idle';
			Object.assign(this.#input, {name: source?.name ?? '', isPresent: source !== undefined, error: undefined});
			this.#meter.watchDevice(source?.kind === 'device' || source?.isLiveFeed ? source.name : undefined);
			for (const lane of this.lanes) lane.listen(source !== undefined);
			if (source) await this.#read(source, reading.signal);
			if (source && reading === this.#reading) await this.#finish();
		});
		await this.#readings;
	}

	async stop(): Promise<void> {
		this.#stopReading();
		this.hurry();
		await (this.#readings = this.#readings.then(async () => this.#finish()));
	}

	/** Tells the lanes that someone is waiting for the end, so they give up on a service that stays unreachable. */
	hurry(): void {
		for (const lane of this.lanes) lane.hurry();
	}

	abort(): void {
		for (const lane of this.lanes) lane.abort();
		this.#stopReading();
	}

	setPaused(isPaused: boolean): void {
		this.#input.isPaused = isPaused;
		for (const lane of this.lanes) lane.followInput();
		this.#waiters.wake();
	}

	#createLane(name: LaneName, settings: Settings): Lane {
		const {context} = this;
		const lane: Lane = new Lane(name, settings, {
			...context,
			input: this.#input,
			filter: context.createFilter?.(),
			trace: line => context.trace?.(name === mainLane ? line : {lane: name, ...line}),
			emit: (event, isAboutInput) => context.emit(inLane(name, stamped(event, this.name, 0), isAboutInput)),
			onRejected: kept => context.onRejected?.(name, kept),
			onCaughtUp: () => this.#waiters.wake(),
			onFailed: () => {
				this.#waiters.wake();
				if (this.#phase === 'ending' && lane !== this.main) lane.inbox.flush();
				if (context.isAttended) return;
				lane.abort();
				if (this.lanes.every(({error}) => error)) this.abort();
			},
		});
		return lane;
	}

	/** Stops reading the source. Frames still in an inbox go to the lane's relay at once, so that none is lost. */
	#stopReading(): void {
		this.#reading.abort();
		for (const lane of this.lanes) lane.inbox.flush();
	}

	async #read(source: AudioSource, signal: AbortSignal): Promise<void> {
		try {
			for await (const chunk of source.read(signal, report => this.#onReport(report))) {
				for (const sound of this.#framer.push(chunk)) {
					const hold = source.kind === 'device' || signal.aborted ? undefined : this.#hold(source);
					if (hold) await unlessAborted(hold, signal);
					this.#take(sound, source.kind !== 'device' && !signal.aborted);
				}
			}
		} catch (error) {
			this.#input.error = error as Error;
			this.#noteInput(failure('input_failed', messageOf(error)));
			if (this.recent.length === 0) for (const lane of this.lanes) lane.abort();
		}
	}

	/**
	 * Returns a promise to wait for before the next frame, or undefined to go on. A source that can wait goes at the pace
	 * of the quickest lane that has not failed. A full inbox, a slow output or (but for a pipe) a pause holds it too.
	 */
	#hold(source: AudioSource): Promise<void> | undefined {
		const isPaused = () => this.#input.isPaused && source.kind !== 'pipe';
		const hasReadyLane = () => {
			const working = this.lanes.filter(({error}) => !error);
			const pacers = working.length > 0 ? working : this.lanes;
			// Local lanes share the processor, so one gains nothing by running ahead. In step, they share readings too.
			const keepsInStep = pacers.every(({isLocal}) => isLocal);
			return keepsInStep ? pacers.every(({inbox}) => inbox.isEmpty) : pacers.some(({inbox}) => inbox.isEmpty);
		};

		const full = this.lanes.filter(({inbox}) => inbox.isFull);
		if (!isPaused() && hasReadyLane() && full.length === 0) return this.context.outputPressure?.();
		return (async () => {
			const patienceMs = stuckLanePatienceMs[this.context.timing === 'live' ? 'live' : 'recording'];
			for (const {inbox} of full) await inbox.makeRoom(patienceMs);
			await this.#waiters.until(() => !isPaused() && hasReadyLane());
			await this.context.outputPressure?.();
		})();
	}

	#take(sound: Sound, canWait: boolean): void {
		// What is said during a pause is off the record, so a replay and `--record` get silence in its place.
		const silence = this.#input.isPaused && new Float32Array(sound.samples.length);
		const kept = silence ? {...sound, samples: silence, filtered: silence} : sound;
		if (this.recent.push(kept) > recentFrames) this.recent.shift();
		this.context.onAudio?.(kept.samples);
		const frame = this.main.hear(sound, canWait);
		for (const lane of this.#compared.values()) lane.hear(sound, canWait);
		this.#meter.push(frame, this.main);
	}

	async #finish(): Promise<void> {
		if (this.isEnded) return;
		this.#phase = 'ending';
		for (const sound of this.#framer.flush()) this.#take(sound, !this.#reading.signal.aborted);
		const compared = [...this.#compared.values()];
		const finishing = Promise.all(compared.map(async lane => lane.finish()));
		await this.main.finish();
		// Lane A is done. Another lane's unreachable service must not keep lane A's outputs from closing.
		for (const lane of compared) lane.hurry();
		for (const lane of compared) if (lane.error) lane.inbox.flush();
		await finishing;
		this.#phase = 'ended';
	}

	#noteInput(notice: Notice): void {
		for (const lane of this.lanes) lane.noteInput(notice);
	}

	#onReport(report: SourceReport): void {
		if (report.type === 'notice') this.#noteInput(report.notice);
		if (report.type === 'progress') this.emit(report);
		if (report.type === 'presence') {
			this.#input.isPresent = report.isPresent;
			this.#meter.watchDevice(report.isPresent ? this.#input.name : undefined);
			for (const lane of this.lanes) lane.followInput();
		}
	}
}
