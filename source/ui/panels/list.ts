import {clamp} from '../../common/numbers.js';
import {accent, bold, dim, space, type Line} from '../screen/spans.js';

/** The rows of a list that fit, keeping the highlighted one in view. */
export function listLines(rows: Line[], highlighted: number, height: number): Line[] {
	const first = clamp(highlighted - Math.floor(height / 2), 0, Math.max(0, rows.length - height));
	return rows.slice(first, first + height).map((row, offset) => {
		const hasMore =
			(offset === 0 && first > 0 && '↑ ') || (offset === height - 1 && first + height < rows.length && '↓ ');
		return [first + offset === highlighted ? accent('› ') : hasMore ? dim(hasMore) : space(2), ...row];
	});
}

/** Choices that Tab steps through, on one row. */
export const choiceLine = (choices: string[], chosen: number): Line => [
	accent('tab'),
	...choices.map((choice, index) => (index === chosen ? bold(`  ● ${choice}`) : dim(`  ○ ${choice}`))),
];
