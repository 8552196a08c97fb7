import {LivecapError} from '../common/errors.js';
import {asObjects, parseObject, type JsonObject} from '../common/json.js';
import {parseDecimal} from '../common/numbers.js';
import type {Turn} from './sweep.js';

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
	return [{start: toSeconds(fields['start']), end: toSeconds(fields['end'])}];
}

/** A comma separates only where nothing else does, since Audacity writes decimal commas in some languages. */
function cellsOf(line: string): string[] {
	const startsWell = ([first = '', second]: string[]) =>
		second !== undefined && /^"?(SPEAKER|[-+]?\d*[.,]?\d+(e[-+]?\d+)?)"?$/i.test(first.trim().slice(0, 40));
	return [/[\t;]/, /\s+/, ','].map(separator => line.split(separator)).find(startsWell) ?? [];
}

function fromLine(line: string): Labelled[] {
	if (line.startsWith('{')) return fromJson(parseObject(line.replace(/,$/, '')) ?? {});
	const cells = cellsOf(line).map(cell => cell.replaceAll('"', '').trim());
	if (cells[0]?.toUpperCase() !== 'SPEAKER') return [{start: toSeconds(cells[0]), end: toSeconds(cells[1])}];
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
	for (const [index, line] of lines.map(untrimmed => untrimmed.trim()).entries()) {
		// Comments, Audacity's frequency lines, RTTM's other records, a spreadsheet's empty rows, and a heading.
		const isHeading = segments.length === 0 && /^"?(start|begin|sep=)/i.test(line);
		if (
			isHeading ||
			/^($|#(?![A-Z][A-Z/0]+[!?]|N\/A)|\/\/|;;|\\|[,;\t]+$|(SPKR-INFO|SEGMENT|NON-SPEECH|NON-LEX|LEXEME|NOSCORE)\s)/i.test(
				line,
			)
		)
			continue;
		for (const segment of fromLine(line)) {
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
