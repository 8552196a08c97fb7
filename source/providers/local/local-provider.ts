import {frameSeconds, type MarkedFrame} from '../../audio/frame.js';
import type {ModelHost} from '../../models/host.js';
import type {Span} from '../../text/words.js';
import {autoLanguage} from '../languages.js';
import type {EndReason, ProviderContext, Unread} from '../provider.js';
import {ownTriggerSeconds, type Settings} from '../settings.js';
import type {AudioWindow} from './audio-window.js';
import {Decoder} from './decoder.js';
import {Doubt} from './doubt.js';
import {Finalising} from './finalising.js';
import {weakModelCautions} from './model-quality.js';
import {policyFor} from './policy.js';
import {QueuedProvider} from './queued-provider.js';
import {Reader, type Task} from './reader.js';
import type {Reading} from './recogniser.js';
import {isPause, Scheduling} from './scheduling.js';
import {recalling, Scouts, type Scouted} from './scouts.js';
import {SpokenLanguage} from './spoken-language.js';
import {vocabularyCaution} from './vocabulary-caution.js';
import {Windowing} from './windowing.js';

// A word may be made final early once its age is this share of the max delay, and at least `minEarlySettleSeconds`.
const earlySettleShare = 0.6;
const minEarlySettleSeconds = 1;
const deadlineMarginSeconds = 0.05;
// After a longer pause, the model's full stop stands even if the utterance goes on.
const longestHesitationSeconds = 2.5;

/** Makes a model that reads whole stretches of audio into a live one, by reading a moving window again and again. */
export class LocalProvider extends QueuedProvider {
	#windowing: Windowing;
	#scheduling: Scheduling;
	readonly #text: Finalising;
	readonly #language: SpokenLanguage;
	readonly #doubt: Doubt;
	#decoder: Decoder | undefined;
	#scouts: Scouts | undefined;
	#readingsAsked = 0;
	#hasCautioned = false;
	/** The window has closed at a pause that the utterance may outlast. */
	#isHesitating = false;

	constructor(
		settings: Settings,
		context: ProviderContext,
		private readonly models: ModelHost,
	) {
		super(settings, context);
		this.#windowing = new Windowing(this.policy.window);
		this.#scheduling = new Scheduling(this.policy, context);
		this.#language = new SpokenLanguage(settings.language);
		this.#doubt = new Doubt(settings.language);
		this.#text = new Finalising(event => {
			context.emit(event.type === 'final' ? {...event, ...this.#language.settle(event.words)} : event);
			if (event.type === 'final' && !this.#language.isKnownToModel) this.notify(this.#doubt.note(event.words));
		});
	}

	async start(): Promise<void> {
		const {vocabulary} = this.settings;
		const decoder = (this.#decoder = new Decoder(this.settings, this.models));
		const {abilities, caution} = await decoder.load();
		this.#text.abilities = abilities;
		this.policy = policyFor(this.context.timing, abilities.pace);
		this.#windowing = new Windowing(this.policy.window);
		this.#scheduling = new Scheduling(this.policy, this.context);
		const hasCores = this.models.maxCopies > 1 && this.settings.threads === undefined;
		if (hasCores && abilities.readsAlone && !this.#readsPauses) this.#scouts = new Scouts(decoder, abilities);
		for (const notice of [caution, await vocabularyCaution(decoder, abilities, vocabulary)]) this.notify(notice);
	}

	override get unread(): Unread {
		return {...super.unread, readsAhead: this.#scouts !== undefined};
	}

	forceUpdate(): void {
		if (this.lastFrame && this.#windowing.isOpen) this.#readOpenWindow(this.lastFrame);
	}

	override async drain(endReason?: EndReason): Promise<void> {
		await super.drain(endReason);
		this.notify(this.#language.finish() ?? this.#doubt.finish());
	}

	protected gather(frame: MarkedFrame): void {
		if (frame.isSpeech && !this.#windowing.isOpen) this.#scheduling.noteOnset(frame.endSeconds);
		this.#windowing.push(frame, this.#isHesitating ? longestHesitationSeconds : undefined);
		this.#text.doubtsStops = this.#mayHesitate;
	}

	protected queueDueWork(frame: MarkedFrame): void {
		if (frame.silenceSeconds >= this.policy.window.closingPauseSeconds) this.#closeWindow(this.#mayHesitate);
		if (frame.silenceSeconds >= longestHesitationSeconds) this.#endHesitation();
		if (this.#windowing.isOpen) return this.#keepUp(frame);
		if (this.jobs.size > 0) return;
		if (this.#text.isHolding) this.#publish(this.nowSeconds + frameSeconds);
		else this.context.emit({type: 'settled', seconds: this.#windowing.leadInSeconds});
	}

	protected endUtterance(): void {
		this.#text.endUtterance();
	}

	protected skip(dropped: readonly AudioWindow[]): Span | undefined {
		return this.#text.skip(dropped);
	}

	protected releaseModel(): void {
		this.#decoder?.release();
	}

	/** Smart mode judges each pause by the words so far, so even a file needs them at once. */
	get #readsPauses(): boolean {
		return this.policy.readsEarly || this.settings.turnMode === 'smart';
	}

	get #mayHesitate(): boolean {
		const triggerSeconds = ownTriggerSeconds(this.settings);
		return this.#canJudgeAgain && (triggerSeconds === 0 || triggerSeconds > this.policy.window.closingPauseSeconds);
	}

	get #canJudgeAgain(): boolean {
		return this.#text.abilities.forcesPrefix && !this.#language.isOpen;
	}

	get #isAnyDue(): boolean {
		return this.policy.readsEarly && this.#text.countDue(this.#deadline()) > 0;
	}

	/** Returns a deadline that covers the words that would pass the max delay if left until `nextChanceSeconds`. */
	#deadline(nextChanceSeconds = this.#scheduling.nextResultSeconds(this.nowSeconds)) {
		const seconds = nextChanceSeconds + deadlineMarginSeconds - this.settings.maxDelaySeconds;
		return {seconds, keepsNumbersWhole: this.settings.maxDelayMode !== 'fixed'};
	}

	#keepUp(frame: MarkedFrame): void {
		const isIdle = this.jobs.size === 0;
		const isForDeadline = isIdle && this.#scheduling.mayReadForDeadline(frame) && this.#isAnyDue;
		const isForPause = this.#scheduling.isPauseDue(frame) && this.#readsPauses;
		if (isForDeadline || isForPause || this.#windowing.isOverdue(frame)) this.#readOpenWindow(frame, isForDeadline);
		else if (isIdle && this.#scheduling.isPartialDue(frame)) this.#readOpenWindow(frame);
		else if (isIdle) this.#publish(this.nowSeconds + frameSeconds);
	}

	#readOpenWindow(frame: MarkedFrame, isForDeadline = false): void {
		const {audio, isFull} = this.#windowing.snapshot();
		const number = ++this.#readingsAsked;
		const liveTime = this.liveTime();
		const isComplete = isPause(frame);
		const {keptSeconds} = this.policy.window;
		const scouted = this.#scout(audio, isComplete, text => text.moveOn(audio, keptSeconds, {}));
		this.#scheduling.noteReading(frame);
		this.jobs.add(frame.endSeconds, audio, async () => {
			// A machine that has fallen behind goes straight to the latest audio.
			if (!isFull && number < this.#readingsAsked) return;
			// If words are about to pass the max delay, a reading that was asked for as a partial makes them final too.
			const isSettling = isForDeadline || this.#isAnyDue;
			const isLook = !isFull && !isComplete && !isSettling;
			const isFirstLook = isLook && this.#scheduling.isShowingNothing;
			const glance = isLook && !isFirstLook ? this.#text.glanceAt(audio) : undefined;
			await this.#read(glance ?? this.#text.taskFor(audio, isComplete, isFirstLook), scouted);
			if (isSettling) this.#settleEarly(audio);
			if (isComplete && this.#text.mustCloseAtPause) this.#text.close(audio, 0, liveTime);
			if (isFull) this.#text.moveOn(audio, keptSeconds, liveTime);
			this.#publish(isComplete || isLook ? this.nowSeconds + frameSeconds : undefined);
			const probability = this.#text.sentenceEndProbability;
			if (isComplete && probability !== undefined)
				this.context.emit({type: 'sentence_end', probability, speechEnd: frame.speechEndSeconds});
		});
	}

	/**
	 * When one word is due, the other words that are old enough become final with it. No deadline is then near, so the
	 * next readings can be cheap ones of only the newest audio (see `glanceAt`).
	 */
	#settleEarly(audio: AudioWindow): void {
		const ageSeconds = Math.max(minEarlySettleSeconds, earlySettleShare * this.settings.maxDelaySeconds);
		this.#text.settleDue({...this.#deadline(), seconds: audio.endSeconds - ageSeconds});
	}

	protected flush(): void {
		this.#closeWindow(false);
		this.#endHesitation();
	}

	#endHesitation(): void {
		if (!this.#isHesitating) return;
		this.#isHesitating = false;
		const liveTime = this.liveTime();
		this.jobs.add(this.nowSeconds, undefined, () => this.#text.release(liveTime));
	}

	#closeWindow(doubtsStop: boolean): void {
		if (!this.#windowing.isOpen) return;
		// The max delay may have left a full stop in doubt before now.
		this.#isHesitating ||= this.#mayHesitate || this.#text.isHolding;
		const audio = this.#windowing.close();
		const liveTime = this.liveTime();
		const {keptSeconds} = this.policy.window;
		const scouted = this.#scout(audio, true, text => text.close(audio, keptSeconds, {}));
		this.#readingsAsked++;
		this.jobs.add(this.nowSeconds, audio, async () => {
			await this.#read(this.#text.taskFor(audio, true, false), scouted);
			// The next speech may be in another language, which the model must judge with none of this in its ears.
			this.#text.close(audio, this.#language.isOpen ? 0 : keptSeconds, liveTime, doubtsStop);
			if (this.#readsPauses) this.#text.showPartial();
		});
	}

	#scout(audio: AudioWindow, isComplete: boolean, settle: (text: Finalising) => void): Promise<Scouted> | undefined {
		return this.#scouts?.read(audio, {isComplete, vocabulary: this.settings.vocabulary}, settle);
	}

	async #read(task: Task | undefined, scouted: Promise<Scouted> | undefined): Promise<void> {
		if (!task || !this.#decoder) return;
		const reader = new Reader(scouted ? recalling(await scouted, this.#decoder) : this.#decoder, this.#text.abilities);
		const earlier = task.earlier?.filter(({start}) => start >= this.#language.sinceSeconds);
		const asked = {
			...task,
			earlier,
			isUnhurried: !this.policy.readsEarly,
			language: this.#language.wishFor(task),
			vocabulary: this.settings.vocabulary,
		};
		const reading = await this.#scheduling.timed(reader.read(asked));
		const notice = this.#language.note(reading, task.audio.between(this.#language.judgedSeconds));
		this.notify(notice);
		this.#cautionOnce(reading);
		this.#text.revise(task, reading);
		if (reading.words.length > 0 && this.jobs.size === 1) this.#scheduling.noteText();
	}

	/** With `auto`, only the speech can show that the model is too weak for its language. */
	#cautionOnce({words, language = ''}: Reading): void {
		if (this.#hasCautioned || this.settings.language !== autoLanguage || words.length === 0) return;
		const [caution] = weakModelCautions({model: this.settings.model, language});
		this.#hasCautioned = caution !== undefined;
		this.notify(caution);
	}

	#publish(nextChanceSeconds?: number): void {
		if (this.policy.readsEarly) this.#text.settleDue(this.#deadline(nextChanceSeconds));
		if (this.#readsPauses) this.#text.showPartial();
	}
}
