import type {ReactElement} from 'react';
import {controlsOf, providerNamed} from '../../providers/catalog.js';
import type {Control} from '../../providers/settings.js';
import {useSurroundings, type PanelProps} from '../context.js';
import {accent, bold, cell, dim, plain, rule, space, wrap, type Line} from '../screen/spans.js';
import {useCursor, useKeys} from '../use-keys.js';
import {directionOf, formatValue, stepControl} from '../values.js';
import {Rows} from '../views/rows.js';
import {listLines} from './list.js';

const valueCells = 13;
const appliesCells = 10;

const nameOf = ({vendorName, flag}: Control) => vendorName ?? flag;

function rangeOf(control: Control): string {
	if (control.kind === 'number') return `${control.min}–${control.max} ${control.unit}`.trim();
	return control.kind === 'choice' ? control.choices.join('/') : '';
}

export function SettingsPane({width, height}: PanelProps): ReactElement {
	const {model, wording} = useSurroundings();
	const {settings} = model;
	const controls = controlsOf(settings);
	const [cursor] = useCursor(controls.length);
	useKeys(key => {
		const control = controls[cursor.current];
		if (control && (directionOf(key) || key === 'enter')) stepControl(model, control.key, directionOf(key) || 1);
		if (control && key === 'backspace') model.change({[control.key]: null});
	});

	const nameCells = Math.max(...controls.map(control => nameOf(control).length)) + 1;
	const rangeCells = Math.min(18, width - 2 - nameCells - valueCells - appliesCells - 1);
	const hasRanges = rangeCells >= 12;
	const rows = controls.map((control, index): Line => [
		...cell([(index === cursor.current ? bold : plain)(nameOf(control))], nameCells),
		...cell([accent(formatValue(control, settings[control.key], wording))], valueCells),
		...(hasRanges ? [...cell([dim(rangeOf(control))], rangeCells), space(1)] : []),
		dim(wording.applies[control.applies]),
	]);
	const control = controls[cursor.current];
	const range = control && rangeOf(control) && !hasRanges ? ` (${rangeOf(control)})` : '';
	const help = wrap([dim(`${control?.help[wording.code]}${range}`)], width);
	const listRows = Math.min(rows.length, height - 1 - help.length);
	const gap = height - 1 - help.length > listRows ? [[]] : [];
	const title = rule([bold(wording.settings)], width, [dim(providerNamed(settings.provider).label)]);
	return (
		<Rows
			width={width}
			height={height}
			lines={[title, ...listLines(rows, cursor.current, listRows), ...gap, ...help]}
		/>
	);
}
