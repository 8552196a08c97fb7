import {parse} from 'csv-parse/sync';
import {LivecapError} from '../common/errors.js';
import {wordKey} from './words.js';

export type Row = {line: number; cells: string[]};

export type Table = {
	rows: Row[];
	/** The header's cells as word keys, if the file has one. */
	header?: string[];
};

const arrows = ['=>', '->', '→', '='];
const maxLineLength = 20_000;
const maxRowsAboveHeader = 4;

function separatorsOf(lines: string[]): string[] {
	const bare = lines.map(line => line.replaceAll(/"[^"]*"/g, ''));
	const uses = (separators: string[]) => bare.filter(line => separators.some(mark => line.includes(mark))).length;
	// The one on the most lines wins, and on a tie the one least likely to be part of the text.
	const candidates = [arrows, ['\t'], [';'], ['|'], [',']];
	return candidates.reduce((best, next) => (uses(next) > uses(best) ? next : best));
}

function cellsOf(line: string, delimiter: string[], where: string): string[] {
	try {
		const [cells = []] = parse(line, {delimiter, relax_quotes: true, ltrim: true, record_delimiter: '\n'});
		return cells.map(cell =>
			cell
				.replaceAll(/\s+/g, ' ')
				.trim()
				.replace(/^[“"](.*)[”"]$/, '$1'),
		);
	} catch {
		throw new LivecapError(`${where}: a quotation mark is not closed. Close it or remove it.`);
	}
}

/**
 * Reads lines typed by hand or saved from a spreadsheet, whatever the separator. Blank lines, `#` comments, a
 * header made of `headings` and any title above it are left out.
 */
export function parseTable(text: string, file: string, headings: readonly string[]): Table {
	const lines = text.split('\n').map(line => (/^\s*("?#|sep=.\s*$)/.test(line) ? '' : line));
	const long = lines.findIndex(line => line.length > maxLineLength);
	if (long >= 0) throw new LivecapError(`${file}, line ${long + 1}: it is too long. Put one entry on each line.`);
	const separators = separatorsOf(lines);
	const rows = lines
		.map((line, index) => ({
			line: index + 1,
			cells: line.trim() ? cellsOf(line, separators, `${file}, line ${index + 1}`) : [],
		}))
		.filter(({cells}) => cells.some(cell => wordKey(cell)));

	const isHeader = ({cells}: Row, index: number) => {
		const keys = cells.map(wordKey).filter(Boolean);
		const known = keys.filter(key => headings.includes(key)).length;
		// Further down, one heading alone is more likely a word of the list, unless a gap sets it off from a title.
		const isSetOff = index === 0 || (rows[index]?.line ?? 0) > (rows[index - 1]?.line ?? 0) + 1;
		return known >= 2 || (isSetOff && index <= 1 && known === 1 && headings.includes(keys[0] ?? ''));
	};

	const headerIndex = rows.slice(0, maxRowsAboveHeader + 1).findIndex(isHeader);
	return {rows: rows.slice(headerIndex + 1), header: rows[headerIndex]?.cells.map(wordKey)};
}
