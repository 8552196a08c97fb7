import {parse} from 'csv-parse/sync';
import {LivecapError} from '../common/errors.js';
import {printable} from './printable.js';

/** `bare` is the line with the insides of its quotes blanked out, so that any separator in it is a real one. */
export type Line = {number: number; text: string; bare: string};

export const arrows = ['=>', '->', '→', '='];
/**
 * The kinds of separator, from the least likely to be part of an entry's text to the most. A tie goes to the earlier.
 */
export const separatorKinds = [arrows, ['\t'], [';'], ['|'], [',']];

const maxLineLength = 20_000;
const maxCellLines = 6;

export const lineError = (file: string, {number}: Line, why: string): LivecapError =>
	new LivecapError(`${file}, line ${number}: ${why}`);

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

/** A `#` that starts a line begins a comment. So does one with a space on each side, which "C#" and "#1" lack. */
function withoutComment(line: Line, file: string): Line {
	const at = line.bare.search(/\s#+(\s|$)/);
	const kept = at === -1 ? line : {...line, text: line.text.slice(0, at), bare: line.bare.slice(0, at)};
	if (/[\p{L}\p{N}"] +#\p{L}/u.test(kept.bare))
		throw lineError(
			file,
			line,
			'its # may begin a comment. Put a space after it if so, or else quotes around the text.',
		);
	return kept;
}

/**
 * Removes bullets and list numbers. Numbers go only if several lines have one, since a single numbered line may be a
 * name such as "1. FC Köln".
 */
function withoutListMarks(lines: string[]): string[] {
	const number = /^\s*\d{1,4}[.)]\s+/;
	const isNumbered = lines.filter(line => number.test(line)).length > 1;
	return lines.map(line => (isNumbered ? line.replace(number, '') : line).replace(/^\s*[-*•] +/, ''));
}

/** The lines that hold something, without comments. `warn` hears of a comment that looks like an entry. */
export function readLines(text: string, file: string, warn: (line: Line, what: string) => void): Line[] {
	if (/^\s*[{[]\s*["{]/.test(text)) throw new LivecapError(`${file} is JSON. Give plain text, with one entry a line.`);
	const all = withoutListMarks(text.split('\n'));
	const lines = withCellsJoined(all.map(line => (/^\s*(#|"#\s|sep=.\s*$)/.test(line) ? '' : line)));
	return lines.flatMap((own, index) => {
		const line = {number: index + 1, text: own, bare: own};
		if (own.length > maxLineLength) throw lineError(file, line, 'it is too long. Put one entry on each line.');
		if (/^\s*#[\p{L}\p{N}]\S*\s*(=|$)/u.test(all[index] ?? ''))
			warn(line, 'is taken as a comment. If it is an entry, put it in quotes');
		if (/^\s*\d+[.)]\s/.test(own)) warn(line, 'is taken with its number, as part of the entry');
		const kept = withoutComment({...line, bare: own.replaceAll(/"[^"]*"/g, quoted => '"'.repeat(quoted.length))}, file);
		return /[^\s,;|"]/.test(kept.text) ? [kept] : [];
	});
}

/** Whether the line has one of these separators outside quotes. The comma in a number such as 10,000 does not count. */
export const hasSeparator = ({bare}: Line, marks: readonly string[]): boolean =>
	marks.some(mark => bare.replaceAll(/(?<=\d),(?=\d{3}(?!\d))/g, '').includes(mark));

/** Returns the kind of separator that is on the most lines, or undefined if no line has any. */
export function commonSeparator(lines: readonly Line[]): string[] | undefined {
	const counts = separatorKinds.map(marks => lines.filter(line => hasSeparator(line, marks)).length);
	return Math.max(...counts) > 0 ? separatorKinds[counts.indexOf(Math.max(...counts))] : undefined;
}

/** A line with no separator of this kind is one cell. */
export function cellsOf(line: Line, marks: string[] | undefined, file: string): string[] {
	const delimiter = marks && hasSeparator(line, marks) ? marks : '\0';
	try {
		const [cells = []] = parse(line.text.trimEnd(), {
			delimiter,
			relax_quotes: true,
			ltrim: true,
			record_delimiter: '\n',
		});
		return cells.map(cell =>
			printable(cell)
				.replaceAll(/\s+/g, ' ')
				.trim()
				.replace(/^[“"](.*)[”"]$/, '$1'),
		);
	} catch {
		throw lineError(file, line, 'a quotation mark is not closed. Close it or remove it.');
	}
}
