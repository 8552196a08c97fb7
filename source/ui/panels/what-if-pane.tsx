import type {ReactElement} from 'react';
import {clamp} from '../../common/numbers.js';
import {textOf} from '../../text/words.js';
import type {Pause} from '../../turns/turn-judge.js';
import {histogram, splitUtterances, type Split} from '../../turns/what-if.js';
import {useSurroundings, type PanelProps} from '../context.js';
import {accent, bold, dim, good, plain, rule, warn, wrap, type Line} from '../screen/spans.js';
import {adviceFor, adviceText, formatTrigger} from '../values.js';
import {Rows} from '../views/rows.js';
import {endMark, timed} from '../views/transcript-lines.js';

const binSeconds = 0.05;
const eighths = ' ▁▂▃▄▅▆▇█';
const maxWordsShown = 400;

/** Pauses to the left of the trigger stay inside an utterance; those to the right end one. */
function histogramLines(pauses: readonly Pause[], triggerSeconds: number, width: number, rows: number): Line[] {
	const binCells = width >= 110 ? 2 : 1;
	const binCount = Math.min(61, Math.floor((width - 6) / binCells));
	const counts = histogram(pauses, binSeconds, binCount);
	// The last bin takes all the long pauses, and must not dwarf the rest.
	const tallest = Math.max(2, ...counts.slice(0, -1));
	const at = (triggerSeconds === 0 ? binCount : Math.min(binCount, Math.round(triggerSeconds / binSeconds))) * binCells;
	const split = (text: string, mark: string): Line => [plain(text.slice(0, at)), warn(mark), accent(text.slice(at))];

	const bars = Array.from({length: rows}, (_, row) => {
		const below = 8 * (rows - 1 - row);
		return split(
			counts
				.map(count => eighths[clamp(Math.ceil((8 * rows * count) / tallest) - below, 0, 8)]?.repeat(binCells))
				.join(''),
			'│',
		);
	});
	let axis = '';
	for (let bin = 0; bin < binCount; bin += 10) {
		axis = axis.padEnd(bin * binCells + (bin * binCells >= at ? 1 : 0), '─') + String(bin * binSeconds);
	}

	return [...bars, [dim(`${axis.padEnd(binCount * binCells + 1, '─')}+ s`)]];
}

function splitLines(splits: Split[], width: number, height: number): Line[] {
	const lines: Line[] = [];
	for (const {words, pause} of splits.toReversed()) {
		if (lines.length >= height) break;
		const text = [plain(textOf(words.slice(-maxWordsShown))), ...(pause ? endMark(pause.seconds) : [])];
		lines.unshift(...timed(words[0]?.start ?? 0, [text], width));
	}

	return height > 0 ? lines.slice(-height) : [];
}

export function WhatIfPane({width, height}: PanelProps): ReactElement {
	const {model, wording} = useSurroundings();
	const {pauses, words} = model.stream;
	const {silenceTriggerSeconds: triggerSeconds, turnMode: mode, provider} = model.settings;
	const splits = splitUtterances(words, pauses, {triggerSeconds, mode});
	const advice = adviceFor(model);

	const caveat =
		provider === 'local' && mode === 'silence' ? dim(wording.pauses(pauses.length)) : warn(wording.estimate);
	const top = [
		rule([bold(wording.whatIf)], width, [caveat]),
		...histogramLines(pauses, triggerSeconds, width, clamp(Math.floor(height / 5), 2, 6)),
		...wrap([(advice.why === 'too_few' ? dim : good)(adviceText(advice, wording))], width),
		rule([bold(wording.wouldSplit(splits.length, formatTrigger(triggerSeconds, wording)))], width),
	];
	return <Rows width={width} height={height} lines={[...top, ...splitLines(splits, width, height - top.length)]} />;
}
