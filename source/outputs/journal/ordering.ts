import {wordsOf} from '../../text/words.js';
import type {JournalEvent} from './format.js';

const windowSeconds = 120;
const maxHeldEvents = 5000;

type Group = {key: string; start: number; events: JournalEvent[]};

/**
 * Several inputs' events are journalled as they finish. This puts whole utterances in the order that they
 * began, looking only a couple of minutes ahead, so that memory does not grow with the journal.
 */
export async function* inSpokenOrder(events: AsyncIterable<JournalEvent>): AsyncGenerator<JournalEvent> {
	const groups: Group[] = [];
	let heldCount = 0;
	for await (const event of events) {
		const key = 'utterance' in event ? `${event.utterance} ${event.stream}` : '';
		let group = key ? groups.findLast(candidate => candidate.key === key) : undefined;
		if (!group) {
			const start = event.start ?? event.at;
			group = {key, start, events: []};
			groups.splice(groups.findLastIndex(other => other.start <= start) + 1, 0, group);
		}

		group.events.push(event);
		heldCount++;
		while (groups[0] && (groups[0].start < event.at - windowSeconds || heldCount > maxHeldEvents)) {
			heldCount -= groups[0].events.length;
			yield* groups.shift()?.events ?? [];
		}
	}

	for (const group of groups) yield* group.events;
}

/** The translation as if it had been spoken, so that every format can write it. */
export async function* asTranslated(events: AsyncIterable<JournalEvent>): AsyncGenerator<JournalEvent> {
	for await (const event of events) {
		if (event.type !== 'translation') continue;
		yield {...event, type: 'final', words: wordsOf(event)};
		yield {...event, type: 'end_of_utterance', at: event.end, reason: 'silence'};
	}
}
