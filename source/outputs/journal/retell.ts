import type {NoticeEvent, RevisionEvent} from '../../session/events.js';
import {Retelling, type RetoldEvent} from '../../session/transcript/retelling.js';
import {Transcript, transcriptLimits, type Passage} from '../../session/transcript/transcript.js';
import type {JournalEvent} from './format.js';

export type ExportedEvent = RetoldEvent | NoticeEvent;

// More than a session holds, so that every word that could be revised there is still here when its revision comes.
const limits = {maxPassages: 1.5 * transcriptLimits.maxPassages, maxWords: 1.5 * transcriptLimits.maxWords};
const maxHeldNotices = 5000;

const timeOf = (notice: NoticeEvent) => notice.start ?? notice.at;

/**
 * A journal's events with its revisions applied, and with several inputs' utterances in the order that they began. It
 * looks only a few hours ahead, so that memory does not grow with the journal.
 */
export async function* retold(
	events: AsyncIterable<JournalEvent> | Iterable<JournalEvent>,
	onUnplacedRevision?: (revision: RevisionEvent) => void,
): AsyncGenerator<ExportedEvent> {
	const retelling = new Retelling();
	const notices: NoticeEvent[] = [];
	const ready: ExportedEvent[] = [];

	function release(passage: Passage) {
		while (notices[0] && timeOf(notices[0]) <= passage.start) ready.push(...notices.splice(0, 1));
		ready.push(...retelling.eventsOf(passage).filter(({text}) => text));
	}

	const transcript = new Transcript(limits, release);
	for await (const event of events) {
		if (event.type === 'notice') {
			if (notices.push(event) > maxHeldNotices) ready.push(...notices.splice(0, 1));
		} else if (!transcript.take(event) && event.type !== 'rename') {
			if (event.type === 'revision') onUnplacedRevision?.(event);
			else ready.push(...(event.type === 'end_of_utterance' ? retelling.ending(event) : [event]));
		}

		if (ready.length > 0) yield* ready.splice(0);
	}

	for (const passage of transcript.passages) {
		release(passage);
		yield* ready.splice(0);
	}

	yield* notices;
}
