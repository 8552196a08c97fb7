import {stripVTControlCharacters} from 'node:util';
import textWidth from './text-width.js';

const rule = '│';

const cellsIn = (painted: string) => textWidth(stripVTControlCharacters(painted));

/** Erasing a run of cells and stepping over it takes about ten bytes, however long it is. */
const squeezed = (painted: string) => painted.replaceAll(/ {14,}/g, ({length}) => `\u001B[${length}X\u001B[${length}C`);

const leadingSpaces = (text: string) => text.length - text.trimStart().length;
const trailingSpaces = (text: string) => text.length - text.trimEnd().length;

/** Writes one column of a row, less the blank cells at each end that are blank already. */
function partUpdate(row: number, column: number, shown: string, wanted: string, isLast: boolean): string {
	const from = Math.min(leadingSpaces(shown), leadingSpaces(wanted));
	const to = wanted.length - (isLast ? 0 : Math.min(trailingSpaces(shown), trailingSpaces(wanted)));
	// A rule inside a transcript can fall within a style, which must not outlast its part.
	const reset = wanted.includes('\u001B') ? '\u001B[m' : '';
	return `\u001B[${row + 1};${column + from}H${squeezed(wanted.slice(from, to))}${reset}${isLast ? '\u001B[K' : ''}`;
}

/**
 * What to write to change one row of the screen, counted from 0. Where rules divide it into columns, only the columns
 * that changed are written, so that one lane's scrolling does not cost the whole width of the terminal.
 */
export function rowUpdate(row: number, shown: string | undefined, wanted: string): string {
	if (wanted === shown) return '';
	const whole = `\u001B[${row + 1}H${squeezed(wanted)}\u001B[K`;
	if (!wanted.includes(rule)) return whole;
	const [before = [], after = []] = [shown?.split(rule), wanted.split(rule)];
	if (before.length !== after.length) return whole;
	let output = '';
	let column = 1;
	for (const [index, part] of after.entries()) {
		const isLast = index === after.length - 1;
		if (part !== before[index]) {
			if (!isLast && cellsIn(part) !== cellsIn(before[index] ?? '')) return whole;
			output += partUpdate(row, column, before[index] ?? '', part, isLast);
		}

		column += cellsIn(part) + 1;
	}

	return output;
}
