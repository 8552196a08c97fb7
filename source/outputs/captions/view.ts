import type {Clock} from '../../common/clock.js';
import {translationsOf} from '../../providers/languages.js';
import type {
	DisplayMode,
	DisplayStatus,
	EndOfUtteranceEvent,
	FinalEvent,
	MessageEvent,
	RevisionEvent,
	SessionEvent,
} from '../../session/events.js';
import type {Session} from '../../session/session.js';
import type {Voice} from '../../session/transcript/names.js';
import {Blanking} from './blanking.js';
import {recentLineCount} from './line-list.js';
import {CaptionLines, type CaptionLine} from './lines.js';
import {TroubleWatch, type Trouble} from './trouble.js';

type PageStatus = Omit<DisplayStatus, 'mode'>;

/** For a target that takes each word once. A final's `text` may hold blanked words, so it has only its `words`. */
export type Settled =
	| Pick<FinalEvent, 'type' | 'stream' | 'speaker' | 'words' | 'at'>
	| Pick<EndOfUtteranceEvent, 'type' | 'stream'>
	| RevisionEvent
	| MessageEvent
	| {type: 'blank'};

const pruneEveryMs = 5000;

/**
 * What an audience may see now, already blanked and revised. Every output that an audience sees reads this, and never
 * the session's events, so that none of them can leak a blanked word.
 */
export class CaptionView {
	/** Whether any screen or target reads it. */
	hasAudience = false;
	readonly clock: Clock;
	#mode: DisplayMode = 'live';
	#page: PageStatus = {url: '', isLoopback: true, readers: 0, style: {}};
	readonly #captions: CaptionLines;
	readonly #blanking = new Blanking();
	readonly #troubles = new TroubleWatch();
	readonly #listeners = new Set<() => void>();
	readonly #followers = new Set<(settled: Settled) => void>();
	#isTellingSoon = false;
	#prunedMs = 0;

	constructor(
		private readonly session: Session,
		readonly historyMinutes = 0,
	) {
		this.clock = session.clock;
		this.#captions = new CaptionLines(session.transcript.names, session.clock, 60_000 * historyMinutes);
		session.subscribe(event => this.#take(event));
		session.onCommand(command => {
			if (command.type === 'display' && command.mode) this.setMode(command.mode);
		});
	}

	get mode(): DisplayMode {
		return this.#mode;
	}

	/** What is on the screens, as it was spoken. */
	get lines(): CaptionLine[] {
		return this.linesIn(undefined);
	}

	troubleIn(language: string | undefined): Trouble | undefined {
		const trouble = this.#troubles.troubleIn(language);
		return trouble?.inputs ? {...trouble, inputs: trouble.inputs.map(stream => this.labelOf({stream}))} : trouble;
	}

	linesIn(language: string | undefined): CaptionLine[] {
		return this.#captions.linesIn(language, recentLineCount).filter(({isEarlier}) => !isEarlier);
	}

	/** The lines that a reader may scroll back through, ending with those on the screens. A blank hides them too. */
	historyIn(language: string | undefined): CaptionLine[] {
		return this.#mode === 'blank' ? this.linesIn(language) : this.#captions.linesIn(language);
	}

	/** Whether a line has left the history for its age. Any other line that has left must go from every screen at once. */
	hasExpired(id: number, language: string | undefined): boolean {
		return this.#captions.hasExpired(id, language);
	}

	labelOf(voice: Voice): string {
		return this.session.transcript.names.labelOf(voice);
	}

	/** A final and the partial after it are told as one change, or the line would flicker. Returns a function that stops. */
	onChange(listener: () => void): () => void {
		this.#listeners.add(listener);
		return () => this.#listeners.delete(listener);
	}

	onSettled(listener: (settled: Settled) => void): () => void {
		this.#followers.add(listener);
		return () => this.#followers.delete(listener);
	}

	/** Tells the consoles that there is something to blank, the mode, and the state of the audience page if there is one. */
	report(page = this.#page): void {
		this.hasAudience = true;
		this.#page = page;
		this.#publish();
	}

	setMode(mode: DisplayMode): void {
		// A blank's message goes with it.
		if (mode === 'blank' || this.#mode === 'blank') this.#captions.cut();
		if (mode === 'blank') this.#blanking.begin();
		else this.#blanking.end(this.session.streams);
		this.#mode = mode;
		if (mode === 'blank') this.#tellSettled({type: 'blank'});
		this.#tellSoon();
		this.#publish();
	}

	#publish(): void {
		this.session.publish({type: 'display', display: {...this.#page, mode: this.#mode}});
	}

	#take(event: SessionEvent): void {
		// Sample text must never hide a speaker, or the operator.
		if ((event.type === 'final' || event.type === 'message') && this.#mode === 'rehearsal') this.setMode('live');
		// A blank carries one message at a time.
		if (event.type === 'message' && this.#mode === 'blank') this.#captions.cut();
		if (this.#troubles.take(event) || event.type === 'settings' || this.#prunes()) this.#tellSoon();
		const shown = this.#blanking.shownOf(event);
		if (!shown || !this.#captions.take(shown, translationsOf(this.session.settings))) return;
		this.#tellSoon();
		const {type, stream, at} = shown;
		if (shown.type === 'final')
			this.#tellSettled({type: shown.type, stream, at, speaker: shown.speaker, words: shown.words});
		else if (shown.type === 'revision' || shown.type === 'message') this.#tellSettled(shown);
		else if (type === 'end_of_utterance') this.#tellSettled({type, stream});
	}

	/** An input gives events through any silence, so the history needs no timer of its own to age. */
	#prunes(): boolean {
		if (this.clock.nowMs() - this.#prunedMs < pruneEveryMs) return false;
		this.#prunedMs = this.clock.nowMs();
		return this.#captions.prune();
	}

	#tellSettled(settled: Settled): void {
		for (const follower of this.#followers) follower(settled);
	}

	#tellSoon(): void {
		if (this.#isTellingSoon || this.#listeners.size === 0) return;
		this.#isTellingSoon = true;
		setImmediate(() => {
			this.#isTellingSoon = false;
			for (const listener of this.#listeners) listener();
		});
	}
}
