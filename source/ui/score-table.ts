// The scoreboard as rows of text, for the console and for what is printed on exit.
import {formatDuration} from '../common/numbers.js';
import type {Settings} from '../providers/settings.js';
import type {Score} from '../session/events.js';
import {endingText, namesByDifference} from '../settings/differences.js';
import type {Wording} from './wording/english.js';

export type ScoredLane = {score: Score; settings: Settings; marks?: {cutOffs: number; tooSlows: number}};

/** A title for each lane. It begins with the lane's trigger, since that is what most comparisons are about. */
export const laneTitles = (all: readonly Settings[]): string[] =>
	namesByDifference(all, ['silenceTriggerSeconds', 'eotThreshold']).map(
		(name, index) => `${endingText(all[index] as Settings)} · ${name}`,
	);

/** In the order of `wording.lanes.headings`. */
export function scoreCells({score, marks}: ScoredLane): string[] {
	const delay = (seconds: number | undefined) =>
		seconds === undefined ? '-' : `${seconds.toFixed(seconds < 10 ? 2 : 1)}${score.isInflated ? '*' : ''}`;
	return [
		String(score.utterances),
		...[score.endSeconds, score.finalSeconds, score.firstTextSeconds].map(delay),
		score.erasure?.toFixed(score.erasure < 10 ? 2 : 1) ?? '-',
		marks ? `${marks.cutOffs}/${marks.tooSlows}` : '-',
		score.usd > 0 ? `$${score.usd.toFixed(score.usd < 0.01 ? 4 : score.usd < 1 ? 3 : 2)}` : '$0',
	];
}

export function scoreTable(lanes: readonly ScoredLane[], wording: Wording): string[] {
	const titles = laneTitles(lanes.map(({settings}) => settings));
	const {printedHeadings, since, scoreLegend, inflated} = wording.lanes;
	const rows = [['', ...printedHeadings], ...lanes.map(lane => [lane.score.lane, ...scoreCells(lane)])];
	const widths = rows[0]?.map((_, column) => Math.max(...rows.map(row => row[column]?.length ?? 0))) ?? [];
	return [
		...lanes.map(({score: {lane, sinceSeconds}}, index) =>
			[`${lane}  ${wording.shortTrigger} ${titles[index]}`, sinceSeconds >= 1 && since(formatDuration(sinceSeconds))]
				.filter(Boolean)
				.join(', '),
		),
		...rows.map(row => row.map((cell, column) => cell.padStart(widths[column] ?? 0)).join('  ')),
		scoreLegend,
		...(lanes.some(({score}) => score.isInflated) ? [inflated] : []),
	];
}
