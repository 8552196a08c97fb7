import type {Listener, SessionPort} from './commands.js';
import {mainLane, outOfLane, type LaneEvent, type LaneName, type SessionEvent} from './events.js';

const maxTranscriptEvents = 12_000;
const maxComparedTranscriptEvents = 2000;
const maxFigureEvents = 1500;

type Entry = {order: number; json: string};

type Past = {transcript: Entry[]; figures: Entry[]; latest: Map<string, Entry>};

/** What a console needs when it joins late: the recent transcript and figures, and the latest of everything else. */
export class History implements SessionPort {
	readonly #pasts = new Map<LaneName, Past>();
	#order = 0;

	constructor(private readonly session: SessionPort) {
		session.subscribe(event => this.#keep(event));
	}

	/** Gives the listener every kept event, in the original order, and then the live ones. */
	subscribe(listener: Listener): () => void {
		const entries = new Set(
			[...this.#pasts.values()].flatMap(({transcript, figures, latest}) => [
				...transcript,
				...figures,
				...latest.values(),
			]),
		);
		for (const {json} of [...entries].sort((a, b) => a.order - b.order)) listener(JSON.parse(json) as SessionEvent);
		return this.session.subscribe(listener);
	}

	send: SessionPort['send'] = command => this.session.send(command);

	#keep(wrapped: SessionEvent): void {
		const {lane, event} = outOfLane(wrapped);
		const {type} = event;
		if (type === 'level' || type === 'connected_time' || type === 'replay') return;
		if (type === 'lanes')
			for (const name of this.#pasts.keys()) if (!event.lanes.includes(name)) this.#pasts.delete(name);
		const past: Past = this.#pasts.get(lane) ?? {transcript: [], figures: [], latest: new Map()};
		this.#pasts.set(lane, past);
		// Events are kept as JSON text, which takes a third of the memory that the objects would.
		const entry = {order: this.#order++, json: JSON.stringify(wrapped)};
		const append = (list: Entry[], limit: number) => list.push(entry) > limit && list.shift();
		if (type === 'delay' || type === 'pause' || type === 'settings') append(past.figures, maxFigureEvents);
		if (['final', 'end_of_utterance', 'translation', 'notice'].includes(type))
			append(past.transcript, lane === mainLane ? maxTranscriptEvents : maxComparedTranscriptEvents);
		else if (type !== 'delay' && type !== 'pause') past.latest.set(subjectOf(event), entry);
	}
}

const subjectOf = (event: LaneEvent) => `${event.type} ${event.type === 'usage' ? event.provider : event.stream}`;
