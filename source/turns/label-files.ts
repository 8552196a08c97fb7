// Reads the segments in a file of labels, whatever program wrote it.
import {parse} from 'csv-parse/sync';
import {LivecapError} from '../common/errors.js';
import {asObjects, isObject, parseObject, type JsonObject} from '../common/json.js';
import {round} from '../common/numbers.js';
import {columnKey, sourceColumns} from '../text/columns.js';
import {toSeconds} from './label-times.js';
import type {Turn} from './outcomes.js';

/** `kind` is set where a segment is only a part of a turn. */
export type Segment = Turn & {speaker?: string; recording?: string; channel?: string; kind?: 'rttm' | 'whisper'};

type Row = {where: string; fields: JsonObject; kind?: Segment['kind']};

export const expectedLabels =
	'Give seconds as JSON such as [{"start": 1.2, "end": 4.5}], a table headed start and end, RTTM or an Audacity label track.';

const columnNames = {
	start: /^(start|begin|onset|from|début|debut|tmin|t0|in)(time)?(s|secs?|seconds|ms)?$/,
	end: /^(end|stop|offset|to|until|fin|finish|tmax|t1|out)(time)?(s|secs?|seconds|ms)?$/,
	duration: /^(dur|duration|durée|length)(s|secs?|seconds|ms)?$/,
	...sourceColumns,
};

// Not the empty string, which is the heading that pandas gives its index.
const noColumn = '\0';

// Comments, Audacity's frequency lines, RTTM's other records and empty spreadsheet rows.
const passedOver =
	/^\s*($|sep=|#(?![A-Z][A-Z/0]+[!?]|N\/A)|\/\/|;;|\\|[,;\t]+$|(SPKR-INFO|SEGMENT|NON-SPEECH|NON-LEX|LEXEME|NOSCORE)\s)/i;

function segmentOf({where, fields, kind}: Row): Segment {
	const nameOf = (column: keyof typeof columnNames) =>
		Object.keys(fields).find(name => columnNames[column].test(columnKey(name))) ?? noColumn;
	const seconds = (column: 'start' | 'end' | 'duration') =>
		toSeconds(fields[nameOf(column)]) / (columnKey(nameOf(column)).endsWith('ms') ? 1000 : 1);
	const text = (column: keyof typeof columnNames) => {
		const value = fields[nameOf(column)];
		return typeof value === 'string' || typeof value === 'number' ? String(value).trim().toLowerCase() : undefined;
	};

	const start = seconds('start');
	const end = nameOf('end') !== noColumn ? seconds('end') : round(start + seconds('duration'), 6);
	if (!Number.isFinite(start + end))
		throw new LivecapError(`${where}: no start and end can be read. ${expectedLabels}`);
	// Whisper gives a segment of no length now and then.
	if (start < 0 || end < start || (end === start && kind !== 'whisper'))
		throw new LivecapError(`${where}: a turn from ${start} to ${end} s has no length. Label each turn as a region.`);
	return {start, end, kind, speaker: text('speaker'), recording: text('recording'), channel: text('channel')};
}

function jsonRows(object: JsonObject, where: string): Row[] {
	const fields = Object.fromEntries(Object.entries(object).map(([key, value]) => [key.trim().toLowerCase(), value]));
	const name = ['turns', 'segments', 'utterances'].find(key => Array.isArray(fields[key]));
	if (!name) return [{where, fields}];
	const kind = name === 'turns' ? undefined : 'whisper';
	return asObjects(fields[name]).map((each, index) => ({where: `${where}, entry ${index + 1}`, fields: each, kind}));
}

function cellsOf(line: string, delimiter: string): string[] {
	if (delimiter === ' ')
		return line
			.trim()
			.split(/\s+/)
			.map(cell => cell.replaceAll('"', ''));
	try {
		return (
			parse(line, {delimiter, relax_quotes: true, ltrim: delimiter !== '\t', record_delimiter: '\n'})[0] ?? []
		).map(cell => cell.trim());
	} catch {
		return line.split(delimiter).map(cell => cell.replaceAll('"', '').trim());
	}
}

type Heading = {names: string[]; delimiter: string};

function headingOf(line: string): Heading | undefined {
	const bare = line.replace(/^#\s*/, '');
	const delimiter = ['\t', ';', ','].find(mark => bare.includes(mark)) ?? ' ';
	const names = cellsOf(bare, delimiter);
	const has = (column: keyof typeof columnNames) => names.some(name => columnNames[column].test(columnKey(name)));
	return has('start') && (has('end') || has('duration')) && !/^\s*[{\d]/.test(bare) ? {names, delimiter} : undefined;
}

/** A comma separates only where nothing else does, since Audacity writes decimal commas in some languages. */
function plainCells(line: string): string[] {
	const startsWell = ([first, second]: string[]) =>
		second !== undefined && !Number.isNaN(toSeconds(first?.slice(0, 40)));
	return (
		['\t', ';', ' ', ','].map(delimiter => cellsOf(line.trim().replace(/ -+> /, '\t'), delimiter)).find(startsWell) ??
		[]
	);
}

function rttmFields(line: string): JsonObject {
	const [, recording, channel, start, duration, , , speaker = ''] = line.trim().split(/\s+/);
	return {recording, channel, start, duration, speaker};
}

/** Whether the rows are numbered 0, 1, 2 or 1, 2, 3, with a start and an end after that. */
const isNumbered = (table: string[][]) =>
	table.length > 1 &&
	table.every(
		([number = '', start, end], index) =>
			/^\d+$/.test(number) && Number(number) - index === Number(table[0]?.[0]) && toSeconds(end) > toSeconds(start),
	);

function lineRows(text: string, file: string): Row[] {
	// A quoted cell can hold line breaks. Its lines are joined, and blank ones keep the later lines' numbers right.
	const unbroken = text.replaceAll(
		/^(?:[^"\n]*"[^"\n]*")*(?:[^"\n]*[,;\t])?"[^"\n]*\n(?:[^"]|""){0,2000}"(?=[,;\t]|$).*/gm,
		row => row.replaceAll('\n', ' ') + '\n'.repeat(row.split('\n').length - 1),
	);
	const all = unbroken.split('\n').map((line, index) => ({line, where: `${file}, line ${index + 1}`}));
	const first = all.findIndex(({line}) => !passedOver.test(line));
	// A heading can be written as a comment, but a comment in sentences is none.
	const headings = all
		.slice(0, first + 1)
		.map(({line}) => (/^#\s*\w+ \w+ \w+ \w/.test(line) ? undefined : headingOf(line)));
	const heading = headings.findLast(Boolean);
	const lines = all.slice(headings.at(-1) ? first + 1 : 0).filter(({line}) => !passedOver.test(line));
	const plain = heading ? [] : lines.map(({line}) => plainCells(line));
	const skipped = Number(isNumbered(plain));
	// A label track's text is a speaker's name where a few texts recur.
	const labels = plain.map(cells =>
		cells
			.slice(skipped + 2)
			.join(' ')
			.toLowerCase(),
	);
	const areSpeakers = labels.every(label => /\p{L}/u.test(label)) && 2 * new Set(labels).size <= labels.length + 1;
	return lines.flatMap(({line, where}, index): Row[] => {
		if (line.trim().startsWith('{')) return jsonRows(parseObject(line.trim().replace(/,$/, '')) ?? {}, where);
		if (/^\s*SPEAKER\s/i.test(line) && !heading) return [{where, fields: rttmFields(line), kind: 'rttm'}];
		if (!heading) {
			const [start, end] = plain[index]?.slice(skipped) ?? [];
			return [{where, fields: {start, end, speaker: areSpeakers ? labels[index] : undefined}}];
		}

		const {names, delimiter} = heading;
		const own = cellsOf(line, delimiter);
		const cells = own.length > 1 ? own : plainCells(line);
		// R, and pandas when it prints, give the rows' numbers no heading.
		const hasNumber =
			cells.length === names.length + 1 &&
			[index, index + 1].map(String).includes(cells[0] ?? '') &&
			!Number.isNaN(toSeconds(cells[names.findIndex(name => columnNames.start.test(columnKey(name))) + 2]));
		return [
			{where, fields: Object.fromEntries(names.map((name, column) => [name, cells[column + Number(hasNumber)]]))},
		];
	});
}

export function readSegments(text: string, file: string): Segment[] {
	const whole = parseObject(`{"turns":${text}}`)?.['turns'];
	const rows = Array.isArray(whole)
		? asObjects(whole).flatMap((each, index) => jsonRows(each, `${file}, entry ${index + 1}`))
		: isObject(whole)
			? jsonRows(whole, file)
			: lineRows(text, file);
	return rows.map(segmentOf).filter(({start, end}) => end > start);
}
