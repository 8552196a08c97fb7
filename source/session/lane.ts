import type {Frame, MarkedFrame} from '../audio/frame.js';
import {SpeechMarker} from '../audio/speech-marker.js';
import {failure, type Notice} from '../common/notice.js';
import type {ModelHost} from '../models/host.js';
import {MissingKeyError} from '../providers/provider.js';
import type {RelayContext, RelayEvent} from '../providers/relay/events.js';
import type {Settings} from '../providers/settings.js';
import type {Word} from '../text/words.js';
import {comparedOutageLimit, givesWay, takesFrame, type LaneLoad} from './back-pressure.js';
import {
	mainLane,
	type FinalWord,
	type LaneName,
	type LevelEvent,
	type SpeechStartEvent,
	type Unstamped,
} from './events.js';
import {FarVoice} from './far-voice.js';
import {Inbox} from './inbox.js';
import {LaneStatus, type InputState} from './lane-status.js';
import {NoSpeech} from './no-speech.js';
import {Onsets} from './onsets.js';
import {Relays} from './relays.js';
import {Pipeline} from './stages/pipeline.js';
import type {StageContext, StageDeclaration} from './stages/stage.js';
import {Stopwatch} from './stopwatch.js';
import {Utterances} from './utterances.js';

export type LaneContext = Omit<RelayContext, 'emit' | 'onProgress'> &
	Pick<StageContext, 'inputName' | 'wordsSince' | 'revise'> & {
		input: Readonly<InputState>;
		stages: readonly StageDeclaration[];
		models: ModelHost;
		numbered(words: Word[]): FinalWord[];
		/** `isAboutInput` marks a notice that every lane gives. */
		emit(event: Unstamped, isAboutInput?: boolean): void;
		/** Called when new settings were refused, with the earlier settings that the lane has kept. */
		onRejected(settings: Settings): void;
		onFailed(): void;
		/** Called when `load` may have fallen. */
		onCaughtUp(): void;
	};

const noticeOf = (error: Error) =>
	failure(error instanceof MissingKeyError ? 'no_key' : 'provider_failed', error.message);

/** One set of settings at work on an input's frames: relay, stages and utterances. It knows of no other lane. */
export class Lane {
	/** The error that stopped this lane's provider. It is cleared when the provider is listening again. */
	error: Error | undefined;
	/** Whether a provider has ever been ready for this lane's audio. */
	hasListened = false;
	/** How far the wait for the end of the open utterance has got. Undefined when there is no such wait. */
	wait: LevelEvent['wait'];
	readonly #marker = new SpeechMarker();
	readonly #onsets = new Onsets();
	/** At full speed the frames run ahead of the words, so each onset waits for the words that follow it. */
	readonly #earlyOnsets: Array<Unstamped<SpeechStartEvent>> = [];
	readonly #farVoice = new FarVoice();
	readonly #stopwatch = new Stopwatch((kind, seconds) => this.#emit({type: 'delay', kind, seconds}));
	readonly #inbox: Inbox;
	readonly #relays: Relays;
	readonly #pipeline: Pipeline;
	readonly #status: LaneStatus;
	#noSpeech = new NoSpeech();
	/** The end of the last frame taken from the inbox. This is behind the input's clock while frames wait there. */
	#clockSeconds = 0;
	#isListening = false;
	#isRemoved = false;
	/** A start that is refused outright has only its error to report. Its gaps are told if the lane ever gets going. */
	#withheldGaps: Notice[] | undefined = [];
	#urgency: 'none' | 'hurried' | 'aborted' = 'none';

	constructor(
		readonly name: LaneName,
		private settings: Settings,
		private readonly context: LaneContext,
	) {
		this.#marker.nearVoice.ignoreBelowDb = settings.ignoreBelowDb ?? 0;
		this.#status = new LaneStatus(settings.provider, context.input, event => this.#emit(event));
		this.#inbox = new Inbox(
			() => this.#takesFrame(),
			() => context.onCaughtUp(),
		);
		const resume = () => this.#inbox.resume();
		this.#relays = new Relays({...context, onProgress: resume, emit: event => this.#onRelayEvent(event)}, state => {
			if (state !== 'starting') this.#tellWithheldGaps();
			this.hasListened ||= state === 'listening';
		});
		const utterances = new Utterances(
			event => {
				this.#noSpeech.hasWords ||= event.type === 'final';
				if (event.type === 'final') this.#tellOnsetsBefore(event.end);
				if (event.type === 'end_of_utterance' && context.timing !== 'batch') this.#onsets.noteEnd(event.end);
				this.#emit(event);
				this.#stopwatch.note(event, event.at ?? this.#clockSeconds);
			},
			words => context.numbered(words),
		);
		this.#pipeline = new Pipeline(
			context.stages,
			{
				inputName: context.inputName,
				hasFailed: () => this.error !== undefined,
				timing: context.timing,
				clock: context.clock,
				models: context.models,
				settings: () => this.settings,
				tail: () => utterances.tail,
				wordsSince: seconds => context.wordsSince(seconds),
				endTurn: reason => this.#relays.current?.forceEnd(reason),
				showWait: wait => (this.wait = wait),
				revise: correction => context.revise(correction),
				emit: event => this.#emit(event),
				onAnswered: resume,
			},
			heard => utterances.take(heard),
		);
	}

	get load(): LaneLoad {
		return {
			relay: this.#relays.current?.load,
			inboxSeconds: this.#inbox.seconds,
			isMain: this.name === mainLane,
			isLocal: this.settings.provider === 'local',
			hasFailed: this.error !== undefined,
			isHurried: this.#urgency !== 'none',
			isSmart: this.settings.turnMode === 'smart',
			isAsking: this.#pipeline.isWaiting,
			isOutrunningStage: this.#pipeline.isOutrun,
		};
	}

	get ignoreLineDb(): number | undefined {
		return this.#marker.nearVoice.lineDb;
	}

	/** A lane that joins late learns the room's noise and the speaker's level from the audio just past. */
	warmUp(recent: readonly Frame[]): void {
		for (const frame of recent) this.#clockSeconds = this.#marker.mark(frame).endSeconds;
	}

	/** Called when the input changes source, or is left with none. A new source ends the open utterance. */
	listen(hasSource: boolean): void {
		if (this.#status.outcome) this.#urgency = 'none';
		this.#status.outcome = undefined;
		if (hasSource) this.forceEnd();
		this.#isListening ||= hasSource;
		this.followInput();
	}

	/** Opens or closes the relay to match the input. A pause closes it, since a silent connection is still billed. */
	followInput(): void {
		const {isPaused} = this.context.input;
		// Frames from before a pause may still be waiting, and belong to the relay that is open now.
		this.#inbox.add(() => {
			if (isPaused) this.#relays.close('forced');
			else if (this.#isListening && !this.#relays.current) this.#openRelay();
		});
		this.#status.report();
	}

	/** Returns the frame as this lane marked it. */
	hear(frame: Frame): MarkedFrame {
		const marked = this.#marker.mark(frame);
		// Live, a barge-in must not wait for a provider that is behind.
		if (this.context.timing === 'live' && !this.context.input.isPaused) this.#noteOnset(marked);
		this.#inbox.addFrame(() => this.#take(marked));
		return marked;
	}

	noteInput(notice: Notice): void {
		this.#inbox.add(() => this.#emit({type: 'notice', ...notice}, true));
	}

	update(settings: Settings): void {
		this.settings = settings;
		this.#marker.nearVoice.ignoreBelowDb = settings.ignoreBelowDb ?? 0;
		// A closed relay that is still waiting out an outage gets the new settings too, since they may be the way out.
		for (const relay of this.#relays.all) relay.update(settings);
		this.#inbox.resume();
	}

	retry(): void {
		if (this.#relays.current?.load.leg === 'failed') this.#relays.current.start();
	}

	forceEnd(): void {
		this.#inbox.add(() => this.#relays.current?.forceEnd('forced'));
	}

	forceUpdate(): void {
		this.#inbox.add(() => this.#relays.current?.forceUpdate());
	}

	/** Resolves when the last words are out. */
	async finish(): Promise<void> {
		if (this.#status.outcome) return;
		// Waiting for the model's last reading makes a stepped run end the same way every time.
		const close = () => {
			this.#pipeline.finish();
			this.#isListening = false;
			this.#relays.close('end_of_stream');
		};

		this.#inbox.add(close, this.context.timing === 'stepped');
		await this.#inbox.emptied();
		await this.#relays.drained;
		await this.#pipeline.answered();
		this.#tellOnsetsBefore(Infinity);
		const {name, error} = this.context.input;
		const hasFailed = Boolean(error ?? this.error);
		const notice = hasFailed || this.#urgency === 'aborted' ? undefined : this.#noSpeech.notice(name || 'audio');
		if (notice) this.#emit({type: 'notice', ...notice});
		this.#noSpeech = new NoSpeech();
		this.#status.outcome = hasFailed ? 'failed' : 'ended';
		this.#status.report();
	}

	/** Someone is waiting for the end, so the lane gives up on a service that stays away. */
	hurry(): void {
		if (this.#urgency === 'none') this.#urgency = 'hurried';
		for (const relay of this.#relays.all) relay.hurry(this.#inbox.seconds);
		this.#inbox.resume();
	}

	/** Fails for good, though the relay would have gone on trying. */
	giveUp(error: Error): void {
		for (const relay of this.#relays.all) relay.giveUp(error);
	}

	/** Stops without waiting for the last words. The audio that they were in is reported as a gap. */
	abort(): void {
		this.#urgency = 'aborted';
		this.#pipeline.cancelQuestions();
		for (const relay of this.#relays.all) relay.abort();
	}

	/** Ends this lane at once and for good, closing its open utterance. */
	remove(): void {
		this.#pipeline.take({type: 'end', reason: 'forced'});
		this.#status.outcome = 'ended';
		this.#status.report();
		this.#isRemoved = true;
		this.#isListening = false;
		this.abort();
	}

	#emit(event: Unstamped, isAboutInput?: boolean): void {
		// Another lane may take a removed one's name, so all that is left of that one is what it cost.
		if (this.#isRemoved && event.type !== 'connected_time') return;
		this.context.emit({...event, at: event.at ?? this.#clockSeconds}, isAboutInput);
	}

	#noteOnset(frame: MarkedFrame): void {
		const onset = this.#onsets.take(frame, this.settings.silenceTriggerSeconds);
		if (onset && this.context.timing === 'batch') this.#earlyOnsets.push(onset);
		else if (onset) this.#emit(onset);
	}

	#tellOnsetsBefore(seconds: number): void {
		const count = this.#earlyOnsets.findLastIndex(({start}) => start < seconds) + 1;
		for (const onset of this.#earlyOnsets.splice(0, count)) this.#emit(onset);
	}

	#openRelay(): void {
		const relay = this.#relays.open(this.settings, this.hasListened);
		if (this.name !== mainLane && this.context.input.kind === 'recording') relay.limitOutages(comparedOutageLimit);
		if (this.#urgency === 'hurried') relay.hurry();
		if (this.#urgency === 'aborted') relay.abort();
	}

	#takesFrame(): boolean {
		const {input, timing} = this.context;
		const [pace, {load}] = [{kind: input.kind, timing, isChannel: input.isChannel}, this];
		return takesFrame(pace, load) || givesWay(pace, load);
	}

	#take(frame: MarkedFrame): void {
		this.#clockSeconds = frame.endSeconds;
		this.wait = undefined;
		const relay = this.#relays.current;
		if (!relay) return;
		const notice = this.#farVoice.check(frame);
		if (notice) this.#emit({type: 'notice', ...notice});
		if (this.context.timing !== 'live') this.#noteOnset(frame);
		this.#stopwatch.push(frame);
		this.#noSpeech.push(frame);
		relay.push(frame);
		if (this.#urgency !== 'aborted') this.#pipeline.push(frame);
	}

	#onRelayEvent(event: RelayEvent): void {
		const status = this.#status;
		switch (event.type) {
			case 'notice':
				if (event.notice.code === 'gap' && this.error && this.#withheldGaps) this.#withheldGaps.push(event.notice);
				else this.#emit({type: 'notice', ...event.notice});
				return;
			case 'connected_time':
				return this.#emit(event);
			case 'state':
				if (event.state === 'listening') this.#noteListening();
				Object.assign(status, {relayState: event.state, provider: event.provider});
				return status.report();
			case 'behind':
				status.relayState = event.isBehind ? 'behind' : 'listening';
				return status.report();
			case 'rejected':
				this.#emit({
					type: 'notice',
					...noticeOf(event.error),
					message: `The old settings stay. ${event.error.message}`,
				});
				return this.context.onRejected(event.settings);
			case 'failed':
				this.error = event.error;
				this.#emit({type: 'notice', ...noticeOf(event.error)});
				status.relayState = 'failed';
				status.report();
				return this.context.onFailed();
			default:
				this.#pipeline.take(event);
		}
	}

	#tellWithheldGaps(): void {
		const gaps = this.#withheldGaps ?? [];
		this.#withheldGaps = undefined;
		for (const notice of gaps) this.#emit({type: 'notice', ...notice});
	}

	#noteListening(): void {
		this.error = undefined;
		if (!['listening', 'behind'].includes(this.#status.relayState)) this.#stopwatch.noteReady(this.#clockSeconds);
	}
}
