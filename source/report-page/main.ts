import type {ReportData} from '../tuning/report-data.js';
import {addCutOffChart, addDelayChart, addPauseChart} from './charts.js';
import {addCutOffs} from './cut-offs.js';
import {addSection, element, note} from './elements.js';
import {addWaveform} from './waveform.js';

const data = JSON.parse(document.querySelector('#data')?.textContent ?? '') as ReportData;

addSection(
	'Advice',
	element('p', {class: 'headline'}, data.headline),
	...data.reasons.map(reason => element('p', {}, reason)),
	note(`From ${data.overview}.`),
);
addCutOffChart(data);
addDelayChart(data);
addPauseChart(data);
addWaveform(data);
addCutOffs(data);
if (data.configs.length > 0) {
	addSection(
		'The config to paste',
		...data.configs.flatMap(({title, text, caveats}) => [
			element('h3', {}, title),
			...caveats.map(note),
			element('pre', {}, text),
		]),
	);
}
