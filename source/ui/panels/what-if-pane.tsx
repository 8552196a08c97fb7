import type {ReactElement} from 'react';
import {clamp} from '../../common/numbers.js';
import {textOf} from '../../text/words.js';
import {earnedWaitSeconds} from '../../turns/smart-wait.js';
import type {Pause, TurnRule} from '../../turns/turn-judge.js';
import {histogram, splitUtterances, type Split} from '../../turns/what-if.js';
import {useSurroundings, type PanelProps} from '../context.js';
import {accent, bold, dim, good, plain, rule, warn, wrap, type Line} from '../screen/spans.js';
import {adviceFor, adviceText, formatTrigger} from '../values.js';
import {Rows} from '../views/rows.js';
import {endMark, timed} from '../views/transcript-lines.js';

const binSeconds = 0.05;
const eighths = ' ▁▂▃▄▅▆▇█';
const maxWordsShown = 400;
const maxSoundsShown = 24;
const soundRows = 2;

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

/** The latest pauses that the turn model heard, newest first. One that ends a turn under this rule is marked. */
function soundLines(pauses: readonly Pause[], rule: TurnRule, heading: string, width: number): Line[] {
	if (rule.turnMode !== 'smart' || rule.turnModel === 'none') return [];
	const items = pauses.slice(-maxSoundsShown).flatMap(pause => {
		if (!pause.sound) return [];
		const waitSeconds = earnedWaitSeconds(pause, rule);
		const isEnd = rule.silenceTriggerSeconds > 0 && pause.seconds >= waitSeconds;
		const text = `${pause.seconds.toFixed(2)} ${Math.round(100 * pause.sound.soundProbability)}% ${waitSeconds.toFixed(2)}${isEnd ? '◆' : ''}`;
		return [[dim(' · '), (isEnd ? accent : plain)(text.replaceAll(' ', '\u00A0'))]];
	});
	return items.length > 0
		? wrap([dim(`${heading} `), ...items.reverse().flat().slice(1)], width).slice(0, soundRows)
		: [];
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
	const splits = splitUtterances(words, pauses, model.settings);
	const advice = adviceFor(model);

	const caveat =
		provider === 'local' && mode === 'silence' ? dim(wording.pauses(pauses.length)) : warn(wording.estimate);
	const top = [
		rule([bold(wording.whatIf)], width, [caveat]),
		...histogramLines(pauses, triggerSeconds, width, clamp(Math.floor(height / 5), 2, 6)),
		...wrap([(advice.why === 'too_few' ? dim : good)(adviceText(advice, wording))], width),
		...soundLines(pauses, model.settings, wording.soundHeading, width),
		rule([bold(wording.wouldSplit(splits.length, formatTrigger(triggerSeconds, wording)))], width),
	];
	return <Rows width={width} height={height} lines={[...top, ...splitLines(splits, width, height - top.length)]} />;
}
