import type {ReactElement} from 'react';
import {silentDb} from '../../audio/frame.js';
import {clamp} from '../../common/numbers.js';
import {useSurroundings} from '../context.js';
import type {StreamView} from '../model/stream-view.js';
import {
	accent,
	bad,
	bold,
	cell,
	dim,
	good,
	plain,
	space,
	textWidth,
	warn,
	type Line,
	type Span,
} from '../screen/spans.js';
import type {Wording} from '../wording/english.js';
import {Rows} from './rows.js';

const floorDb = -60;
const hotDb = -12;
const stateCells = 13;
const readingCells = 10;
// At most one cell for each decibel. A longer bar would say no more, and it is redrawn ten times a second.
const maxBarCells = -floorDb;

/** `ignoreLineDb` is drawn over whatever else is in its cell. */
export function levelBar(levelDb: number, peakDb: number, cells: number, ignoreLineDb?: number): Line {
	const position = (db: number) => Math.round(clamp(1 - db / floorDb, 0, 1) * cells);
	const [filled = 0, hot = 0, peak = 0] = [levelDb, hotDb, peakDb].map(position);
	const line = ignoreLineDb === undefined ? -1 : Math.min(cells - 1, position(ignoreLineDb));
	const bar: Line = [];
	for (let index = 0; index < cells; index++) {
		const level = index < filled ? (index < hot ? good : warn)('━') : index === peak - 1 ? bold('┃') : dim('·');
		const span = index === line ? accent('╎') : level;
		const last = bar.at(-1);
		if (last?.tone === span.tone) last.text += span.text;
		else bar.push(span);
	}

	return bar;
}

function stateOf({status, level, isClipping}: StreamView, wording: Wording): Span {
	if (status?.state === 'no_input' || status?.state === 'failed') return warn(wording.states[status.state]);
	if (isClipping) return bad(`● ${wording.clipping}`);
	if (level?.isSpeech) return good(`● ${wording.speech}`);
	if (level?.isIgnored) return warn(`○ ${wording.ignored}`);
	return level?.wait ? accent(`○ ${level.wait.elapsedSeconds.toFixed(1)} s`) : dim(`○ ${wording.quiet}`);
}

export function Meters({width, streams}: {width: number; streams: StreamView[]}): ReactElement {
	const {model, wording} = useSurroundings();
	const nameOf = ({name, status}: StreamView) =>
		model.lane.transcript.names.labelOf({stream: name}) || status?.input || '-';
	const nameCells = clamp(Math.max(...streams.map(stream => textWidth(nameOf(stream)))), 7, Math.floor(width / 4));
	const hasSeveral = model.streams.length > 1;
	const lines = streams.map(stream => {
		const {levelDb = silentDb} = stream.level ?? {};
		const name = [
			...(hasSeveral ? [accent(stream === model.stream ? '› ' : '  ')] : []),
			...cell([plain(nameOf(stream))], nameCells),
			space(2),
		];
		const cells = Math.min(maxBarCells, width - nameCells - (hasSeveral ? 4 : 2) - readingCells - 2 - stateCells);
		const reading = `${levelDb <= silentDb ? '-inf' : levelDb} dBFS`.padStart(readingCells);
		return [
			...name,
			...levelBar(levelDb, stream.level ? stream.peakDb : silentDb, cells, stream.level?.ignoreLineDb),
			dim(reading),
			space(2),
			stateOf(stream, wording),
		];
	});
	return <Rows width={width} lines={lines} />;
}
