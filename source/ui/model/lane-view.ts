import {resolveSettings} from '../../providers/resolve.js';
import type {Settings} from '../../providers/settings.js';
import type {LaneEvent, LaneName, Score} from '../../session/events.js';
import {Figures} from '../../session/figures.js';
import type {Mark} from '../../turns/recommend.js';
import {Disputes} from './disputes.js';
import {StreamView} from './stream-view.js';
import {Transcript} from './transcript.js';

/** What the console knows about one lane. Only lane A can have several inputs. */
export class LaneView {
	settings: Settings = resolveSettings({});
	figures = new Figures();
	previous: {figures: Figures; settings: Settings} | undefined;
	score: Score | undefined;
	/** The user's verdicts, by the time of the end that each is about. */
	verdicts = new Map<number, Mark['kind']>();
	replay: {isDone: boolean; utterances: string[]} | undefined;
	readonly transcript = new Transcript();
	readonly disputes = new Disputes(place => this.transcript.dispute(place));
	readonly streams = new Map<string, StreamView>();

	constructor(readonly name: LaneName) {}

	/** How many ends the user has marked since the score began. */
	get marks(): {cutOffs: number; tooSlows: number} {
		const kinds = [...this.verdicts].filter(([seconds]) => seconds >= (this.score?.sinceSeconds ?? 0));
		const count = (wanted: Mark['kind']) => kinds.filter(([, kind]) => kind === wanted).length;
		return {cutOffs: count('cut_off'), tooSlows: count('too_slow')};
	}

	stream(name: string): StreamView {
		const stream = this.streams.get(name) ?? new StreamView(name);
		this.streams.set(name, stream);
		return stream;
	}

	take(event: LaneEvent): void {
		this.stream(event.stream).take(event);
		if (event.type === 'final') this.disputes.add(this.transcript.addFinal(event));
		if (event.type === 'end_of_utterance') this.transcript.setEnd(event);
		if (event.type === 'translation') this.transcript.addTranslation(event);
		if (event.type === 'settings') this.adopt(event.settings);
		if (event.type === 'delay') this.figures.add(event.kind, event.seconds);
		if (event.type === 'replay') this.replay = event;
		this.disputes.follow(event);
	}

	adopt(settings: Settings): void {
		const isSame = JSON.stringify(settings) === JSON.stringify(this.settings);
		if (!isSame && !this.figures.isEmpty) {
			this.previous = {figures: this.figures, settings: this.settings};
			this.figures = new Figures();
		}

		this.settings = settings;
	}

	mark(stream: StreamView, kind: Mark['kind']): void {
		if (!stream.lastEnd) return;
		stream.mark(kind);
		this.transcript.setEnd(stream.lastEnd, kind);
		this.verdicts.set(stream.lastEnd.at, kind);
	}
}
