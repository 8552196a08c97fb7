import type {Listener, SessionPort} from './commands.js';
import {inLane, outOfLane, type LaneEvent, type LaneName, type SessionEvent} from './events.js';
import {Retelling} from './transcript/retelling.js';
import type {Transcript} from './transcript/transcript.js';

type Entry = {order: number; json: string};

/** Each list has a limit of its own, so that many events of one kind do not push out the few of another. */
const listLimits = {figures: 1500, notices: 1000, verdicts: 1000};

type ListName = keyof typeof listLimits;

type Past = Record<ListName, Entry[]> & {latest: Map<string, Entry>};

// A change of lanes is kept with the marks, because a swap of settings takes the marks with it.
const lists: Partial<Record<LaneEvent['type'], ListName>> = {
	delay: 'figures',
	pause: 'figures',
	settings: 'figures',
	notice: 'notices',
	mark: 'verdicts',
	lanes: 'verdicts',
};

/** Of these types, the last event on each subject is always kept. */
const latestTypes = new Set([
	'settings',
	'wishes',
	'status',
	'progress',
	'usage',
	'journal',
	'display',
	'deliveries',
	'desk',
	'lanes',
	'scores',
]);

const subjectOf = (event: LaneEvent) => `${event.type} ${event.type === 'usage' ? event.provider : event.stream}`;

type Remembered = SessionPort & {readonly laneNames: LaneName[]; transcriptOf(lane: LaneName): Transcript};

/** What a console needs when it joins late: the transcript, the recent figures, and the latest of everything else. */
export class History implements SessionPort {
	readonly #pasts = new Map<LaneName, Past>();
	#order = 0;

	constructor(private readonly session: Remembered) {
		session.subscribe(event => this.#keep(event));
	}

	/** Gives the listener the past, with revisions applied and in order of time, and then the live events. */
	subscribe(listener: Listener): () => void {
		const spoken = this.session.laneNames.map(lane => this.#spokenIn(lane).reverse());
		function tellSpokenUntil(seconds: number) {
			for (const events of spoken)
				while ((events.at(-1)?.at ?? Number.NaN) <= seconds) listener(events.pop() as SessionEvent);
		}

		for (const event of this.#kept()) {
			if (event.at > 0) tellSpokenUntil(event.at);
			listener(event);
		}

		tellSpokenUntil(Infinity);
		return this.session.subscribe(listener);
	}

	send: SessionPort['send'] = command => this.session.send(command);

	#spokenIn(lane: LaneName): SessionEvent[] {
		const {passages, partials, names} = this.session.transcriptOf(lane);
		const retelling = new Retelling();
		const spoken = passages.flatMap(passage => retelling.eventsOf(passage));
		const events = [...spoken, ...partials.values(), ...names.renames];
		return events.map(event => inLane(lane, event));
	}

	#kept(): SessionEvent[] {
		const entries = [...this.#pasts.values()].flatMap(({latest, ...lists}) => [
			...Object.values(lists).flat(),
			...latest.values(),
		]);
		return [...new Set(entries)].sort((a, b) => a.order - b.order).map(({json}) => JSON.parse(json) as SessionEvent);
	}

	#keep(wrapped: SessionEvent): void {
		const {lane, event} = outOfLane(wrapped);
		const [list, isLatest] = [lists[event.type], latestTypes.has(event.type)];
		if (!list && !isLatest) return;
		if (event.type === 'lanes')
			for (const name of this.#pasts.keys()) if (!event.lanes.includes(name)) this.#pasts.delete(name);
		const past: Past = this.#pasts.get(lane) ?? {figures: [], notices: [], verdicts: [], latest: new Map()};
		this.#pasts.set(lane, past);
		// Events are kept as JSON text, which takes a third of the memory that the objects would.
		const entry = {order: this.#order++, json: JSON.stringify(wrapped)};
		if (list && past[list].push(entry) > listLimits[list]) past[list].shift();
		if (isLatest) past.latest.set(subjectOf(event), entry);
	}
}
