import fs from 'node:fs';
import path from 'node:path';
import {codeOf, LivecapError, unreadable} from '../../common/errors.js';
import {asObjects, asString, isNumber, parseObject, type JsonObject} from '../../common/json.js';
import {pad} from '../../common/numbers.js';
import {dataPath} from '../../common/paths.js';
import {
	mainLane,
	type EndOfUtteranceEvent,
	type FinalEvent,
	type NoticeEvent,
	type OperatorEvent,
	type RevisionEvent,
	type TranslationEvent,
} from '../../session/events.js';
import {chunksOf, linesOf} from '../../text/lines.js';
import {printable} from '../../text/printable.js';
import {wordsOf, type Word} from '../../text/words.js';

export type JournalEvent =
	FinalEvent | EndOfUtteranceEvent | RevisionEvent | TranslationEvent | NoticeEvent | OperatorEvent;

export const journalVersion = 1;

const maxLineBytes = 8 * 1024 * 1024;
const maxClockSeconds = 1e8;

export const journalFolder = (): string => dataPath('sessions');

/**
 * Creates an empty journal, so that no other run gets its name, and returns its path. It is named by the local time, so
 * that the names sort and an operator can find a session by when it ran.
 */
export function newJournalFile(name: string | undefined): string {
	const now = new Date();
	const date = `${now.getFullYear()}-${pad(now.getMonth() + 1)}-${pad(now.getDate())}`;
	const time = `${pad(now.getHours())}-${pad(now.getMinutes())}-${pad(now.getSeconds())}`;
	for (let count = 1; ; count++) {
		const file = path.join(
			journalFolder(),
			`${date}_${time}_${name ?? process.pid}${count > 1 ? `_${count}` : ''}.jsonl`,
		);
		try {
			fs.mkdirSync(journalFolder(), {recursive: true, mode: 0o700});
			fs.closeSync(fs.openSync(file, 'wx', 0o600));
		} catch (error) {
			// Any other failure is reported when the journal is written.
			if (codeOf(error) === 'EEXIST' && fs.existsSync(file)) continue;
		}

		return file;
	}
}

/** Oldest first, by when each was last written. */
export function listJournals(): string[] {
	if (!fs.existsSync(journalFolder())) return [];
	try {
		const files = fs
			.readdirSync(journalFolder())
			.filter(name => name.endsWith('.jsonl'))
			.sort();
		const dated = files
			.map(name => path.join(journalFolder(), name))
			.map(file => ({file, ms: fs.statSync(file).mtimeMs}));
		return dated.sort((a, b) => a.ms - b.ms).map(({file}) => file);
	} catch (error) {
		throw unreadable(journalFolder(), error);
	}
}

const isTime = (value: unknown) => isNumber(value) && value >= 0 && value < maxClockSeconds;
const isWord = (value: JsonObject): value is Word =>
	typeof value['text'] === 'string' && isTime(value['start']) && isTime(value['end']);

const cleanWords = (value: unknown) =>
	asObjects(value)
		.filter(isWord)
		.map(word => ({...word, text: printable(word.text).trim()}))
		.filter(({text}) => text);

/** A revision with a damaged word would delete what it was meant to correct, so it is taken whole or not at all. */
function toRevision(event: JsonObject): RevisionEvent | undefined {
	const {replaces, words: given} = event;
	const words = cleanWords(given);
	const hasIds = Array.isArray(replaces) && replaces.every(isNumber) && asObjects(given).every(({id}) => isNumber(id));
	const isWhole = Array.isArray(given) && given.length === words.length;
	return hasIds && isWhole ? ({...event, words} as unknown as RevisionEvent) : undefined;
}

/** A journal may have been edited or damaged, so its text is as untrusted as a server's. */
function toEvent(line: JsonObject): JournalEvent | undefined {
	const clean = (field: string) => (field in line ? {[field]: printable(asString(line[field]))} : {});
	const event: JsonObject = {
		...line,
		...clean('stream'),
		...clean('text'),
		...clean('speaker'),
		...clean('language'),
		...clean('message'),
		...clean('name'),
	};
	if (typeof event['stream'] !== 'string' || !isTime(event['at'])) return undefined;
	if (line['type'] === 'notice') return event as NoticeEvent;
	if (line['type'] === 'revision') return toRevision(event);
	if (line['type'] === 'message') return event['text'] ? (event as OperatorEvent) : undefined;
	if (line['type'] === 'rename') return event['name'] ? (event as OperatorEvent) : undefined;
	if (!isWord(event) || !(event.text.trim() || (line['type'] === 'translation' && line['isRevised']))) return undefined;
	if (line['type'] !== 'final') return event as JournalEvent;
	const words = cleanWords(line['words']);
	return {
		...event,
		words: words.length > 0 ? words : wordsOf({text: event.text, start: event.start, end: event.end}),
	} as FinalEvent;
}

const journalTypes = new Set(['final', 'end_of_utterance', 'revision', 'translation', 'notice', 'message', 'rename']);

export type ReadOptions = {
	lane?: string;
	onHeader?(header: JsonObject): void;
	onDamagedLine?(): void;
	onOtherLane?(lane: string): void;
};

/** Streams a journal's events. It also reads saved `--format jsonl` output, which has no header, and one of its lanes. */
export async function* readJournal(file: string, options: ReadOptions = {}): AsyncGenerator<JournalEvent> {
	let hasEvents = false;
	let hasLines = false;
	try {
		for await (const text of linesOf(chunksOf(file), maxLineBytes)) {
			if (!text.trim()) continue;
			hasLines = true;
			const line = parseObject(text.replace(/^\uFEFF/, ''));
			const type = asString(line?.['type']);
			hasEvents ||= type !== '';
			if (type === 'journal' && Number(line?.['version']) > journalVersion) {
				throw new LivecapError(`${file} is from a newer livecap. Upgrade to read it.`);
			}

			if (line && type === 'journal') options.onHeader?.(line);
			const event = line && journalTypes.has(type) ? toEvent(line) : undefined;
			const lane = printable(asString(line?.['lane'])) || mainLane;
			if (event && lane !== (options.lane ?? mainLane)) options.onOtherLane?.(lane);
			else if (event) yield event;
			else if (!line || journalTypes.has(type)) options.onDamagedLine?.();
		}
	} catch (error) {
		throw error instanceof LivecapError ? error : unreadable(file, error);
	}

	if (hasLines && !hasEvents) throw new LivecapError(`${file} is not a livecap journal. See \`livecap sessions\`.`);
}
