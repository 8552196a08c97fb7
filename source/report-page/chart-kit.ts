import {
	BarController,
	BarElement,
	CategoryScale,
	Chart,
	Filler,
	Legend,
	LinearScale,
	LineElement,
	PointElement,
	ScatterController,
	Tooltip,
} from 'chart.js';
import {element} from './elements.js';

// Only these parts of the library go into the page.
Chart.register(
	BarController,
	BarElement,
	CategoryScale,
	Filler,
	Legend,
	LinearScale,
	LineElement,
	PointElement,
	ScatterController,
	Tooltip,
);
Object.assign(Chart.defaults, {animation: false, maintainAspectRatio: false, color: '#3b4351'});
Chart.defaults.font.size = 13;

export {Chart};

export const colours = {
	blue: '#0b62a4',
	red: '#c2361b',
	grey: '#7b8594',
	green: '#17794d',
	purple: '#7a3fb0',
	ink: '#1b2029',
};

/** Each series has a shape as well as a colour, for those who cannot tell the colours apart. */
export function seriesStyle(index: number): {
	borderColor: string;
	backgroundColor: string;
	pointStyle: 'circle' | 'rect' | 'triangle' | 'rectRot';
} {
	const colour = [colours.blue, colours.red, colours.green, colours.purple][index] ?? colours.grey;
	const pointStyle = (['circle', 'rect', 'triangle', 'rectRot'] as const)[index] ?? 'circle';
	return {borderColor: colour, backgroundColor: colour, pointStyle};
}

export const axisTitle = (text: string): {display: true; text: string} => ({display: true, text});

export function addCanvas(section: HTMLElement, description: string): HTMLCanvasElement {
	const canvas = element('canvas', {role: 'img', 'aria-label': description});
	section.append(element('div', {class: 'chart'}, canvas));
	return canvas;
}
