import type {ChartDataset} from 'chart.js';
import type {ReportData, ReportRecording} from '../tuning/report-data.js';
import {addCanvas, Chart, colours} from './chart-kit.js';
import {addSection, clockTime, element, note, selector} from './elements.js';

const pixelsPerSecond = 16;
const rowPixels = 22;
// The waveform lies above the rows, and is this many rows high.
const waveRows = 4;
const maxRows = 16;

type Datasets = Array<ChartDataset<'scatter'>>;

function waveOf({peaks}: ReportRecording, frameSeconds: number, from: number, to: number): Datasets {
	const bytes = Uint8Array.from(atob(peaks), character => character.charCodeAt(0));
	const loudest = bytes.reduce((most, peak) => Math.max(most, peak), 1);
	const first = Math.floor(from / frameSeconds);
	const side = (sign: number) =>
		Array.from(bytes.subarray(first, Math.ceil(to / frameSeconds)), (peak, index) => ({
			x: (first + index) * frameSeconds,
			y: (waveRows / 2) * (1 + (sign * peak) / loudest),
		}));
	const style = {
		showLine: true,
		pointRadius: 0,
		borderWidth: 0.5,
		borderColor: colours.grey,
		backgroundColor: colours.grey,
	};
	return [
		{...style, data: side(1), fill: '+1'},
		{...style, data: side(-1)},
	];
}

function marksOf({ends, cutOffs, turns}: ReportRecording, shown: number[], from: number, to: number): Datasets {
	const marks = (times: (setting: number) => number[]) =>
		shown.flatMap((setting, row) => times(setting).flatMap(x => (x >= from && x <= to ? {x, y: -1 - row} : [])));
	const good = marks(setting => ends[setting]?.filter(at => !cutOffs[setting]?.includes(at)) ?? []);
	const turnLines = turns
		.filter(({start, end}) => end > from && start < to)
		.map(({start, end}) => ({
			data: [start, end].map(x => ({x, y: -0.2})),
			showLine: true,
			pointRadius: 0,
			borderWidth: 4,
			borderColor: colours.green,
		}));
	return [
		{data: good, pointStyle: 'rectRot', pointRadius: 6, backgroundColor: colours.blue},
		{
			data: marks(setting => cutOffs[setting] ?? []),
			pointStyle: 'crossRot',
			pointRadius: 7,
			borderWidth: 3,
			borderColor: colours.red,
		},
		...turnLines,
	];
}

export function addWaveform({recordings, settings, recommended = 0, frameSeconds, hasTrueTurns}: ReportData): void {
	const key = `A blue diamond is an end of turn, and a red cross a cut-off.${hasTrueTurns ? ' A green line is a true turn.' : ''}`;
	const series = [...new Set(settings.map(setting => setting.series))];
	// Several providers' few rows go on one chart. The many rows of a what-if are shown one mode at a time.
	const showsAll = settings.length <= maxRows;
	const names = showsAll && series.length > 1 ? series.map((name, index) => ` ${'ABCD'[index]} is ${name}.`) : [];
	const section = addSection('Where each setting ends a turn', note(key + names.join('')));
	const view = {recording: 0, series: settings[recommended]?.series};
	const slider = element('input', {type: 'range', min: '0', value: '0'});
	const position = element('label', {class: 'wide'}, 'Move through the recording ', slider);
	const controls = element('div', {class: 'controls'});
	section.append(controls);
	const canvas = addCanvas(
		section,
		'The waveform, with a row of ends for each setting. The cut-offs are listed below.',
	);
	section.append(position);
	let chart: Chart | undefined;

	function draw() {
		const recording = recordings[view.recording];
		if (!recording) return;
		const shown = settings.flatMap((setting, index) => (showsAll || setting.series === view.series ? index : []));
		const labels = shown
			.flatMap(index => settings[index] ?? [])
			.map(row => `${names.length > 0 ? 'ABCD'[series.indexOf(row.series)] : ''} ${row.label}`);
		const totalSeconds = Math.ceil(recording.seconds + 2);
		const spanSeconds = Math.min(totalSeconds, Math.round(section.clientWidth / pixelsPerSecond));
		slider.max = String(totalSeconds - spanSeconds);
		position.hidden = slider.max === '0';
		const [from, to] = [Number(slider.value), Number(slider.value) + spanSeconds];
		slider.setAttribute('aria-valuetext', clockTime(from));
		canvas.parentElement?.style.setProperty('height', `${rowPixels * (waveRows + shown.length + 3)}px`);
		chart?.destroy();
		chart = new Chart(canvas, {
			type: 'scatter',
			data: {datasets: [...waveOf(recording, frameSeconds, from, to), ...marksOf(recording, shown, from, to)]},
			options: {
				events: [],
				plugins: {legend: {display: false}},
				scales: {
					x: {
						min: from,
						max: to,
						ticks: {maxRotation: 0, includeBounds: false, callback: value => clockTime(Number(value))},
					},
					y: {
						min: -shown.length - 1,
						max: waveRows,
						ticks: {stepSize: 1, autoSkip: false, callback: value => labels[-1 - Number(value)]},
					},
				},
			},
		});
	}

	const choose = (changes: Partial<typeof view>) => {
		Object.assign(view, changes);
		draw();
	};

	if (recordings.length > 1)
		controls.append(
			selector(
				'Recording',
				recordings.map(({name}) => name),
				0,
				recording => choose({recording}),
			),
		);
	if (!showsAll)
		controls.append(
			selector('Rows', series, series.indexOf(view.series ?? ''), index => choose({series: series[index]})),
		);
	slider.addEventListener('input', draw);
	window.addEventListener('resize', draw);
	draw();
}
