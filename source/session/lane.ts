import type {Frame, Sound} from '../audio/frame.js';
import {SpeechMarker} from '../audio/speech-marker.js';
import {failure, type Notice} from '../common/notice.js';
import {MissingKeyError} from '../providers/provider.js';
import type {RelayContext, RelayEvent} from '../providers/relay/relay.js';
import type {ProviderName, Settings} from '../providers/settings.js';
import {TurnJudge} from '../turns/turn-judge.js';
import type {LaneName, LevelEvent, StreamState, Unstamped} from './events.js';
import {FarVoice} from './far-voice.js';
import {Inbox} from './inbox.js';
import {NoSpeech} from './no-speech.js';
import {Relays} from './relays.js';
import {Stopwatch} from './stopwatch.js';
import {Utterances, type WordFilter} from './utterances.js';

/** The state of the input. The stream changes it, and its lanes only read it. */
export type InputState = {name: string; isPresent: boolean; isPaused: boolean; error: Error | undefined};

export type LaneContext = Omit<RelayContext, 'emit'> & {
	input: Readonly<InputState>;
	/** `isAboutInput` marks a notice that every lane gives. */
	emit(event: Unstamped, isAboutInput?: boolean): void;
	/** Called when new settings were refused, with the earlier settings that the lane has kept. */
	onRejected(settings: Settings): void;
	onFailed(): void;
	onCaughtUp(): void;
	filter: WordFilter | undefined;
};

const heldWordsPauseSeconds = 2;

/** One set of settings at work on an input's frames: relay, turns and utterances. It knows of no other lane. */
export class Lane {
	readonly inbox = new Inbox(
		() => this.#relays.current?.backPressure(),
		() => this.context.onCaughtUp(),
	);

	/** The error that stopped this lane's provider. It is cleared when the provider is listening again. */
	error: Error | undefined;
	/** How far the wait for the end of the open utterance has got. Undefined when there is no such wait. */
	wait: LevelEvent['wait'];
	readonly #marker = new SpeechMarker();
	readonly #farVoice = new FarVoice();
	readonly #stopwatch = new Stopwatch((kind, seconds) => this.#emit({type: 'delay', kind, seconds}));
	readonly #judge = new TurnJudge(pause => this.#emit({type: 'pause', ...pause}));
	readonly #utterances: Utterances;
	readonly #relays: Relays;
	#noSpeech = new NoSpeech();
	#engine: {state: StreamState; provider: ProviderName};
	#lastStatus = '';
	/** The end of the last frame taken from the inbox. This is behind the input's clock while frames wait there. */
	#clockSeconds = 0;
	#isListening = false;
	#isEnded = false;

	constructor(
		readonly name: LaneName,
		private settings: Settings,
		private readonly context: LaneContext,
	) {
		this.#engine = {state: 'starting', provider: settings.provider};
		this.#marker.nearVoice.ignoreBelowDb = settings.ignoreBelowDb ?? 0;
		this.#relays = new Relays({...context, emit: event => this.#onRelayEvent(event)});
		this.#utterances = new Utterances(event => {
			this.#noSpeech.hasWords ||= event.type === 'final';
			this.#emit(event);
			this.#stopwatch.note(event, event.at ?? this.#clockSeconds);
		}, context.filter);
	}

	get isLocal(): boolean {
		return this.settings.provider === 'local';
	}

	get ignoreLineDb(): number | undefined {
		return this.#marker.nearVoice.lineDb;
	}

	/** A lane that joins late learns the room's noise and the speaker's level from the audio just past. */
	warmUp(recent: readonly Sound[]): void {
		for (const sound of recent) this.#clockSeconds = this.#marker.mark(sound).endSeconds;
	}

	/** Called when the input changes source, or is left with none. A new source ends the open utterance. */
	listen(hasSource: boolean): void {
		this.#isEnded = false;
		if (hasSource) this.forceEnd();
		this.#isListening ||= hasSource;
		this.followInput();
	}

	/** Opens or closes the relay to match the input. A pause closes it, since a silent connection is still billed. */
	followInput(): void {
		if (this.context.input.isPaused) {
			this.inbox.flush();
			this.#relays.close('forced');
		} else if (this.#isListening && !this.#relays.current) {
			this.#relays.open(this.settings);
		}

		this.#reportStatus();
	}

	/** Returns the frame as this lane marked it. A device cannot wait, so its frames go to the provider at once. */
	hear(sound: Sound, canWait: boolean): Frame {
		const frame = this.#marker.mark(sound);
		this.inbox.add(() => this.#take(frame), canWait);
		return frame;
	}

	noteInput(notice: Notice): void {
		this.inbox.add(() => this.context.emit({type: 'notice', ...notice, at: this.#clockSeconds}, true));
	}

	update(settings: Settings): void {
		this.settings = settings;
		this.#marker.nearVoice.ignoreBelowDb = settings.ignoreBelowDb ?? 0;
		this.#relays.update(settings);
	}

	retry(): void {
		if (this.#engine.state === 'failed') this.#relays.current?.start();
	}

	forceEnd(): void {
		this.inbox.add(() => this.#relays.current?.forceEnd('forced'));
	}

	forceUpdate(): void {
		this.inbox.add(() => this.#relays.current?.forceUpdate());
	}

	/** Resolves when the last words are out. */
	async finish(): Promise<void> {
		if (this.#isEnded) return;
		// Waiting for the model's last reading makes a stepped run end the same way every time.
		this.inbox.add(() => undefined, this.context.timing === 'stepped');
		if (!this.inbox.isEmpty) await this.inbox.emptied();
		this.#judge.finish();
		this.#isListening = false;
		this.#relays.close('end_of_stream');
		await this.#relays.drained;
		const {name, error} = this.context.input;
		const notice = (error ?? this.error) ? undefined : this.#noSpeech.notice(name || 'audio');
		if (notice) this.#emit({type: 'notice', ...notice});
		this.#noSpeech = new NoSpeech();
		this.#isEnded = true;
		this.#reportStatus();
	}

	/** Tells the relays that someone is waiting for the end, so they give up on a service that stays unreachable. */
	hurry(): void {
		this.#relays.hurry();
	}

	abort(): void {
		this.#relays.abort();
	}

	/** Ends this lane at once and for good, closing its open utterance. */
	remove(): void {
		this.abort();
		this.inbox.flush();
		this.#utterances.end('forced');
		this.#isEnded = true;
		this.#reportStatus();
	}

	#emit(event: Unstamped): void {
		this.context.emit({...event, at: event.at ?? this.#clockSeconds});
	}

	#take(frame: Frame): void {
		this.#clockSeconds = frame.endSeconds;
		this.wait = undefined;
		const relay = this.#relays.current;
		if (!relay) return;
		const {wait, endReason} = this.#judge.push(frame, this.#utterances.tail, this.settings);
		this.wait = wait;
		const notice = this.#farVoice.check(frame);
		if (notice) this.#emit({type: 'notice', ...notice});
		this.#stopwatch.push(frame);
		this.#noSpeech.push(frame);
		relay.push(frame);
		if (endReason) relay.forceEnd(endReason);
		if (frame.silenceSeconds > heldWordsPauseSeconds && this.context.timing !== 'batch')
			this.#utterances.releaseHeldWords();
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
				return this.#emit({type: 'notice', ...event.notice});
			case 'connected_time':
				return this.#emit(event);
			case 'engine':
				if (event.state === 'listening') this.error = undefined;
				if (event.state === 'listening' && !['listening', 'behind'].includes(this.#engine.state))
					this.#stopwatch.noteReady(this.#clockSeconds);
				return this.#setEngine(event.state, event.engine);
			case 'behind':
				return this.#setEngine(event.isBehind ? 'behind' : 'listening');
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
				this.#setEngine('failed');
				this.context.onFailed();
		}
	}

	#setEngine(state: StreamState, provider = this.#engine.provider): void {
		this.#engine = {state, provider};
		this.#reportStatus();
	}

	#reportStatus(): void {
		const status = {state: this.#state, input: this.context.input.name, provider: this.#engine.provider};
		if (JSON.stringify(status) === this.#lastStatus) return;
		this.#lastStatus = JSON.stringify(status);
		this.#emit({type: 'status', ...status});
	}

	get #state(): StreamState {
		const {error, isPaused, isPresent} = this.context.input;
		if (this.#isEnded) return (error ?? this.error) ? 'failed' : 'ended';
		if (isPaused) return 'paused';
		return isPresent ? this.#engine.state : 'no_input';
	}
}

const noticeOf = (error: Error) =>
	failure(error instanceof MissingKeyError ? 'no_key' : 'provider_failed', error.message);
