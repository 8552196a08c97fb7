import {useMemo, useState, type ReactElement} from 'react';
import {renderUnicodeCompact, renderUnicode} from 'uqr';
import {tunnelCommand} from '../../outputs/display/address.js';
import {isColor, styleControls, stylePresets, type StyleControl} from '../../outputs/display/style.js';
import {useSurroundings, type PanelProps} from '../context.js';
import {accent, bold, cell, dim, plain, rule, warn, wrap, type Line} from '../screen/spans.js';
import {useCursor, useKeys} from '../use-keys.js';
import {cycle, directionOf, nudged} from '../values.js';
import {Rows} from '../views/rows.js';
import {listLines} from './list.js';
import {Prompt} from './prompt.js';

type Style = Record<string, string | number>;

const labelCells = 18;

const presetOf = (style: Style) =>
	Object.entries(stylePresets).find(([, preset]) => styleControls.every(({key}) => preset[key] === style[key]))?.[0];

function stepped(control: StyleControl | undefined, style: Style, direction: number): Style {
	if (!control) return {...stylePresets[cycle(Object.keys(stylePresets), presetOf(style), direction)]};
	const value = style[control.key];
	return {
		[control.key]:
			'min' in control ? nudged(Number(value), direction, control) : cycle(control.choices, String(value), direction),
	};
}

export function DisplayPane(props: PanelProps): ReactElement {
	const {model, wording} = useSurroundings();
	const {width, height} = props;
	const {url = '', isLoopback, readers = 0, mode = 'live', style = {}} = model.display ?? {};
	const [isTyping, setTyping] = useState(false);
	const [cursor] = useCursor(styleControls.length + 1, 0, !isTyping);
	const control = () => styleControls[cursor.current - 1];
	useKeys(key => {
		const current = control();
		if (directionOf(key))
			model.send({type: 'display', style: stepped(current, model.display?.style ?? {}, directionOf(key))});
		if (key === 'enter' && current && 'isColor' in current) setTyping(true);
		if (key === 'h' || key === 'b' || key === 'k') props.forward(key);
	}, !isTyping);

	function setColor(typed: string) {
		const color = typed.trim().toLowerCase().replace(/^#?/, '#');
		if (!isColor(color)) throw new Error(wording.colorPrompt);
		model.send({type: 'display', style: {[control()?.key ?? '']: color}});
		setTyping(false);
	}

	if (isTyping) return <Prompt {...props} title={wording.colorPrompt} submit={setColor} />;
	const values = [
		[wording.preset, presetOf(style) ?? wording.custom],
		...styleControls.map(({key}) => [wording.styles[key], String(style[key])]),
	];
	const rows = values.map(([label = '', value = ''], index): Line => [
		...cell([(index === cursor.current ? bold : plain)(label)], labelCells),
		accent(value),
		dim(index === cursor.current && isColor(value) ? `  ${wording.hints.prompt[0]?.[0]}: #rrggbb` : ''),
	]);
	const top = [
		rule([bold(wording.audience)], width, [dim(`${wording.modes[mode]} · ${wording.readers(readers)}`)]),
		...wrap([plain(url)], width),
		...(isLoopback ? wrap([dim(tunnelCommand(url))], width) : []),
	];
	return (
		<Rows width={width} height={height} lines={[...top, ...listLines(rows, cursor.current, height - top.length)]} />
	);
}

export function QrPane({width, height}: PanelProps): ReactElement {
	const {model, theme, wording} = useSurroundings();
	const {url = '', isLoopback} = model.display ?? {};
	const code = useMemo(
		() =>
			(theme.hasUnicode
				? renderUnicodeCompact(url, {border: 2})
				: renderUnicode(url, {border: 2, whiteChar: '##', blackChar: '  '})
			).split('\n'),
		[url, theme],
	);
	const link = wrap([plain(url)], width);
	const fits = code.length + link.length <= height && (code[0]?.length ?? 0) <= width;
	const problem = isLoopback ? wording.qrLoopback : wording.qrTooLarge;
	const picture: Line[] = fits && !isLoopback ? code.map(text => [{text, tone: 'code'}]) : wrap([warn(problem)], width);
	return <Rows width={width} height={height} lines={[...link, ...picture]} />;
}
