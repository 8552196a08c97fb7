import type {ReactElement} from 'react';
import {useSurroundings, type Size} from '../context.js';
import type {Entry} from '../model/transcript.js';
import {bold, dim, rule, warn, type Line} from '../screen/spans.js';
import {scrollStep, useKeys, useLiveState} from '../use-keys.js';
import {Rows} from './rows.js';
import {linesOf} from './transcript-lines.js';

/** The bottom row on show. It names an entry, so that new text does not move what is being read. */
type Anchor = {id: number; row: number};

type Row = Anchor & {line: Line};

function rowsAround(
	entries: readonly Entry[],
	anchor: Anchor | undefined,
	above: number,
	below: number,
	layOut: (entry: Entry) => Line[],
) {
	const rowsOf = (entry: Entry | undefined): Row[] =>
		entry ? layOut(entry).map((line, row) => ({id: entry.id, row, line})) : [];
	const index = anchor
		? Math.max(
				0,
				entries.findLastIndex(({id}) => id === anchor.id),
			)
		: entries.length - 1;
	const after = rowsOf(entries[index]);
	const before = after.splice(0, (anchor?.row ?? Infinity) + 1);
	for (let earlier = index - 1; earlier >= 0 && before.length < above; earlier--)
		before.unshift(...rowsOf(entries[earlier]));
	for (let later = index + 1; later < entries.length && after.length < below; later++)
		after.push(...rowsOf(entries[later]));
	return {before, after};
}

export function TranscriptPane({width, height}: Size): ReactElement {
	const {model, wording} = useSurroundings();
	const {entries} = model.transcript;
	const [anchor, setAnchor] = useLiveState<Anchor | undefined>(undefined);
	const pageRows = height - 1;
	const layOut = (entry: Entry) => linesOf(entry, width, wording);

	useKeys(key => {
		const step = scrollStep(key, pageRows);
		if (step === 0) return;
		if (step === Infinity) return setAnchor(undefined);
		const from = step === -Infinity ? {id: entries[0]?.id ?? 0, row: 0} : anchor.current;
		const {before, after} = rowsAround(entries, from, 2 * pageRows, pageRows + 1, layOut);
		const rows = [...before, ...after];
		const bottom = Math.max(pageRows - 1, before.length - 1 + step);
		setAnchor(bottom >= rows.length - 1 ? undefined : rows[bottom]);
	});

	const shown = rowsAround(entries, anchor.current, pageRows, 0, layOut)
		.before.slice(-pageRows)
		.map(({line}) => line);
	const title = rule([bold(wording.transcript)], width, anchor.current ? [warn(wording.scrolled)] : []);
	const isListening = model.stream.status?.state === 'listening';
	return (
		<Rows
			width={width}
			height={height}
			lines={[title, ...(shown.length === 0 && isListening ? [[dim(wording.speakNow)]] : shown)]}
		/>
	);
}
