import {stripVTControlCharacters} from 'node:util';
import textWidth from './text-width.js';

const rule = '│';

const cellsIn = (painted: string) => textWidth(stripVTControlCharacters(painted));

/** Erasing a run of cells and stepping over it takes about ten bytes, however long it is. */
const squeezed = (painted: string) => painted.replaceAll(/ {14,}/g, ({length}) => `\u001B[${length}X\u001B[${length}C`);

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
			// A rule inside a transcript can fall within a style, which must not outlast its part.
			const reset = part.includes('\u001B') ? '\u001B[m' : '';
			output += `\u001B[${row + 1};${column}H${squeezed(part)}${reset}${isLast ? '\u001B[K' : ''}`;
		}

		column += cellsIn(part) + 1;
	}

	return output;
}
