import type {ReactElement} from 'react';
import {controlsOf, providerNamed} from '../../providers/catalog.js';
import type {Control} from '../../providers/settings.js';
import {useSurroundings, type PanelProps} from '../context.js';
import {accent, bold, cell, dim, plain, rule, space, wrap, type Line} from '../screen/spans.js';
import {useCursor, useKeys, useLiveState} from '../use-keys.js';
import {directionOf, formatValue, stepControl} from '../values.js';
import {Rows} from '../views/rows.js';
import type {Wording} from '../wording/english.js';
import {listLines} from './list.js';
import {Prompt} from './prompt.js';

const valueCells = 13;
const appliesCells = 10;

const nameOf = ({vendorName, flag}: Control) => vendorName ?? flag;

function rangeOf(control: Control, wording: Wording): string {
	if (control.kind === 'number') return `${control.min}–${control.max} ${control.unit}`.trim();
	if (control.kind === 'text') return wording.enterToType;
	return control.kind === 'choice' ? control.choices.join('/') : '';
}

export function SettingsPane({width, height, forward}: PanelProps): ReactElement {
	const {model, wording} = useSurroundings();
	const {settings} = model;
	const controls = controlsOf(settings);
	const [isTyping, setTyping] = useLiveState(false);
	const [cursor] = useCursor(controls.length, 0, !isTyping.current);
	useKeys(key => {
		const control = controls[cursor.current];
		if (isTyping.current) return;
		if (key === 'q' || key === 's') return forward(key);
		if (control?.kind === 'text' && key === 'enter') return setTyping(true);
		if (control && (directionOf(key) || key === 'enter')) stepControl(model, control.key, directionOf(key) || 1);
		if (control && key === 'backspace') model.change({[control.key]: null});
	});

	const typed = isTyping.current ? controls[cursor.current] : undefined;
	if (typed) {
		const submit = (text: string) => {
			model.change({[typed.key]: text.trim()});
			setTyping(false);
		};

		return <Prompt width={width} height={height} title={nameOf(typed)} submit={submit} />;
	}

	const nameCells = Math.max(...controls.map(control => nameOf(control).length)) + 1;
	const rangeCells = Math.min(18, width - 2 - nameCells - valueCells - appliesCells - 1);
	const hasRanges = rangeCells >= 12;
	const rows = controls.map((control, index): Line => [
		...cell([(index === cursor.current ? bold : plain)(nameOf(control))], nameCells),
		...cell([accent(formatValue(control, settings[control.key], wording))], valueCells),
		...(hasRanges ? [...cell([dim(rangeOf(control, wording))], rangeCells), space(1)] : []),
		dim(wording.applies[control.applies]),
	]);
	const control = controls[cursor.current];
	const range = control && rangeOf(control, wording) && !hasRanges ? ` (${rangeOf(control, wording)})` : '';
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
