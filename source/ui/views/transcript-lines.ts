import {formatDuration} from '../../common/numbers.js';
import type {Entry} from '../model/entries.js';
import {accent, bold, dim, plain, space, warn, wrap, type Line} from '../screen/spans.js';
import type {Wording} from '../wording/english.js';

const maxTextCells = 110;

const cache = new WeakMap<Entry, {width: number; lines: Line[]}>();

/** Text under a gutter that holds its start time. */
export function timed(startSeconds: number, paragraphs: Line[], width: number): Line[] {
	const time = `${formatDuration(startSeconds)}  `;
	const lines = paragraphs.flatMap(paragraph => wrap(paragraph, Math.min(maxTextCells, width - time.length)));
	return lines.map((line, index) => [index === 0 ? dim(time) : space(time.length), ...line]);
}

/** No-break spaces keep the mark in one piece. */
export const endMark = (seconds: number, note = ''): Line => [
	accent(' ◆'),
	dim(` ${seconds.toFixed(2)} s${note && ` ${note}`}`.replaceAll(' ', '\u00A0')),
];

function spokenIn({label, text, highlights}: Entry): Line {
	const marked = highlights.flatMap(({from, to, tone}, index) => [
		plain(text.slice(highlights[index - 1]?.to ?? 0, from)),
		{text: text.slice(from, to), tone},
	]);
	return [...(label ? [bold(`${label}: `)] : []), ...marked, plain(text.slice(highlights.at(-1)?.to ?? 0))];
}

/** A partial, running on from the utterance that is still open, if one is. */
export function linesWithPartial(
	open: Entry | undefined,
	partial: string,
	startSeconds: number,
	width: number,
): Line[] {
	const spoken = open ? [...spokenIn(open), accent(` ${partial}`)] : [accent(partial)];
	return timed(open?.start ?? startSeconds, [spoken], width);
}

function layOut(entry: Entry, width: number, wording: Wording): Line[] {
	const {start, translations, end} = entry;
	if (entry.isSwap) return timed(start, [[warn(wording.lanes.swapped)]], width);
	if (entry.isMessage) return timed(start, [[warn(`[${wording.desk.operator}] `), plain(entry.text)]], width);
	const spoken = spokenIn(entry);
	if (end) spoken.push(...endMark(end.waitSeconds, end.reason === 'silence' ? '' : wording.reasons[end.reason]));
	if (end?.mark) spoken.push(warn(` ${wording.marks[end.mark].replaceAll(' ', '\u00A0')}`));
	return timed(start, [spoken, ...translations.map(text => [accent(text)])], width);
}

export function linesOf(entry: Entry, width: number, wording: Wording): Line[] {
	const cached = cache.get(entry);
	if (cached?.width === width) return cached.lines;
	const lines = layOut(entry, width, wording);
	cache.set(entry, {width, lines});
	return lines;
}
