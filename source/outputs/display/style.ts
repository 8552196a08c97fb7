import {isNumber} from '../../common/json.js';

export type Style = {
	font: string;
	sizePx: number;
	weight: number;
	lineHeight: number;
	textColor: string;
	partialColor: string;
	backgroundColor: string;
	paddingXPx: number;
	paddingYPx: number;
	align: string;
	lines: number;
};

export type StyleControl = {key: keyof Style} & (
	| {min: number; max: number; step: number}
	/** With `isColor`, any `#rrggbb` is allowed and the choices are only a start. */
	| {choices: string[]; isColor?: true}
);

const fonts = ['Atkinson Hyperlegible', 'Inter', 'Manrope', 'IBM Plex Sans', 'Roboto Slab', 'JetBrains Mono'];
const inks = ['#ffffff', '#f4f3ee', '#e8e6dc', '#ffe14d', '#8be9fd', '#b8b8b8', '#a8a496', '#555555', '#000000'];
const papers = ['#000000', '#14130f', '#1b1a15', '#0b1f3a', '#00b140', '#f4f3ee', '#ffffff'];

export const styleControls: StyleControl[] = [
	{key: 'font', choices: fonts},
	{key: 'sizePx', min: 32, max: 140, step: 2},
	{key: 'weight', min: 400, max: 700, step: 100},
	{key: 'lineHeight', min: 1, max: 2, step: 0.05},
	{key: 'lines', min: 1, max: 12, step: 1},
	{key: 'align', choices: ['left', 'center', 'right']},
	{key: 'textColor', choices: inks, isColor: true},
	{key: 'partialColor', choices: inks, isColor: true},
	{key: 'backgroundColor', choices: papers, isColor: true},
	{key: 'paddingXPx', min: 0, max: 160, step: 4},
	{key: 'paddingYPx', min: 0, max: 160, step: 4},
];

export const defaultStyle: Style = {
	font: 'Atkinson Hyperlegible',
	sizePx: 84,
	weight: 700,
	lineHeight: 1.25,
	textColor: '#ffffff',
	partialColor: '#ffe14d',
	backgroundColor: '#000000',
	paddingXPx: 64,
	paddingYPx: 48,
	align: 'left',
	lines: 6,
};

const muted = {...defaultStyle, partialColor: '#a8a496'};

export const stylePresets: Record<string, Style> = {
	'high-contrast': defaultStyle,
	subtle: {
		...muted,
		font: 'Inter',
		weight: 500,
		sizePx: 64,
		lineHeight: 1.4,
		textColor: '#e8e6dc',
		backgroundColor: '#1b1a15',
	},
	'long-reading': {
		...muted,
		weight: 400,
		sizePx: 56,
		lineHeight: 1.6,
		lines: 8,
		textColor: '#f4f3ee',
		backgroundColor: '#14130f',
	},
};

export const isColor = (value: unknown): boolean => typeof value === 'string' && /^#[\da-f]{6}$/i.test(value);

function fits(control: StyleControl, value: unknown): boolean {
	if ('min' in control) return isNumber(value) && value >= control.min && value <= control.max;
	return control.isColor ? isColor(value) : control.choices.includes(value as string);
}

/** Takes the valid changes and ignores the rest, since they end up in a style sheet. */
export function restyled(style: Style, changes: Record<string, unknown>): Style {
	const valid = styleControls.filter(control => fits(control, changes[control.key]));
	return {...style, ...Object.fromEntries(valid.map(({key}) => [key, changes[key]]))};
}
