import type {ReactElement} from 'react';
import type {Size} from '../context.js';
import {bold, cell, dim, good, plain, rule, space, textWidth, type Line} from '../screen/spans.js';
import {useCursor, useKeys} from '../use-keys.js';
import {Rows} from '../views/rows.js';
import {listLines} from './list.js';

export type Item = {label: string; note?: string; isCurrent?: boolean; choose(): void};

type Props = Size & {title: string; aside?: string; items: Item[]};

export function usePicker(items: Item[]): number {
	const [cursor] = useCursor(
		items.length,
		Math.max(
			0,
			items.findIndex(({isCurrent}) => isCurrent),
		),
	);
	useKeys(key => key === 'enter' && items[cursor.current]?.choose());
	return cursor.current;
}

export function itemLines(items: Item[], highlighted: number, width: number): Line[] {
	const labelCells = Math.min(Math.floor(width / 2), Math.max(...items.map(({label}) => textWidth(label))));
	return items.map(({label, note = '', isCurrent}, index) => [
		...cell([(index === highlighted ? bold : plain)(label)], labelCells),
		isCurrent ? good(' ●') : space(2),
		dim(`  ${note}`),
	]);
}

export function Picker({title, aside, items, width, height}: Props): ReactElement {
	const highlighted = usePicker(items);
	const lines = listLines(itemLines(items, highlighted, width), highlighted, height - 1);
	return (
		<Rows width={width} height={height} lines={[rule([bold(title)], width, aside ? [dim(aside)] : []), ...lines]} />
	);
}
