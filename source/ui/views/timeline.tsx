import type {ReactElement} from 'react';
import {clamp} from '../../common/numbers.js';
import {endingThreshold} from '../../providers/settings.js';
import {useSurroundings} from '../context.js';
import type {StreamView} from '../model/stream-view.js';
import {accent, bar, bold, cell, dim, lineWidth, plain, rule, space, warn, type Line} from '../screen/spans.js';
import type {Wording} from '../wording/english.js';
import {Rows} from './rows.js';
import {endsRow, speechStrip} from './strip.js';

export const timelineRows = 4;

const labelCells = 14;
const figureCells = 6;
const minBarCells = 5;
const maxBarCells = 10;

const figure = (seconds: number | undefined) =>
	(seconds === undefined ? '-' : seconds.toFixed(seconds < 10 ? 2 : 1)).padStart(figureCells);

/** Where it is narrow, the bar shrinks and then the figures go, so that the reason stays. */
function waitBar({wait, level}: StreamView, triggerSeconds: number, wording: Wording, width: number): Line {
	const {elapsedSeconds = 0, totalSeconds = triggerSeconds, waitReason, soundProbability} = wait ?? {};
	if (totalSeconds === 0) return [];
	const tone = level?.wait ? 'accent' : 'dim';
	const why =
		soundProbability === undefined
			? waitReason && wording.waitReasons[waitReason]
			: wording.soundsDone(soundProbability);
	const reason = why ? ` ${why}` : '';
	const figures = ` ${elapsedSeconds.toFixed(1)}/${totalSeconds.toFixed(2)} s`;
	const reading = minBarCells + figures.length + reason.length <= width ? figures : '';
	const cells = clamp(width - reading.length - reason.length, minBarCells, maxBarCells);
	return [...bar(elapsedSeconds / totalSeconds, cells, tone), dim(reading), {text: reason, tone}];
}

export function Timeline({width}: {width: number}): ReactElement {
	const {model, wording} = useSurroundings();
	const {stream} = model;
	const {figures, previous, settings} = model.lane;
	const previousColumns = previous ? (['p50', 'p95'] as const).slice(0, width >= 76 ? 2 : 1) : [];
	const previousCells = previousColumns.length * figureCells;
	const oldTrigger =
		previous &&
		previous.settings.silenceTriggerSeconds !== settings.silenceTriggerSeconds &&
		previousColumns.length > 1;
	const was = oldTrigger ? `${wording.was} ${previous.settings.silenceTriggerSeconds.toFixed(2)}` : wording.was;
	const headings =
		[wording.last, 'p50', 'p95'].map(heading => heading.padStart(figureCells)).join('') +
		(previous ? was.padStart(previousCells) : '');

	const table = (['end', 'final', 'first_text'] as const).map((kind): Line => {
		const {last, p50, p95} = figures.summary(kind);
		const before = previousColumns.map(column => figure(previous?.figures.summary(kind)[column]));
		return [
			dim(wording.delays[kind].padEnd(labelCells)),
			plain([last, p50, p95].map(figure).join('')),
			dim(before.join('')),
		];
	});
	const stripCells = width - lineWidth(table[0] ?? []) - 2;
	const left = [
		speechStrip(stream.cells, stripCells),
		[accent(endsRow(stream.cells, stream.ends, stripCells))],
		waitBar(
			stream,
			endingThreshold(settings) === undefined ? settings.silenceTriggerSeconds : (settings.eotTimeoutMs ?? 0) / 1000,
			wording,
			stripCells,
		),
	];
	const late = stream.lateCount > 0 ? [warn(` ${wording.lateAnswers(stream.lateCount)}`)] : [];
	const title = rule([bold(wording.turns), ...late], width, [dim(headings.trimStart())]);
	return (
		<Rows
			width={width}
			lines={[title, ...table.map((row, index) => [...cell(left[index] ?? [], stripCells), space(2), ...row])]}
		/>
	);
}
