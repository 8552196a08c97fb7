import type {Plugin} from 'chart.js';
import type {ReportData} from '../tuning/report-data.js';
import {addCanvas, axisTitle, Chart, colours, seriesStyle} from './chart-kit.js';
import {addSection, figuresTable, note} from './elements.js';

type Point = {series: string; x: number; y: number; label: string; isAdvised?: boolean};

/** Writes each point's setting beside it, unless another label is already there. */
const pointLabels: Plugin<'scatter'> = {
	id: 'pointLabels',
	afterDatasetsDraw(chart) {
		const taken: Array<{x: number; y: number}> = [];
		const points = chart.data.datasets.flatMap(({data}, dataset) =>
			chart.isDatasetVisible(dataset)
				? chart.getDatasetMeta(dataset).data.map(({x, y}, index) => ({...(data[index] as Point), x, y}))
				: [],
		);
		for (const {x, y, label, isAdvised} of points.sort((a, b) => Number(b.isAdvised ?? 0) - Number(a.isAdvised ?? 0))) {
			if (taken.some(other => Math.abs(other.x - x) < 38 && Math.abs(other.y - y) < 16)) continue;
			taken.push({x, y});
			Object.assign(chart.ctx, {
				fillStyle: colours.ink,
				textAlign: 'left',
				font: `${isAdvised ? 'bold ' : ''}12px sans-serif`,
			});
			chart.ctx.fillText(label, x + 7, y - 10);
		}
	},
};

function addTradeOff(section: HTMLElement, points: Point[], xTitle: string, yTitle: string): void {
	const datasets = [...new Set(points.map(({series}) => series))].map((series, index) => {
		const data = points.filter(point => point.series === series);
		return {
			label: series,
			data,
			showLine: true,
			borderWidth: 2,
			pointRadius: data.map(({isAdvised}) => (isAdvised ? 9 : 4)),
			...seriesStyle(index),
		};
	});
	new Chart(addCanvas(section, `${yTitle} against ${xTitle.toLowerCase()}. The figures follow.`), {
		type: 'scatter',
		data: {datasets},
		plugins: [pointLabels],
		options: {
			layout: {padding: {top: 22, right: 36}},
			scales: {
				x: {title: axisTitle(xTitle), beginAtZero: true},
				y: {title: axisTitle(yTitle), beginAtZero: true, suggestedMax: 1, ticks: {precision: 0}},
			},
			plugins: {
				legend: {position: 'bottom', labels: {usePointStyle: true}},
				tooltip: {
					callbacks: {label: ({raw}) => `${(raw as Point).series} at ${(raw as Point).label}: ${(raw as Point).y}`},
				},
			},
		},
	});
}

export function addCutOffChart({settings, recommended, hasTrueTurns, triggerMethod}: ReportData): void {
	const cutOffs = hasTrueTurns ? 'Cut-offs' : 'Likely cut-offs';
	const guide = 'Each point is a trigger, and the large one is recommended. Lower and further left is better.';
	const section = addSection(`${cutOffs} against wait`, note(`${guide} ${triggerMethod}`));
	const points = settings.flatMap(({series, label, meanWait, cutOffs: y}, index) =>
		meanWait === null ? [] : {series, x: meanWait, y, label, isAdvised: index === recommended},
	);
	addTradeOff(section, points, 'Mean wait, s', cutOffs);
	section.append(
		figuresTable(
			'Figures by trigger',
			['Setting', 'Trigger or threshold', cutOffs, 'Mean wait, s', 'Utterances', ...(hasTrueTurns ? ['Missed'] : [])],
			settings.map(row => [
				row.series,
				row.label,
				row.cutOffs,
				row.meanWait,
				row.utterances,
				...(hasTrueTurns ? [row.missed] : []),
			]),
		),
	);
}

export function addDelayChart({delays, delayMethod}: ReportData): void {
	const text = delays.length > 0 ? `Each point is a max delay. ${delayMethod}` : 'No max delays were compared.';
	const section = addSection('Word errors against delay', note(text));
	if (delays.length === 0) return;
	const points = delays.flatMap(({series, maxDelay, meanLag, errorPercent, isAdvised}) =>
		meanLag === null ? [] : {series, x: meanLag, y: errorPercent, label: `${maxDelay} s`, isAdvised},
	);
	addTradeOff(section, points, 'Mean lag from word to final, s', 'Word errors, %');
	section.append(
		figuresTable(
			'Figures by max delay',
			['Setting', 'Max delay, s', 'Word errors, %', 'Mean lag, s', 'Erasure'],
			delays.map(({series, maxDelay, errorPercent, meanLag, erasure}) => [
				series,
				maxDelay,
				errorPercent,
				meanLag,
				erasure,
			]),
		),
	);
}

export function addPauseChart({pauses: {binSeconds, counts}, settings, recommended}: ReportData): void {
	const trigger = settings[recommended ?? -1]?.trigger;
	const section = addSection(
		'Pauses',
		note('How long the speaker’s silences last. The last bar holds all the longer ones.'),
	);
	const labels = counts.map((_, bin) => (bin * binSeconds).toFixed(1) + (bin === counts.length - 1 ? '+' : ''));
	const firstLongBin = Math.round((trigger ?? Infinity) / binSeconds);
	const part = (label: string, backgroundColor: string, isLong: boolean) => ({
		label,
		backgroundColor,
		data: counts.map((count, bin) => (bin >= firstLongBin === isLong ? count : 0)),
	});
	new Chart(addCanvas(section, 'The number of pauses of each length. The figures follow.'), {
		type: 'bar',
		data: {
			labels,
			datasets: [part(`Under ${trigger} s`, colours.grey, false), part(`${trigger} s or more`, colours.blue, true)],
		},
		options: {
			scales: {
				x: {
					stacked: true,
					title: axisTitle('Length, s'),
					grid: {display: false},
					ticks: {maxRotation: 0, maxTicksLimit: 7},
				},
				y: {stacked: true, title: axisTitle('Pauses'), ticks: {precision: 0}},
			},
			plugins: {legend: {display: trigger !== undefined, position: 'bottom'}},
		},
	});
	section.append(
		figuresTable(
			'Figures by length',
			['From, s', 'Pauses'],
			labels.map((label, bin) => [label, counts[bin] ?? 0]),
		),
	);
}
