import {info, type Notice} from '../../common/notice.js';
import {formatDuration, round} from '../../common/numbers.js';
import {overlapSeconds, type Span} from '../../text/words.js';
import type {AudioWindow} from './audio-window.js';

const shortestWordSeconds = 0.25;
// Between two words, less than this may be a breath, or a word that is drawn out.
const shortestInnerHoleSeconds = 0.6;
// The model may rightly leave the last moments of unfinished audio for the next reading.
const unfinishedSeconds = 1;
const longestRepeatSeconds = 2;

/** The speech after `fromSeconds` that none of the words covers, where it is long enough to hold one. */
export function unreadSpans(
	audio: AudioWindow,
	fromSeconds: number,
	words: readonly Span[],
	isComplete: boolean,
): Span[] {
	const holes: Span[] = [];
	const edges = [{start: 0, end: fromSeconds}, ...words, {start: Infinity, end: Infinity}];
	const {speech} = audio;
	for (const [index, {end: start}] of edges.slice(0, -1).entries()) {
		const end = edges[index + 1]?.start ?? start;
		const pieces = speech.flatMap(span => {
			const piece = {start: Math.max(start, span.start), end: Math.min(end, span.end)};
			const isWhole = piece.start === span.start && piece.end === span.end;
			return piece.end - piece.start >= (isWhole ? shortestWordSeconds : shortestInnerHoleSeconds) ? [piece] : [];
		});
		const hole = {start: pieces[0]?.start ?? 0, end: pieces.at(-1)?.end ?? 0};
		const isYoung = !isComplete && end === Infinity && overlapSeconds(pieces, hole) < unfinishedSeconds;
		if (pieces.length > 0 && !isYoung) holes.push(hole);
	}

	return holes;
}

/** The pauses around short stretches of speech of like length, which may be one thing said again. */
export function repeatCuts(audio: AudioWindow): number[] {
	const {speech} = audio;
	const isTwinOfNext = speech.map((span, index) => {
		const lengths = [span, speech[index + 1]].map(each => (each ? each.end - each.start : 0));
		const [shorter, longer] = [Math.min(...lengths), Math.max(...lengths)];
		return shorter >= shortestWordSeconds && longer <= longestRepeatSeconds && longer <= 1.5 * shorter;
	});
	return speech.slice(1).flatMap(({start}, index) => {
		const isByTwin = isTwinOfNext.slice(Math.max(0, index - 1), index + 2).includes(true);
		return isByTwin ? [audio.bestCut({start: Math.max(speech[index]?.end ?? 0, start - 0.3), end: start - 0.1})] : [];
	});
}

export function unreadNotice({start, end}: Span): Notice {
	const message = `At ${formatDuration(start)}, ${(end - start).toFixed(1)} s sounded like speech, but the model could not read it.`;
	return {...info('unread_speech', message), start: round(start), end: round(end)};
}
