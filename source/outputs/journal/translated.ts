import {warning} from '../../common/notice.js';
import {formatDuration} from '../../common/numbers.js';
import type {NoticeEvent} from '../../session/events.js';
import {middleOf, wordsOf, type Span} from '../../text/words.js';
import type {ExportedEvent} from './retell.js';

// A vendor dates its translation only roughly.
const slackSeconds = 0.3;

/** Nothing if there are no words. */
function lostNotices(stream: string, words: readonly Span[], language: string): NoticeEvent[] {
	const [start, end] = [words[0]?.start, words.at(-1)?.end];
	if (start === undefined || end === undefined) return [];
	const message = `The words from ${formatDuration(start)} to ${formatDuration(end)} were not translated, and are left out.`;
	return [{type: 'notice', stream, at: end, ...warning('translation_lost', message), start, end, language}];
}

/** One language's translation as if it had been spoken, so that every format can write it. It tells of speech that has none. */
export async function* asTranslated(
	events: AsyncIterable<ExportedEvent>,
	language: string,
): AsyncGenerator<ExportedEvent> {
	/** By stream, the words that wait for a translation, and where the last one ended. */
	const waiting = new Map<string, Span[]>();
	const translatedSeconds = new Map<string, number>();
	let nextId = 0;
	for await (const event of events) {
		const {stream} = event;
		const words = waiting.get(stream) ?? [];
		const isAfterTranslated = (word: Span) => middleOf(word) > (translatedSeconds.get(stream) ?? -Infinity);
		waiting.set(stream, words);
		if (event.type === 'message' || event.type === 'notice') yield event;
		if (event.type === 'final') for (const word of event.words.filter(isAfterTranslated)) words.push(word);
		if (event.type !== 'translation' || event.language !== language) continue;
		const skipped = words.filter(word => middleOf(word) < event.start - slackSeconds);
		translatedSeconds.set(stream, event.end + slackSeconds);
		waiting.set(stream, words.filter(isAfterTranslated));
		yield* lostNotices(stream, skipped, language);
		yield {...event, type: 'final', words: wordsOf(event).map(word => ({id: nextId++, ...word}))};
		yield {...event, type: 'end_of_utterance', at: event.end, reason: 'silence'};
	}

	for (const [stream, words] of waiting) yield* lostNotices(stream, words, language);
}
