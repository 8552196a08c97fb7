// A room's journals as one transcript. A crash or a restart ends one journal and begins another, with its clock at zero.
import path from 'node:path';
import {LivecapError} from '../../common/errors.js';
import {asString, isNumber, isString, type JsonObject} from '../../common/json.js';
import {failure} from '../../common/notice.js';
import {formatDuration, round} from '../../common/numbers.js';
import type {EndOfUtteranceEvent, RenameEvent} from '../../session/events.js';
import {Names} from '../../session/transcript/names.js';
import {joinText, type Span} from '../../text/words.js';
import {readJournal} from './format.js';
import type {ExportedEvent} from './retell.js';

/** `zeroMs` is when its clock stood at zero, by the wall clock. Saved stdout has none. `room` is empty for an unnamed one. */
export type Part = {
	file: string;
	room: string;
	zeroMs?: number;
	firstSeconds: number;
	lastSeconds: number;
	hasWords: boolean;
	renames: RenameEvent[];
	languages: string[];
};

/** A longer break than this is taken to lie between two events. */
export const maxBreakMinutes = 30;

// An input's clock and the wall clock drift apart.
const maxOverlapMs = 10_000;

/** A journal of an earlier release has its room only in its name, where an unnamed session has its pid. */
function roomOf(file: string, header: JsonObject): string {
	const named = path
		.basename(file, '.jsonl')
		.replace(/^[\d-]+_[\d-]+_/, '')
		.replace(/_\d+$/, '');
	return isString(header['room']) ? header['room'] : /^\d+$/.test(named) ? '' : named;
}

/** Reads a journal through, for what must be known before any of it is written. */
export async function surveyed(file: string, lane?: string): Promise<Part> {
	let header: JsonObject = {};
	let [lastSeconds, hasWords] = [0, false];
	const [names, languages] = [new Names(), new Set<string>()];
	for await (const event of readJournal(file, {lane, onHeader: line => (header = line)})) {
		lastSeconds = Math.max(lastSeconds, event.at);
		hasWords ||= event.type === 'final' || event.type === 'message';
		names.take(event);
		if (event.type === 'translation') languages.add(event.language);
	}

	const firstSeconds = isNumber(header['at']) ? header['at'] : 0;
	const zeroMs = Date.parse(asString(header['startedAt'])) - 1000 * firstSeconds;
	const found = {firstSeconds, lastSeconds, hasWords, renames: names.renames, languages: [...languages]};
	return {file, room: roomOf(file, header), zeroMs: isNumber(zeroMs) ? zeroMs : undefined, ...found};
}

const startMsOf = ({zeroMs = Number.NaN, firstSeconds}: Part) => zeroMs + 1000 * firstSeconds;
const breakMs = (part: Part, next: Part) => startMsOf(next) - ((part.zeroMs ?? Number.NaN) + 1000 * part.lastSeconds);

/** Throws unless each part has a time of day. */
export function inOrder(parts: readonly Part[]): Part[] {
	const undated = parts.find(({zeroMs}) => zeroMs === undefined);
	if (undated)
		throw new LivecapError(`${undated.file} does not say when it began, so it cannot be joined. Export it alone.`);
	return parts.toSorted((a, b) => startMsOf(a) - startMsOf(b));
}

/** The parts of the same room that lead up to one, and on from it, with no long break. One that ran alongside is not one. */
export function partsAround(chosen: Part, others: readonly Part[]): Part[] {
	const parts = inOrder([chosen]);
	const candidates = inOrder(
		others.filter(({room, zeroMs, hasWords}) => room === chosen.room && zeroMs !== undefined && hasWords),
	);
	const follows = (part: Part, next: Part) =>
		startMsOf(part) < startMsOf(next) &&
		breakMs(part, next) > -maxOverlapMs &&
		breakMs(part, next) <= 60_000 * maxBreakMinutes;
	for (const part of candidates) if (follows(parts.at(-1) ?? chosen, part)) parts.push(part);
	for (const part of candidates.toReversed()) if (follows(part, parts[0] ?? chosen)) parts.unshift(part);
	return parts;
}

/** An input keeps its name from part to part. Speakers are numbered afresh in each, so their names do not carry over. */
function namesIn(part: Part, parts: readonly Part[]): Names {
	const names = new Names();
	for (const other of [...parts, part])
		for (const rename of other.renames) if (other === part || !rename.speaker) names.take(rename);
	return names;
}

type Shift = {seconds: number; utterances: number; ids: number};

function shifted(event: ExportedEvent, {seconds, utterances, ids}: Shift): ExportedEvent {
	const later = ({start, end}: Partial<Span>) => ({
		...(start !== undefined && {start: round(start + seconds)}),
		...(end !== undefined && {end: round(end + seconds)}),
	});
	const at = round(event.at + seconds);
	if (event.type === 'message') return {...event, at};
	if (event.type === 'notice') return {...event, at, ...later(event)};
	const moved = {...event, at, ...later(event), utterance: event.utterance + utterances};
	return moved.type === 'final'
		? {...moved, words: moved.words.map(word => ({...word, ...later(word), id: word.id + ids}))}
		: moved;
}

/** The parts' events on the first one's clock, with the operator's names, and with no utterance or word numbered twice. */
export async function* joined(
	parts: readonly Part[],
	eventsOf: (part: Part) => AsyncIterable<ExportedEvent>,
): AsyncGenerator<ExportedEvent> {
	const next: Shift = {seconds: 0, utterances: 0, ids: 0};
	for (const [index, part] of parts.entries()) {
		const byWallClock = ((part.zeroMs ?? 0) - (parts[0]?.zeroMs ?? 0)) / 1000;
		const shift = {...next, seconds: index === 0 ? 0 : Math.max(next.seconds - part.firstSeconds, byWallClock)};
		const span = {start: round(next.seconds), end: round(shift.seconds + part.firstSeconds)};
		const why = `Nothing was saved from ${formatDuration(span.start)} to ${formatDuration(span.end)}, when livecap started again.`;
		if (index > 0) yield {type: 'notice', stream: 'main', at: span.end, ...failure('gap', why), ...span};
		const names = namesIn(part, parts);
		const open = new Map<string, EndOfUtteranceEvent>();
		for await (const given of eventsOf(part)) {
			const event = names.named(parts.length > 1 ? shifted(given, shift) : given);
			if (event.type === 'end_of_utterance') open.delete(event.stream);
			if (event.type === 'final') {
				const {stream, at, utterance, end} = event;
				const {start = event.start, text = ''} = open.get(stream) ?? {};
				open.set(stream, {
					type: 'end_of_utterance',
					stream,
					at,
					utterance,
					start,
					end,
					text: joinText(text, event.text),
					reason: 'end_of_stream',
				});
				next.utterances = Math.max(next.utterances, utterance + 1);
				next.ids = Math.max(next.ids, ...event.words.map(({id}) => id + 1));
			}

			yield event;
		}

		// A crash leaves an utterance with no end, and the next part's words must not run on from it.
		if (index < parts.length - 1) yield* open.values();
		next.seconds = shift.seconds + part.lastSeconds;
	}
}
