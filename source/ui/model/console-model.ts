import type {Notice} from '../../common/notice.js';
import {resolveSettings} from '../../providers/resolve.js';
import type {ProviderName, Settings, SettingsChanges} from '../../providers/settings.js';
import type {Command, SessionPort} from '../../session/commands.js';
import {defaultStreamName, type DisplayStatus, type SessionEvent} from '../../session/events.js';
import type {Mark} from '../../turns/recommend.js';
import {Figures} from './figures.js';
import {StreamView} from './stream-view.js';
import {Transcript} from './transcript.js';

const maxLogEvents = 300;
const busyFrameMs = 90;
const quietFrameMs = 960;
const noticeMs = {info: 6000, warning: 15_000, error: 60_000};

/** Everything the console shows, built from a session's events. It decides how often that is worth redrawing. */
export class ConsoleModel {
	settings: Settings = resolveSettings({});
	figures = new Figures();
	previous: {figures: Figures; settings: Settings} | undefined;
	display: DisplayStatus | undefined;
	journalFile: string | undefined;
	replay: {isDone: boolean; utterances: string[]} | undefined;
	isStopping = false;
	readonly transcript = new Transcript();
	readonly log: SessionEvent[] = [];
	readonly usage = new Map<ProviderName, {seconds: number; usd: number}>();
	/** Providers that have a server of their own, and so need no key. */
	readonly urls = new Map<ProviderName, string>();
	readonly #streams = new Map<string, StreamView>();
	readonly #listeners = new Set<() => void>();
	#selected = 0;
	#notice: Notice | undefined;
	#noticeTimer: NodeJS.Timeout | undefined;
	#frameTimer: NodeJS.Timeout | undefined;
	#drawnMs = -Infinity;
	#dueMs = Infinity;
	#version = 0;

	constructor(private readonly port: SessionPort) {}

	get streams(): StreamView[] {
		return this.#streams.size > 0 ? [...this.#streams.values()] : [new StreamView(defaultStreamName)];
	}

	/** The input that the timeline and the marks are about. */
	get stream(): StreamView {
		const {streams} = this;
		return streams[this.#selected % streams.length] as StreamView;
	}

	get notice(): Notice | undefined {
		return this.#notice;
	}

	readonly getVersion = (): number => this.#version;

	readonly subscribe = (listener: () => void): (() => void) => {
		this.#listeners.add(listener);
		return () => this.#listeners.delete(listener);
	};

	/** Starts following the session, until the returned function is called. */
	connect(): () => void {
		const unsubscribe = this.port.subscribe(event => this.take(event));
		return () => {
			unsubscribe();
			clearTimeout(this.#frameTimer);
			clearTimeout(this.#noticeTimer);
		};
	}

	send(command: Command): void {
		this.isStopping ||= command.type === 'stop';
		this.port.send(command);
		this.draw();
	}

	/** Shown at once, so that quick key presses add up even when the session is in another process. */
	change(changes: SettingsChanges): void {
		try {
			this.#adopt(resolveSettings(changes, this.settings));
			this.send({type: 'settings', changes});
		} catch (error) {
			this.say((error as Error).message, 'warning');
		}
	}

	say(message: string, level: Notice['level'] = 'info'): void {
		this.#show({level, code: 'console', message});
		this.draw();
	}

	selectNextStream(): void {
		this.#selected++;
		this.draw();
	}

	mark(kind: Mark['kind']): void {
		const {stream} = this;
		stream.mark(kind);
		if (stream.lastEnd) this.transcript.setEnd(stream.lastEnd, kind);
		this.draw();
	}

	take(event: SessionEvent): void {
		const stream = this.#streams.get(event.stream) ?? new StreamView(event.stream);
		this.#streams.set(event.stream, stream);
		const before = stream.level;
		stream.take(event);
		this.#apply(event);
		const isBusy =
			event.type !== 'level' || event.isSpeech || event.wait || Math.abs(event.levelDb - (before?.levelDb ?? 0)) > 12;
		this.#drawWithin(isBusy && event.type !== 'progress' ? busyFrameMs : quietFrameMs);
	}

	draw(): void {
		clearTimeout(this.#frameTimer);
		this.#dueMs = Infinity;
		this.#drawnMs = performance.now();
		this.#version++;
		for (const listener of this.#listeners) listener();
	}

	#apply(event: SessionEvent): void {
		if (event.type === 'final') this.transcript.addFinal(event);
		if (event.type === 'end_of_utterance') this.transcript.setEnd(event);
		if (event.type === 'translation') this.transcript.addTranslation(event);
		if (event.type === 'settings') this.#adopt(event.settings);
		if (event.type === 'delay') this.figures.add(event.kind, event.seconds);
		if (event.type === 'usage') this.usage.set(event.provider, event);
		if (event.type === 'display') this.display = event.display;
		if (event.type === 'journal') this.journalFile = event.file;
		if (event.type === 'replay') this.replay = event;
		if (event.type === 'notice') this.#show(event);
		if (event.type === 'level' && event.isSpeech && this.#notice?.code === 'input_silent') this.#notice = undefined;
		const isLogged = ['notice', 'status', 'settings', 'end_of_utterance'].includes(event.type);
		if (isLogged && this.log.push(event) > maxLogEvents) this.log.shift();
	}

	#adopt(settings: Settings): void {
		const isSame = JSON.stringify(settings) === JSON.stringify(this.settings);
		if (!isSame && !this.figures.isEmpty) {
			this.previous = {figures: this.figures, settings: this.settings};
			this.figures = new Figures();
		}

		this.settings = settings;
		if (settings.url) this.urls.set(settings.provider, settings.url);
	}

	#show(notice: Notice): void {
		// Routine news at start-up must not push a warning off the screen.
		if (['saving', 'display'].includes(notice.code) && this.#notice && this.#notice.level !== 'info') return;
		this.#notice = notice;
		clearTimeout(this.#noticeTimer);
		this.#noticeTimer = setTimeout(() => {
			this.#notice = undefined;
			this.draw();
		}, noticeMs[notice.level]);
	}

	#drawWithin(frameMs: number): void {
		const dueMs = this.#drawnMs + frameMs;
		if (dueMs >= this.#dueMs) return;
		this.#dueMs = dueMs;
		clearTimeout(this.#frameTimer);
		this.#frameTimer = setTimeout(() => this.draw(), Math.max(0, dueMs - performance.now()));
	}
}
