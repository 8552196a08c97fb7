import {middleOf, textOf, type Span} from '../../text/words.js';
import type {ProviderEvent} from '../provider.js';
import type {AudioWindow} from './audio-window.js';
import {countDue, type Deadline} from './due-words.js';
import {FinalText} from './final-text.js';
import {hasRepeat} from './loops.js';
import type {LiveTime} from './policy.js';
import type {Task} from './reader.js';
import type {Abilities, HeardWord, Reading} from './recogniser.js';
import {withMark, withoutFalseStop} from './seams.js';
import {unreadNotice, unreadSpans} from './unread-speech.js';

const minVoicedSeconds = 0.2;
const surelySpeechSeconds = 1.5;
// The last word may have been cut in two, and the one before it was read with little to follow.
const unsureWords = 2;
const glanceContextSeconds = 1;
const leadInSeconds = 0.22;
// When a window moves on, words this near its end stay open, to be read again with what follows them.
const seamSeconds = 2;
const cutLeewaySeconds = 0.7;
// How far an estimated word time can be out.
const estimateSlackSeconds = 1;
const maxRecentWords = 100;
const leastWordSeconds = 0.02;

/** A stream's words, as readings revise them and time makes them final. */
export class Finalising {
	abilities: Abilities = {hasWordTimes: false, forcesPrefix: false, takesVocabulary: false};
	/** Whether a pause that closes the window may leave the utterance open. */
	doubtsStops = false;
	/** Final words whose audio the model still hears. */
	#standing: HeardWord[] = [];
	#open: HeardWord[] = [];
	/** The latest final words, whether or not the model still hears them. */
	#recent: HeardWord[] = [];
	#isComplete = false;
	#speechEndSeconds: number | undefined;
	#lastPauseSeconds = 0;
	#sentenceEndProbability: number | undefined;
	/** The model no longer hears the audio before this. */
	#fromSeconds = 0;
	/** The end of the speech in the last window that closed. */
	#closedSeconds = 0;
	readonly #finalText = new FinalText();
	#lastPartial = '';

	constructor(private readonly emit: (event: ProviderEvent) => void) {}

	get sentenceEndProbability(): number | undefined {
		return this.#sentenceEndProbability;
	}

	/** A word or its full stop is final but for the mark, and has not gone out. */
	get isHolding(): boolean {
		return this.#finalText.isHolding;
	}

	/**
	 * Returns what to ask of the model for this window, or undefined if the answer is known. A first look, made before
	 * any text of the new speech has shown, leaves out the slow-to-read earlier speech so that words show sooner.
	 */
	taskFor(window: AudioWindow, isComplete: boolean, isFirstLook: boolean): Task | undefined {
		const own = window.between(this.#closedSeconds);
		const isBlip = isComplete && own.voicedSeconds < minVoicedSeconds;
		if (isBlip) this.#open = [];
		const isKnown = this.#isComplete && window.speech.at(-1)?.end === this.#speechEndSeconds;
		if (isKnown || isBlip) return undefined;
		const isAlone = isFirstLook && (this.#standing.at(-1)?.end ?? 0) <= this.#closedSeconds;
		const onsetSeconds = (own.speech[0]?.start ?? 0) - leadInSeconds;
		const kept = window.between(this.#fromSeconds);
		if ((this.#standing.at(-1)?.end ?? 0) <= kept.startSeconds) this.#standing = [];
		const prefix = isAlone ? [] : this.#standing;
		// With no prefix, only a short lead-in is kept before the speech. After a long silence the model hears nothing.
		const audio = prefix.length > 0 ? kept : kept.between(Math.max(this.#closedSeconds, onsetSeconds));
		const newFromSeconds = Math.max(this.#closedSeconds, prefix.at(-1)?.end ?? 0);
		const earlier = isAlone ? [] : this.#recent.slice(0, Math.max(0, this.#recent.length - prefix.length));
		return {audio, earlier, prefix, draft: this.#open, newFromSeconds, isComplete};
	}

	/**
	 * Returns a task that reads only the newest audio, and treats all but the last `unsureWords` open words as known.
	 * That is enough to refresh a partial, and far cheaper than reading the whole window.
	 */
	glanceAt(window: AudioWindow): Task | undefined {
		const known = [...this.#standing, ...this.#open.slice(0, -unsureWords)];
		const newFromSeconds = known.at(-1)?.end ?? 0;
		const range = {
			start: newFromSeconds - glanceContextSeconds - cutLeewaySeconds,
			end: newFromSeconds - glanceContextSeconds,
		};
		if (!this.abilities.forcesPrefix || range.start <= Math.max(this.#fromSeconds, window.startSeconds))
			return undefined;
		const audio = window.between(
			window.bestCut(
				range,
				known.map(({start}) => start),
			),
		);
		const prefix = known.filter(word => middleOf(word) > audio.startSeconds);
		return {audio, prefix, draft: this.#open.slice(-unsureWords), newFromSeconds, isComplete: false, isGlance: true};
	}

	revise({audio, isComplete, prefix, draft}: Task, reading: Reading): void {
		const {sentenceEndProbability} = reading;
		// After a window has closed, a word with no time of its own is the model's second try at the last final word's end.
		const lastEnd = prefix.at(-1)?.end ?? Infinity;
		const words = reading.words.filter(({end}) => lastEnd > this.#closedSeconds || end > lastEnd + leastWordSeconds);
		this.#isComplete = isComplete && words.length > 0;
		this.#speechEndSeconds = audio.speech.at(-1)?.end;
		this.#sentenceEndProbability = sentenceEndProbability;
		// The model sometimes returns nothing for speech that it read a moment ago, so the earlier words are kept. They are
		// dropped only for a short, finished sound, which may have been a noise.
		const isSurelySpeech = audio.between(this.#closedSeconds).voicedSeconds > surelySpeechSeconds;
		if (words.length === 0 && (!isComplete || isSurelySpeech)) return;
		// The model counts repeats badly when the audio ends inside one, so its reading at the last pause stands.
		const isUnsure = !isComplete && hasRepeat([...prefix, ...words]);
		const counted = isUnsure ? draft.filter(({end}) => end <= this.#lastPauseSeconds) : [];
		const rest = counted.length > 0 ? words.filter(word => middleOf(word) > this.#lastPauseSeconds) : words;
		const known = this.#open.slice(0, this.#open.length - draft.length);
		const mark = words.length === reading.words.length && counted.length === 0 ? reading.seamMark : undefined;
		const lastKnown = known.at(-1);
		if (!lastKnown) this.#finalText.noteMark(mark);
		else if (mark !== undefined) known[known.length - 1] = withMark(lastKnown, mark);
		this.#open = [...known, ...counted, ...rest];
		if (isComplete) this.#lastPauseSeconds = audio.endSeconds;
		this.#isComplete = isComplete;
	}

	countDue(deadline: Omit<Deadline, 'isComplete'>): number {
		// A word that a pause has followed is whole, whatever the model makes of the speech since.
		const isWhole = this.#isComplete || (this.#open.at(-1)?.end ?? Infinity) <= this.#lastPauseSeconds;
		return countDue(this.#open, {...deadline, isComplete: isWhole});
	}

	settleDue(deadline: Omit<Deadline, 'isComplete'>, liveTime: LiveTime = {}): void {
		this.#settle(this.countDue(deadline), liveTime, this.doubtsStops);
		this.#emitFinal(this.#finalText.releaseDue(deadline.seconds), liveTime);
	}

	/** The speech has not gone on, so a full stop that was in doubt stands. */
	release(liveTime: LiveTime): void {
		this.#emitFinal(this.#finalText.release(), liveTime);
	}

	/** Lets go of all but about `keptSeconds` of the audio, cutting between two final words. */
	moveOn(window: AudioWindow, keptSeconds: number, liveTime: LiveTime): void {
		this.settleDue({seconds: window.endSeconds - seamSeconds, keepsNumbersWhole: true}, liveTime);
		const audio = window.between(this.#fromSeconds);
		const targetSeconds = Math.min(
			audio.endSeconds - keptSeconds,
			(this.#open[0]?.start ?? Infinity) - cutLeewaySeconds,
		);
		if (targetSeconds - cutLeewaySeconds <= audio.startSeconds) return;
		const range = {start: targetSeconds - cutLeewaySeconds, end: targetSeconds + cutLeewaySeconds};
		const {hasWordTimes} = this.abilities;
		this.#fromSeconds = audio.bestCut(range, hasWordTimes ? this.#standing.map(({start}) => start) : []);
		this.#reportUnread(audio.between(0, this.#fromSeconds));
		// Estimated times are exact at a pause. Elsewhere, a word from just before the cut may turn out to be after it.
		const isExact = hasWordTimes || !audio.between(this.#fromSeconds).frames[0]?.isSpeech;
		const fromSeconds = this.#fromSeconds - (isExact ? 0 : estimateSlackSeconds);
		this.#standing = this.#standing.filter(word => middleOf(word) > fromSeconds);
	}

	/** Makes every word final. If the model can be forced to start from a prefix, the last few words stay as context. */
	close(audio: AudioWindow, keptSeconds: number, liveTime: LiveTime, doubtsStop = false): void {
		const hasNewWords = ((this.#open.at(-1) ?? this.#standing.at(-1))?.end ?? 0) > this.#closedSeconds;
		this.#settle(this.#open.length, liveTime, doubtsStop);
		this.#reportUnread(audio.between(this.#fromSeconds));
		this.#closedSeconds = audio.frames.findLast(({isSpeech}) => isSpeech)?.endSeconds ?? audio.endSeconds;
		if (this.abilities.forcesPrefix && hasNewWords && keptSeconds > 0) return this.moveOn(audio, keptSeconds, liveTime);
		this.#standing = [];
		this.#fromSeconds = this.#closedSeconds;
	}

	/** Goes on after windows that will never be read, and returns the stretch whose speech is lost with them. */
	skip(windows: readonly AudioWindow[]): Span | undefined {
		this.settleDue({seconds: Infinity, keepsNumbersWhole: false});
		this.release({});
		const readSeconds = Math.max(
			this.#closedSeconds,
			this.#fromSeconds,
			this.#standing.at(-1)?.end ?? 0,
			(this.#isComplete && this.#speechEndSeconds) || 0,
		);
		const first = windows.find(({speech}) => speech.some(({end}) => end > readSeconds));
		const end = Math.max(readSeconds, windows.at(-1)?.endSeconds ?? 0);
		this.#standing = [];
		this.#open = [];
		this.#closedSeconds = end;
		this.#fromSeconds = end;
		this.showPartial();
		return first && {start: Math.max(readSeconds, first.startSeconds), end};
	}

	/**
	 * Whether the window must close at this pause. A model with no forced prefix finds the final words by their text,
	 * which cannot tell them from a real repeat of those words.
	 */
	get mustCloseAtPause(): boolean {
		return !this.abilities.forcesPrefix && hasRepeat([...this.#standing, ...this.#open]);
	}

	endUtterance(): void {
		this.#finalText.endUtterance();
	}

	showPartial(): void {
		const words = this.#finalText.partial(withoutFalseStop(this.#open, !this.#isComplete));
		if (textOf(words) === this.#lastPartial) return;
		this.#lastPartial = textOf(words);
		this.emit({type: 'partial', words});
	}

	/**
	 * Reports speech with no words in audio that will not be read again. It may have been a cough or music, so the notice
	 * is only information.
	 */
	#reportUnread(audio: AudioWindow): void {
		const words = this.#standing.filter(({end}) => end > this.#closedSeconds);
		for (const span of unreadSpans(audio, this.#closedSeconds, words, true))
			this.emit({type: 'notice', notice: unreadNotice(span)});
	}

	#settle(count: number, liveTime: LiveTime, doubtsStop: boolean): void {
		const due = this.#open.slice(0, count);
		if (due.length === 0) return;
		this.#open = this.#open.slice(count);
		this.#standing = [...this.#standing, ...due];
		this.#recent = [...this.#recent, ...due].slice(-maxRecentWords);
		this.#emitFinal(this.#finalText.write(due, {isLast: this.#open.length === 0, doubtsStop}), liveTime);
	}

	#emitFinal(words: HeardWord[], liveTime: LiveTime): void {
		if (words.length === 0) return;
		this.emit({type: 'final', words, ...liveTime});
		this.#lastPartial = '';
	}
}
