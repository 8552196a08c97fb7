// The findings for a terminal: the advice first, and then a chart that fits on one screen.
import {hasUnicode} from '../../text/locale.js';
import {printable} from '../../text/printable.js';
import {doTheSame, isSameSeries, isThreshold, triggerOf} from '../../tuning/advice.js';
import {errorShareOf} from '../../tuning/delay-rows.js';
import {
	delayMethod,
	headline,
	overview,
	percent,
	reasons,
	rowLabel,
	seriesName,
	shownValue,
	triggerMethod,
} from '../../tuning/explain.js';
import type {Findings} from '../../tuning/findings.js';
import type {TriggerRow} from '../../tuning/trigger-rows.js';
import {plain, wrap} from '../../ui/screen/spans.js';
import {print, printTable} from '../terminal.js';

const barCells = 12;
const maxWhatIfRows = 7;
const maxLineCells = 100;

const bar = (value: number, most: number) =>
	(hasUnicode() ? '▇' : '#').repeat(Math.ceil((barCells * value) / (most || 1)));

const seconds = (value: number | null) => (value === null ? '   -' : `${value.toFixed(2)} s`);

const pointer = (isAdvised: boolean) => (isAdvised ? (hasUnicode() ? '›' : '>') : ' ');

function printParagraph(text: string): void {
	const cells = process.stdout.isTTY ? Math.min(maxLineCells, process.stdout.columns - 1) : Infinity;
	for (const line of wrap([plain(printable(text))], cells))
		print(
			line
				.map(span => span.text)
				.join('')
				.trimEnd(),
		);
}

/**
 * Picks the rows of the chart, as one group for each line. Every measured row is shown. For a what-if, only the rows
 * of one mode around its advice are shown, with each plateau on one line.
 */
function shownRows({rows, hasTrueTurns}: Findings, centre: TriggerRow | undefined): TriggerRow[][] {
	if (!centre || rows.some(({isMeasured}) => isMeasured)) return rows.map(row => [row]);
	const plateaus: TriggerRow[][] = [];
	for (const row of rows.filter(other => isSameSeries(other, centre))) {
		const last = plateaus.at(-1);
		if (last?.[0] && row !== centre && doTheSame(last[0], row, hasTrueTurns)) last.push(row);
		else plateaus.push([row]);
	}

	const index = plateaus.findIndex(([first]) => first === centre);
	const from = Math.max(0, Math.min(index - (maxWhatIfRows >> 1), plateaus.length - maxWhatIfRows));
	return plateaus.slice(from, from + maxWhatIfRows);
}

/** Each series' name goes on a line of its own, above its rows. */
function printSeries(heading: string[], rows: Array<{series: string; cells: string[]}>): void {
	const hasSeveral = rows.some(({series}) => series !== rows[0]?.series);
	printTable([heading, ...rows.map(({cells}) => cells)], index => {
		const series = rows[index - 1]?.series;
		if (hasSeveral && series && series !== rows[index - 2]?.series) print(printable(series));
	});
}

function printTriggers(findings: Findings, advised: TriggerRow | undefined): void {
	const {hasTrueTurns, rows} = findings;
	const groups = shownRows(findings, advised ?? rows[0]).flatMap(([row, ...rest]) =>
		row ? {row, last: rest.at(-1)} : [],
	);
	const mostCutOffs = Math.max(...groups.map(({row}) => row.cutOffs));
	const longestWait = Math.max(...groups.map(({row}) => row.meanWaitSeconds ?? 0));
	printSeries(
		[
			rows.every(isThreshold) ? '  THRESHOLD' : '  TRIGGER',
			hasTrueTurns ? 'CUT-OFFS' : 'LIKELY CUT-OFFS',
			'MEAN WAIT',
			hasTrueTurns ? 'MISSED' : 'UTTERANCES',
		],
		groups.map(({row, last}) => ({
			series: seriesName(findings, row),
			cells: [
				`${pointer(row === advised)} ${last ? shownValue(row, `${triggerOf(row)}-${triggerOf(last)}`) : rowLabel(row)}`,
				`${String(row.cutOffs).padStart(3)} ${bar(row.cutOffs, mostCutOffs)}`,
				`${seconds(row.meanWaitSeconds)} ${bar(row.meanWaitSeconds ?? 0, longestWait)}`,
				String(hasTrueTurns ? row.missed : row.utterances),
			],
		})),
	);
}

function printDelays(findings: Findings): void {
	const {delays, advice} = findings;
	const worstShare = Math.max(...delays.map(errorShareOf));
	const longestLag = Math.max(...delays.map(({meanLagSeconds}) => meanLagSeconds ?? 0));
	printSeries(
		['  MAX DELAY', 'WORD ERRORS', 'MEAN LAG', 'ERASURE'],
		delays.map(delay => ({
			series: delay.contender.name,
			cells: [
				`${pointer(delay === advice?.delay)} ${delay.maxDelaySeconds} s`,
				`${percent(errorShareOf(delay), 1).padStart(5)} ${bar(errorShareOf(delay), worstShare)}`,
				`${seconds(delay.meanLagSeconds)} ${bar(delay.meanLagSeconds ?? 0, longestLag)}`,
				delay.erasure?.toFixed(2) ?? '-',
			],
		})),
	);
	printParagraph(delayMethod(findings));
}

export function printSummary(findings: Findings): void {
	print(printable(headline(findings)));
	for (const paragraph of reasons(findings)) printParagraph(paragraph);
	print(`\n${overview(findings)}${findings.advice?.plain ? '. In smart mode:' : ''}`);
	printTriggers(findings, findings.advice?.row);
	if (findings.advice?.plain && !findings.advice.row.isMeasured) {
		print('In silence mode, which every vendor has:');
		printTriggers(findings, findings.advice.plain.row);
	}

	printParagraph(triggerMethod(findings));
	if (findings.delays.length === 0) return;
	print('');
	printDelays(findings);
}
