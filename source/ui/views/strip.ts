import {clamp} from '../../common/numbers.js';
import type {Cell} from '../model/stream-view.js';
import {dim, good, space, type Line} from '../screen/spans.js';

const heights = '▂▃▄▅▆▇';

const heightOf = ({speechDb}: Cell) =>
	speechDb === undefined ? '·' : heights[clamp(Math.floor((speechDb + 42) / 6), 0, heights.length - 1)];

/** The latest speech and silence, ending at the right. */
export function speechStrip(cells: readonly Cell[], width: number): Line {
	const shown = cells.slice(-width);
	const runs = shown.map(heightOf).join('').split(/(·+)/);
	return [space(width - shown.length), ...runs.map(run => (run.startsWith('·') ? dim(run) : good(run)))];
}

/** A mark under each cell of that strip in which an utterance ended. `ends` are indexes of cells. */
export const endsRow = (cells: readonly Cell[], ends: readonly number[], width: number): string =>
	cells
		.slice(-width)
		.map(({index}) => (ends.includes(index) ? '◆' : ' '))
		.join('')
		.padStart(width);
