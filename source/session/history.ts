import type {Listener, SessionPort} from './commands.js';
import type {SessionEvent} from './events.js';

const maxTranscriptEvents = 12_000;
const maxFigureEvents = 1500;

type Entry = {order: number; json: string};

/** What a console needs when it joins late: the recent transcript and figures, and the latest of everything else. */
export class History implements SessionPort {
	readonly #transcript: Entry[] = [];
	readonly #figures: Entry[] = [];
	readonly #latest = new Map<string, Entry>();
	#order = 0;

	constructor(private readonly session: SessionPort) {
		session.subscribe(event => this.#keep(event));
	}

	/** Replays the past first. */
	subscribe(listener: Listener): () => void {
		const entries = new Set([...this.#transcript, ...this.#figures, ...this.#latest.values()]);
		for (const {json} of [...entries].sort((a, b) => a.order - b.order)) listener(JSON.parse(json) as SessionEvent);
		return this.session.subscribe(listener);
	}

	send: SessionPort['send'] = command => this.session.send(command);

	#keep(event: SessionEvent): void {
		const {type} = event;
		if (type === 'level' || type === 'connected_time' || type === 'replay') return;
		// As text, which takes a third of the memory.
		const entry = {order: this.#order++, json: JSON.stringify(event)};
		const append = (list: Entry[], limit: number) => list.push(entry) > limit && list.shift();
		if (type === 'delay' || type === 'pause' || type === 'settings') append(this.#figures, maxFigureEvents);
		if (['final', 'end_of_utterance', 'translation', 'notice'].includes(type))
			append(this.#transcript, maxTranscriptEvents);
		else if (type !== 'delay' && type !== 'pause')
			this.#latest.set(`${type} ${type === 'usage' ? event.provider : event.stream}`, entry);
	}
}
