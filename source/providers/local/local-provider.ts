import {frameSeconds, type Frame} from '../../audio/frame.js';
import {textOf, type Word} from '../../text/words.js';
import type {EndReason, Provider, ProviderContext} from '../provider.js';
import {ownTriggerSeconds, type Settings} from '../settings.js';
import {AudioWindow} from './audio-window.js';
import type {Lease} from './decoders.js';
import {OrderedWork} from './ordered-work.js';
import {recogniseFully, recogniseQuickly} from './recognise.js';
import {afterUtterance, withFittingCapital, withoutFalseStop} from './seams.js';
import {isTimeToMoveOn, planFor, type WindowPlan} from './window-plan.js';
import {WindowText} from './window-text.js';
import {Workload} from './workload.js';

const leadInFrames = 9;
const minVoicedSeconds = 0.2;
const pauseDecodeAfterSeconds = 0.2;
const maxContextGapSeconds = 1;
// Words this near the end of a window are left for the next, which hears what follows them.
const seamSeconds = 0.6;
const deadlineMarginSeconds = 0.05;
const maxBatchDecodes = 6;
const maxLiveLagSeconds = 0.5;

type Window = {
	audio: AudioWindow;
	text: WindowText;
	passedSeconds: number;
	appliedSeconds: number;
	/** When its first sound came, until that has shown as text. */
	unshownSinceSeconds?: number;
	/** The decode begun when the current pause began. If the pause lasts, the window's last decode is already done. */
	pauseDecode?: Promise<string[]>;
};

/** Makes a model that reads whole utterances into a live one, by decoding a growing window again and again. */
export class LocalProvider implements Provider {
	readonly #work: OrderedWork;
	readonly #workload: Workload;
	readonly #plan: WindowPlan;
	#lease: Lease | undefined;
	#leadIn: Frame[] = [];
	#window: Window | undefined;
	#closed: Window | undefined;
	#last: Frame | undefined;
	#isInUtterance = false;
	#isPassing = false;
	#lastFinalText = '';
	#lastPartial = '';

	constructor(
		private settings: Settings,
		private readonly context: ProviderContext,
	) {
		this.#work = new OrderedWork(error => context.emit({type: 'failed', error}));
		this.#workload = new Workload(context);
		this.#plan = planFor(context.timing);
	}

	async start(): Promise<void> {
		this.#lease = this.context.decoders.lease(this.settings.model, this.settings.language);
		await this.#lease.decoder.load();
	}

	push(frame: Frame): void {
		const pauseSeconds = this.#last?.silenceSeconds ?? 0;
		if (this.#window && frame.isSpeech && isTimeToMoveOn(this.#plan, this.#window.audio.seconds, pauseSeconds)) {
			this.#moveOn(this.#window, pauseSeconds);
		}

		this.#last = frame;
		this.#isInUtterance ||= frame.isSpeech;
		this.#take(frame);
		const triggerSeconds = ownTriggerSeconds(this.settings);
		if (this.#isInUtterance && triggerSeconds > 0 && frame.silenceSeconds >= triggerSeconds) this.forceEnd('silence');
		if (frame.silenceSeconds >= this.#plan.closingPauseSeconds) this.#close();
		if (this.#window) this.#keepUp(this.#window, frame);
	}

	backPressure(): Promise<void> | undefined {
		if (this.context.timing === 'live')
			return this.#work.catchUp(() => this.#work.oldestSeconds > this.#now - maxLiveLagSeconds);
		const allowed = this.#previewsPauses ? 0 : maxBatchDecodes;
		return this.#work.catchUp(() => this.#work.size <= allowed);
	}

	update(settings: Settings): void {
		this.settings = settings;
	}

	forceEnd(reason: EndReason): void {
		this.#close();
		this.#isInUtterance = false;
		const end = {type: 'end', reason, speechEnd: this.#last?.speechEndSeconds, ...this.#stamp()} as const;
		this.#work.inOrder(this.#now, undefined, () => {
			this.#lastFinalText = afterUtterance(this.#lastFinalText);
			this.context.emit(end);
		});
	}

	forceUpdate(): void {
		if (this.#window && !this.#window.pauseDecode) this.#pass(this.#window, false);
	}

	async drain(): Promise<void> {
		this.#close();
		await this.#work.catchUp(() => this.#work.size === 0);
		const {error} = this.#work;
		this.abort();
		if (error) throw error;
	}

	abort(): void {
		this.#work.cancel();
		this.#lease?.release();
		this.#lease = undefined;
	}

	get #now(): number {
		return this.#last?.endSeconds ?? 0;
	}

	/** Smart mode judges each pause by the text so far, so even a file needs that text at once. */
	get #previewsPauses(): boolean {
		return this.context.timing !== 'batch' || this.settings.turnMode === 'smart';
	}

	#stamp(): {at?: number} {
		return this.context.timing === 'batch' ? {at: this.#now} : {};
	}

	#take(frame: Frame): void {
		if (this.#window) {
			this.#window.audio.frames.push(frame);
			if (frame.isSpeech) this.#window.pauseDecode = undefined;
		} else if (frame.isSpeech) {
			this.#openAtOnset([...this.#leadIn.splice(0), frame]);
		} else {
			if (this.#leadIn.push(frame) > leadInFrames) this.#leadIn.shift();
			if (this.#work.size === 0) this.context.emit({type: 'settled', seconds: this.#leadIn[0]?.startSeconds ?? 0});
		}
	}

	#open(audio: AudioWindow): Window {
		return (this.#window = {audio, text: new WindowText(), passedSeconds: this.#now, appliedSeconds: 0});
	}

	/** After a short gap the model first hears the speech before it again, which helps most with short answers. */
	#openAtOnset(frames: Frame[]): void {
		const previous = this.#closed;
		const heard = previous?.audio.trimmed();
		const isRecent = heard && this.#now - (heard.startSeconds + heard.seconds) < maxContextGapSeconds;
		const context = isRecent
			? heard.lastFrames(this.#plan.overlapSeconds).filter(frame => frame.startSeconds < (frames[0]?.startSeconds ?? 0))
			: [];
		const window = this.#open(new AudioWindow(frames, context));
		window.unshownSinceSeconds = this.#now;
		const [first] = context;
		if (previous && first)
			this.#work.inOrder(this.#now, undefined, () => window.text.follow(previous.text, first.startSeconds));
	}

	#keepUp(window: Window, frame: Frame): void {
		const isPause = frame.silenceSeconds >= pauseDecodeAfterSeconds;
		if (isPause && this.#previewsPauses && !window.pauseDecode) this.#pass(window, true);
		if (this.context.timing === 'batch') return;
		if (this.#work.size === 0) this.#publish(window, frameSeconds);
		const intervalSeconds = this.#workload.passIntervalSeconds(this.#now - (window.unshownSinceSeconds ?? -Infinity));
		if (frame.isSpeech && !this.#isPassing && this.#now - window.passedSeconds >= intervalSeconds)
			this.#pass(window, false);
	}

	async #decodeFully(audio: AudioWindow): Promise<string[]> {
		if (!this.#lease || audio.voicedSeconds < minVoicedSeconds) return [];
		return this.#workload.timed(recogniseFully(this.#lease.decoder, audio));
	}

	#pass(window: Window, isComplete: boolean): void {
		if (!this.#lease) return;
		// The first words show sooner without the context, which would make up most of the decode.
		const isFirst = !isComplete && window.unshownSinceSeconds !== undefined;
		const audio = (isFirst ? new AudioWindow(window.audio.frames) : window.audio).trimmed();
		const passedSeconds = (window.passedSeconds = this.#now);
		const decode = isComplete
			? (window.pauseDecode = this.#decodeFully(audio))
			: this.#workload.timed(recogniseQuickly(this.#lease.decoder, audio));
		this.#isPassing = true;
		this.#work.whenDone(passedSeconds, decode, words => {
			this.#isPassing = false;
			if (window !== this.#window || passedSeconds < window.appliedSeconds) return;
			window.appliedSeconds = passedSeconds;
			window.text.revise({words, speech: audio.speech, isComplete, isProvisional: !isComplete});
			if (window.text.openWords.length > 0) window.unshownSinceSeconds = undefined;
			// Words that would be late by the next pass are settled now, on the same evidence.
			const nextResultSeconds = passedSeconds + this.#workload.passIntervalSeconds() + this.#workload.latencySeconds;
			this.#publish(window, isComplete ? frameSeconds : nextResultSeconds - this.#now);
		});
	}

	#publish({text, audio}: Window, aheadSeconds: number): void {
		if (this.context.timing !== 'batch' && audio.voicedSeconds >= minVoicedSeconds) {
			const due = text.settleBefore(this.#now + aheadSeconds + deadlineMarginSeconds - this.settings.maxDelaySeconds);
			this.#emitFinal(text.openWords.length === 0 ? withoutFalseStop(due, false) : due);
		}

		const words = withFittingCapital(withoutFalseStop(text.openWords, !text.isComplete), this.#lastFinalText);
		if (textOf(words) === this.#lastPartial || !this.#previewsPauses) return;
		this.#lastPartial = textOf(words);
		this.context.emit({type: 'partial', words});
	}

	#emitFinal(words: Word[], stamp: {at?: number} = {}): void {
		if (words.length === 0) return;
		this.context.emit({type: 'final', words: withFittingCapital(words, this.#lastFinalText), ...stamp});
		this.#lastFinalText = words.at(-1)?.text ?? '';
		this.#lastPartial = '';
	}

	/** Reads a window for the last time, and then, in its turn, hands its words to `settle`. */
	#finish(window: Window, isComplete: boolean, settle: (stamp: {at?: number}) => void): void {
		const audio = window.audio.trimmed();
		const stamp = this.#stamp();
		this.#work.inOrder(this.#now, window.pauseDecode ?? this.#decodeFully(audio), words => {
			window.text.revise({words, speech: audio.speech, isComplete, isProvisional: false});
			settle(stamp);
		});
	}

	#close(): void {
		const window = this.#window;
		if (!window) return;
		this.#window = undefined;
		this.#closed = window.audio.voicedSeconds < minVoicedSeconds ? undefined : window;
		const {frames} = window.audio;
		this.#leadIn = frames.slice(frames.findLastIndex(({isSpeech}) => isSpeech) + 1).slice(-leadInFrames);
		this.#finish(window, true, stamp => {
			this.#emitFinal(withoutFalseStop(window.text.settleUntil(Infinity), false), stamp);
			this.#publish(window, 0);
		});
	}

	/** The next window starts a few seconds back, and the two texts are aligned where they overlap. */
	#moveOn(window: Window, pauseSeconds: number): void {
		const seamStart = this.#now - pauseSeconds - seamSeconds;
		const next = this.#open(new AudioWindow(window.audio.lastFrames(this.#plan.overlapSeconds + pauseSeconds)));
		this.#finish(window, pauseSeconds > 0, stamp => {
			this.#emitFinal(window.text.settleUntil(seamStart), stamp);
			next.text.follow(window.text, next.audio.startSeconds);
			this.#publish(next, 0);
		});
	}
}
