import {LivecapError} from '../common/errors.js';
import {asObjects, parseObject, type JsonObject} from '../common/json.js';
import {parseDecimal} from '../common/numbers.js';
import type {Turn} from './outcomes.js';

type Labelled = Turn & {speaker?: string};

// In RTTM, one speaker's segments closer than this, with nobody between, are one turn.
const sameTurnSeconds = 3;

const expected = 'Give JSON Lines with start and end, RTTM, or an Audacity label track, in seconds.';

const toSeconds = (value: unknown) =>
	typeof value === 'number' ? value : typeof value === 'string' ? parseDecimal(value) : Number.NaN;

function fromJson(object: JsonObject): Labelled[] {
	const fields = Object.fromEntries(Object.entries(object).map(([key, value]) => [key.trim().toLowerCase(), value]));
	if (Array.isArray(fields['turns']))
		return asObjects(fields['turns'])
			.map(turn => fromJson({...turn, turns: undefined}))
			.flat();
	const start = toSeconds(fields['start']);
	return [{start, end: 'end' in fields ? toSeconds(fields['end']) : start + toSeconds(fields['duration'])}];
}

/** A comma separates only where nothing else does, since Audacity writes decimal commas in some languages. */
function cellsOf(line: string): string[] {
	const startsWell = ([first = '', second]: string[]) =>
		second !== undefined && /^"?(SPEAKER|[-+]?\d*[.,]?\d+(e[-+]?\d+)?)"?$/i.test(first.trim().slice(0, 40));
	return [/[\t;]/, /\s+/, ','].map(separator => line.split(separator)).find(startsWell) ?? [];
}

/** Which cells hold a turn's times. The second is its end, unless the heading calls it a duration. */
type Columns = {start: number; second: number; isDuration: boolean; separator?: RegExp};

function columnsOf(heading: string): Columns | undefined {
	const separator = [/\t/, /;/, /,/, /\s+/].find(pattern => pattern.test(heading));
	const names = heading.split(separator ?? '\0').map(name => name.replaceAll('"', '').trim().toLowerCase());
	const [start, end, duration] = [/^(start|begin|onset|début)/, /^(end|stop|offset|fin)/, /^(dur|length)/].map(
		pattern => names.findIndex(name => pattern.test(name)),
	) as [number, number, number];
	if (start === -1 || heading.startsWith('{')) return undefined;
	return {
		start,
		second: end === -1 ? (duration === -1 ? start + 1 : duration) : end,
		isDuration: end === -1 && duration !== -1,
		separator,
	};
}

function fromLine(line: string, columns: Columns): Labelled[] {
	if (line.startsWith('{')) return fromJson(parseObject(line.replace(/,$/, '')) ?? {});
	const cells = (columns.start > 0 && columns.separator ? line.split(columns.separator) : cellsOf(line)).map(cell =>
		cell.replaceAll('"', '').trim(),
	);
	if (cells[0]?.toUpperCase() !== 'SPEAKER' || columns.start > 0) {
		const [from, second] = [toSeconds(cells[columns.start]), toSeconds(cells[columns.second])];
		return [{start: from, end: columns.isDuration ? from + second : second}];
	}

	const start = toSeconds(cells[3]);
	return [{start, end: start + toSeconds(cells[4]), speaker: cells[7]?.toLowerCase() ?? ''}];
}

function merged(segments: Labelled[]): Turn[] {
	const turns: Labelled[] = [];
	for (const segment of segments.sort((a, b) => a.start - b.start)) {
		const last = turns.at(-1);
		const continues =
			last?.speaker !== undefined && last.speaker === segment.speaker && segment.start - last.end < sameTurnSeconds;
		if (continues) last.end = Math.max(last.end, segment.end);
		else turns.push(segment);
	}

	return turns.map(({start, end}) => ({start, end}));
}

/** Reads true turns from JSON Lines, RTTM or an Audacity label track. */
export function parseTurns(text: string, file: string): Turn[] {
	const whole = parseObject(`{"turns":${text}}`)?.['turns'];
	const lines = Array.isArray(whole)
		? whole.map(turn => JSON.stringify(turn))
		: whole
			? [JSON.stringify(whole)]
			: text.split('\n');
	const segments: Labelled[] = [];
	let columns: Columns = {start: 0, second: 1, isDuration: false};
	for (const [index, line] of lines.map(untrimmed => untrimmed.trim()).entries()) {
		// Headings are skipped, as are comments, Audacity's frequency lines, RTTM's other records and empty spreadsheet
		// rows.
		const heading =
			segments.length === 0 && !/^"?(SPEAKER\s.*\d|[-+.\d])/i.test(line)
				? columnsOf(line.replace(/^#\s*/, ''))
				: undefined;
		const isHeading = heading !== undefined || /^sep=/i.test(line);
		columns = heading && !/^#\s*\w+ \w+ \w/.test(line) ? heading : columns;
		if (
			isHeading ||
			/^($|#(?![A-Z][A-Z/0]+[!?]|N\/A)|\/\/|;;|\\|[,;\t]+$|(SPKR-INFO|SEGMENT|NON-SPEECH|NON-LEX|LEXEME|NOSCORE)\s)/i.test(
				line,
			)
		)
			continue;
		for (const segment of fromLine(line, columns)) {
			const where = `${file}, line ${index + 1}`;
			if (!Number.isFinite(segment.start + segment.end))
				throw new LivecapError(`${where}: no start and end can be read. ${expected}`);
			if (segment.start < 0 || segment.end <= segment.start) {
				throw new LivecapError(
					`${where}: a turn from ${segment.start} to ${segment.end} s has no length. Label each turn as a region.`,
				);
			}

			segments.push(segment);
		}
	}

	if (segments.length === 0) throw new LivecapError(`${file} has no turns. ${expected}`);
	return merged(segments);
}
