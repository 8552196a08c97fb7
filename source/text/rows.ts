import {parse} from 'csv-parse/sync';
import {LivecapError} from '../common/errors.js';
import {printable} from './printable.js';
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
const maxCellLines = 6;
const sideHeadings = ['note', 'notes', 'comment', 'comments', 'description', 'category', 'type', 'id', 'remarque'];

function separatorsOf(lines: string[]): string[] {
	const bare = lines.map(line => line.replaceAll(/"[^"]*"/g, ''));
	const uses = (separators: string[]) => bare.filter(line => separators.some(mark => line.includes(mark))).length;
	// The one on the most lines wins, and on a tie the one least likely to be part of the text.
	const candidates = [arrows, ['\t'], [';'], ['|'], [',']];
	return candidates.reduce((best, next) => (uses(next) > uses(best) ? next : best));
}

/** A spreadsheet cell can hold line breaks. Its later lines are left blank, so that line numbers still hold. */
function withCellsJoined(lines: string[]): string[] {
	const isOpen = (text: string) => text.split('"').length % 2 === 0;
	for (const [index, line] of lines.entries()) {
		if (!isOpen(line) || !/(^|[,;\t|])"[^"]*$/.test(line)) continue;
		const count = lines.slice(index + 1, index + maxCellLines).findIndex(isOpen) + 1;
		lines[index] = lines.slice(index, index + count + 1).join(' ');
		lines.fill('', index + 1, index + count + 1);
	}

	return lines;
}

function cellsOf(line: string, delimiter: string[], where: string): string[] {
	try {
		const [cells = []] = parse(line, {delimiter, relax_quotes: true, ltrim: true, record_delimiter: '\n'});
		return cells.map(cell =>
			printable(cell)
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
	const lines = withCellsJoined(text.split('\n').map(line => (/^\s*("?#|sep=.\s*$)/.test(line) ? '' : line)));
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
		if (known > 0 && known + keys.filter(key => sideHeadings.includes(key)).length >= 2) return true;
		// One heading alone may be a word of the list, as in "right = write", unless it stands where a header would.
		const isSetOff = index === 0 || (index === 1 && (rows[1]?.line ?? 0) > (rows[0]?.line ?? 0) + 1);
		return isSetOff && headings.includes(keys[0] ?? '') && (separators !== arrows || keys.length === 1);
	};

	const headerIndex = rows.slice(0, maxRowsAboveHeader + 1).findIndex(isHeader);
	return {rows: rows.slice(headerIndex + 1), header: rows[headerIndex]?.cells.map(wordKey)};
}
