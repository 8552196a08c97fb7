import type {Notice} from '../../common/notice.js';
import {round} from '../../common/numbers.js';
import {wishesOf} from '../../providers/resolve.js';
import type {ProviderName, Settings} from '../../providers/settings.js';
import type {Request} from '../../providers/wishes.js';
import type {Command, SessionPort} from '../../session/commands.js';
import {
	defaultStreamName,
	laneNames,
	mainLane,
	outOfLane,
	type DeliveryStatus,
	type DisplayStatus,
	type LaneEvent,
	type LaneName,
	type Outcome,
	type SessionEvent,
} from '../../session/events.js';
import {fittedPreset} from '../../settings/presets.js';
import type {Mark} from '../../turns/recommend.js';
import type {FetchProgress} from '../../wiring/fetch-model.js';
import {LaneView} from './lane-view.js';
import {StreamView} from './stream-view.js';

export type LaneNotice = Notice & {lane?: LaneName; outcome?: Outcome};

/** A model that is being pulled or tried, before a lane changes to it. */
export type Fetching = FetchProgress & {name: string; aborter: AbortController};

const maxLogEvents = 300;
const busyFrameMs = 90;
const quietFrameMs = 960;
const noticeMs = {info: 6000, warning: 15_000, error: 60_000};

const noticeOf = (outcome: Outcome): LaneNotice => ({
	level: outcome.did === 'nothing' || outcome.caveat ? 'warning' : 'info',
	code: 'console',
	message: outcome.message,
	outcome,
});

/** Everything the console shows, built from a session's events. It decides how often that is worth redrawing. */
export class ConsoleModel {
	/** Lane A. */
	readonly main = new LaneView(mainLane);
	/** The lane that the keys act on. */
	lane = this.main;
	display: DisplayStatus | undefined;
	/** Undefined for a session that takes none of the operator's commands. */
	desk: {canSave: boolean} | undefined;
	targets: DeliveryStatus[] = [];
	journalFile: string | undefined;
	isStopping = false;
	fetchFailure: {name: string; cause: string} | undefined;
	showsModelTip = false;
	hasSeenModels = false;
	readonly log: SessionEvent[] = [];
	readonly usage = new Map<ProviderName, {seconds: number; usd: number}>();
	readonly #seenUrls = new Map<ProviderName, string>();
	readonly #lanes = new Map<LaneName, LaneView>([[mainLane, this.main]]);
	/** The lanes that the session last listed, or undefined before it has. Events of any other lane are ignored. */
	#laneNames: LaneName[] | undefined;
	/** The lane that this console has asked to copy. */
	#copying: LaneView | undefined;
	readonly #listeners = new Set<() => void>();
	#selected = 0;
	#fetching: Fetching | undefined;
	#notice: LaneNotice | undefined;
	#noticeTimer: NodeJS.Timeout | undefined;
	#frameTimer: NodeJS.Timeout | undefined;
	#drawnMs = -Infinity;
	#dueMs = Infinity;
	#version = 0;

	constructor(private readonly port: SessionPort) {}

	get lanes(): LaneView[] {
		return laneNames.flatMap(name => this.#lanes.get(name) ?? []);
	}

	/** The settings of the focused lane. */
	get settings(): Settings {
		return this.lane.settings;
	}

	get streams(): StreamView[] {
		const {streams} = this.lane;
		return streams.size > 0 ? [...streams.values()] : [new StreamView(defaultStreamName, this.lane.transcript)];
	}

	/** The input that the timeline and the marks are about. */
	get stream(): StreamView {
		const {streams} = this;
		return streams[this.#selected % streams.length] as StreamView;
	}

	get notice(): LaneNotice | undefined {
		return this.#notice;
	}

	get fetching(): Fetching | undefined {
		return this.#fetching;
	}

	readonly getVersion = (): number => this.#version;

	readonly subscribe = (listener: () => void): (() => void) => {
		this.#listeners.add(listener);
		return () => this.#listeners.delete(listener);
	};

	/** The private server that the focused lane would use with this provider. It may need no key. */
	serverOf(provider: ProviderName): string | undefined {
		return this.lane.hasWishes ? wishesOf(this.settings)[provider]?.url : this.#seenUrls.get(provider);
	}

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
		if (command.type === 'copy_lane') this.#copying = this.#lanes.get(command.lane ?? mainLane);
		this.port.send(command);
		this.draw();
	}

	/** Sends a command for a lane, by default the focused one. */
	sendToLane(command: Extract<Command, {lane?: LaneName}>, lane = this.lane): void {
		this.send(lane === this.main ? command : {...command, lane: lane.name});
	}

	/**
	 * Changes a lane's settings. The change is shown before the session confirms it, so that quick key presses
	 * add up even when the session is in another process.
	 */
	change(request: Request, lane = this.lane): void {
		try {
			// A session that sends no wishes knows nothing of presets either.
			const {fromPreset} = request;
			const changes = fromPreset && !lane.hasWishes ? fittedPreset(fromPreset, lane.settings) : request;
			lane.change(changes);
			this.sendToLane({type: 'settings', changes}, lane);
		} catch (error) {
			this.say((error as Error).message, 'warning');
		}
	}

	say(message: string, level: Notice['level'] = 'info'): void {
		this.#show({level, code: 'console', message});
		this.draw();
	}

	/** For a failure of the console's own that is too long for the footer. It goes in the log too. */
	report(message: string): void {
		const {name: stream, clockSeconds: at} = this.stream;
		this.take({type: 'notice', stream, at, level: 'error', code: 'console', message});
	}

	/** Takes back what the console itself last said. A session's notice stays. */
	dismissOwnNotice(): void {
		if (this.#notice?.code === 'console') this.#notice = undefined;
	}

	setFetching(fetching: Fetching | undefined): void {
		this.#fetching = fetching;
		this.#drawWithin(busyFrameMs);
	}

	/** Moves the focus to the next input or lane. A session has several inputs or several lanes, never both. */
	focusNext(): void {
		const {lanes} = this;
		this.#selected++;
		this.lane = lanes[lanes.indexOf(this.lane) + 1] ?? this.main;
		this.draw();
	}

	/** The session keeps the mark, for consoles that attach later. It is shown at once, for the advice that follows it. */
	mark(kind: Mark['kind']): void {
		if (!this.stream.lastEnd) return;
		const {stream, utterance, at, end} = this.stream.lastEnd;
		const mark = {type: 'mark', stream, utterance, kind, speechEnd: end, waitSeconds: round(at - end)} as const;
		this.lane.take({...mark, at});
		this.sendToLane(mark);
	}

	take(wrapped: SessionEvent): void {
		const {lane: name, event, isAboutInput} = outOfLane(wrapped);
		if (isAboutInput || this.#laneNames?.includes(name) === false) return;
		const lane = this.#laneNamed(name);
		const before = lane.stream(event.stream).level;
		// The input's level is the same for every lane.
		for (const taker of event.type === 'level' ? this.#lanes.values() : [lane]) taker.take(event);
		this.#apply(lane, event);
		const isLogged = ['notice', 'answer', 'status', 'settings', 'end_of_utterance'].includes(event.type);
		if (isLogged && this.log.push(wrapped) > maxLogEvents) this.log.shift();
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

	#laneNamed(name: LaneName): LaneView {
		const lane = this.#lanes.get(name) ?? new LaneView(name);
		this.#lanes.set(name, lane);
		return lane;
	}

	#apply(lane: LaneView, event: LaneEvent): void {
		if (event.type === 'lanes') this.#setLanes(event);
		if (event.type === 'scores')
			for (const view of this.lanes) view.score = event.scores.find(score => score.lane === view.name);
		if (event.type === 'settings' && event.settings.url)
			this.#seenUrls.set(event.settings.provider, event.settings.url);
		if (event.type === 'usage') this.usage.set(event.provider, event);
		if (event.type === 'display') this.#takeDisplay(event.display);
		if (event.type === 'desk') this.desk = event;
		if (event.type === 'deliveries') this.targets = event.targets;
		if (event.type === 'answer') this.#show(noticeOf(event.outcome));
		if (event.type === 'journal') this.journalFile = event.file;
		if (event.type === 'notice') this.#show({...event, lane: lane.name});
		if (event.type === 'level' && event.isSpeech && this.#notice?.code === 'input_silent') this.#notice = undefined;
		if (!['final', 'end_of_utterance', 'status'].includes(event.type)) return;
		for (const other of this.lanes.filter(candidate => candidate !== lane)) {
			lane.disputes.checkAgainst(other.disputes, event.stream);
			other.disputes.checkAgainst(lane.disputes, event.stream);
		}
	}

	#takeDisplay(display: DisplayStatus): void {
		const isAboutMode = ['blank', 'unblank'].includes(this.#notice?.outcome?.did ?? '');
		if (isAboutMode && display.mode !== this.display?.mode) this.#notice = undefined;
		this.display = display;
	}

	#setLanes({lanes: names, promoted, at}: LaneEvent & {type: 'lanes'}): void {
		this.#laneNames = names;
		const added = names.filter(name => !this.#lanes.has(name)).map(name => this.#laneNamed(name));
		for (const name of this.#lanes.keys()) if (!names.includes(name)) this.#lanes.delete(name);
		if (this.#copying && added[0]) {
			this.lane = added[0];
			this.lane.edits = new Map(this.#copying.edits);
		}

		this.#copying = undefined;
		if (!names.includes(this.lane.name) || this.lane.name === promoted) this.lane = this.main;
		if (!promoted) return;
		const other = this.#laneNamed(promoted);
		[this.main.edits, other.edits] = [other.edits, this.main.edits];
		// The marks were about the settings, and those have changed places.
		[this.main.verdicts, other.verdicts] = [other.verdicts, this.main.verdicts];
		for (const {entries} of [this.main, other]) entries.addSwap(at);
	}

	#show(notice: LaneNotice): void {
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
