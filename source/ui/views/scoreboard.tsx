import type {ReactElement} from 'react';
import {formatDuration} from '../../common/numbers.js';
import {useSurroundings} from '../context.js';
import {scoreCells} from '../score-table.js';
import {accent, bold, cell, dim, plain, rule, space, type Line} from '../screen/spans.js';
import {laneLabel} from './lanes-pane.js';
import {Rows} from './rows.js';
import {endsRow, speechStrip} from './strip.js';

const labelCells = 3;
const columnCells = [4, 6, 6, 6, 5, 5, 8];
const sinceCells = 7;
// A longer strip shows little more, and all of it is written again five times a second.
const maxStripCells = 60;

export const scoreboardRows = (laneCount: number): number => 2 + laneCount;

/** One strip of speech, and under it each lane's ends of turn beside its score. */
export function Scoreboard({width}: {width: number}): ReactElement {
	const {model, wording} = useSurroundings();
	const {lanes} = model;
	const hasSince = width >= 76 && lanes.some(({score}) => (score?.sinceSeconds ?? 0) >= 1);
	const headings = width >= 130 ? wording.lanes.printedHeadings : wording.lanes.headings;
	const widths = columnCells.map((cells, column) =>
		Math.max(cells, (headings[column]?.length ?? 0) + (width >= 130 ? 2 : 1)),
	);
	const inColumns = (texts: readonly string[], since: string) =>
		texts.map((text, column) => text.padStart(widths[column] ?? 0)).join('') +
		(hasSince ? since.padStart(sinceCells) : '');

	const heading = inColumns(headings, wording.lanes.from);
	const roomCells = width - labelCells - heading.length;
	const stripCells = Math.min(maxStripCells, roomCells - 2);
	const {cells} = model.main.stream(model.stream.name);
	const rows = lanes.map((lane): Line => {
		const {score, settings, marks} = lane;
		const figures = score ? inColumns(scoreCells({score, settings, marks}), formatDuration(score.sinceSeconds)) : '';
		return [
			...laneLabel(lane, lane === model.lane),
			...cell([accent(endsRow(cells, lane.stream(model.stream.name).ends, stripCells))], roomCells - 1),
			plain('│'),
			(lane === model.lane ? bold : plain)(figures),
		];
	});
	const title = rule([bold(wording.turns)], width, [dim(heading.trimStart())]);
	return <Rows width={width} lines={[title, [space(labelCells), ...speechStrip(cells, stripCells)], ...rows]} />;
}
