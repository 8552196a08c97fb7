import type {ReactElement} from 'react';
import {clamp, mean} from '../../common/numbers.js';
import {endingThreshold} from '../../providers/settings.js';
import {middleOf, textOf} from '../../text/words.js';
import {earnedWaitSeconds} from '../../turns/smart-wait.js';
import {endsAtThreshold} from '../../turns/thresholds.js';
import type {Pause, TurnRule} from '../../turns/turn-judge.js';
import {histogram, splitUtterances, type Split} from '../../turns/what-if.js';
import {useSurroundings, type PanelProps} from '../context.js';
import {accent, bold, dim, good, plain, rule, warn, wrap, type Line} from '../screen/spans.js';
import {adviceFor, formatTrigger} from '../values.js';
import {Rows} from '../views/rows.js';
import {endMark, timed} from '../views/transcript-lines.js';

const binSeconds = 0.05;
const eighths = ' ▁▂▃▄▅▆▇█';
const maxWordsShown = 400;
const maxSoundsShown = 24;
const soundRows = 2;
const shownThresholds = [0.5, 0.6, 0.7, 0.8, 0.9];
const labelCells = 13;
const figureCells = 6;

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

function splitLines(
	splits: Array<Pick<Split, 'words'> & {pause?: {seconds: number}}>,
	width: number,
	height: number,
): Line[] {
	const lines: Line[] = [];
	for (const {words, pause} of splits.toReversed()) {
		if (lines.length >= height) break;
		const text = [plain(textOf(words.slice(-maxWordsShown))), ...(pause ? endMark(pause.seconds) : [])];
		lines.unshift(...timed(words[0]?.start ?? 0, [text], width));
	}

	return height > 0 ? lines.slice(-height) : [];
}

/** For a model that ends turns by its own confidence. Each `◆` here shows its wait. */
function ThresholdWhatIf({width, height, threshold}: PanelProps & {threshold: number}): ReactElement {
	const {model, wording} = useSurroundings();
	const {confidences, words} = model.stream;
	const {eagerEotThreshold: eager} = model.settings;
	const columns = [...new Set([...shownThresholds, threshold, eager ?? threshold])]
		.sort((a, b) => a - b)
		.map(value => {
			const waits = endsAtThreshold(confidences, value).map(({at, lastWordEnd}) => at - lastWordEnd);
			return {value, cells: [value.toFixed(2), String(waits.length), mean(waits)?.toFixed(2) ?? '-']};
		});
	const table = [wording.flux.shortThreshold, wording.flux.ends, wording.flux.wait].map((label, row): Line => [
		dim(label.padEnd(labelCells)),
		...columns.map(({value, cells}) =>
			(value === threshold ? accent : value === eager ? warn : plain)(cells[row]?.padStart(figureCells) ?? ''),
		),
	]);
	let fromSeconds = (confidences[0]?.lastWordEnd ?? Infinity) - 1;
	const splits = [...endsAtThreshold(confidences, threshold), undefined].flatMap(end => {
		const own = words.filter(word => middleOf(word) > fromSeconds && middleOf(word) <= (end?.lastWordEnd ?? Infinity));
		fromSeconds = end?.lastWordEnd ?? Infinity;
		return own.length > 0 ? {words: own, pause: end && {seconds: end.at - end.lastWordEnd}} : [];
	});
	const advice = adviceFor(model, wording);
	const eagerNote = eager === undefined ? [] : [warn(`${wording.flux.eager} ${eager.toFixed(2)}`)];
	const top = [
		rule([bold(wording.whatIf)], width, [warn(wording.flux.estimate)]),
		...table,
		...wrap([(advice.changes ? good : dim)(advice.text)], width),
		rule([bold(wording.wouldSplit(splits.length, threshold.toFixed(2)))], width, eagerNote),
	];
	return <Rows width={width} height={height} lines={[...top, ...splitLines(splits, width, height - top.length)]} />;
}

export function WhatIfPane(props: PanelProps): ReactElement {
	const threshold = endingThreshold(useSurroundings().model.settings);
	return threshold === undefined ? <TriggerWhatIf {...props} /> : <ThresholdWhatIf {...props} threshold={threshold} />;
}

function TriggerWhatIf({width, height}: PanelProps): ReactElement {
	const {model, wording} = useSurroundings();
	const {pauses, words} = model.stream;
	const {silenceTriggerSeconds: triggerSeconds, turnMode: mode, provider} = model.settings;
	const splits = splitUtterances(words, pauses, model.settings);
	const advice = adviceFor(model, wording);

	const caveat =
		provider === 'local' && mode === 'silence' ? dim(wording.pauses(pauses.length)) : warn(wording.estimate);
	const top = [
		rule([bold(wording.whatIf)], width, [caveat]),
		...histogramLines(pauses, triggerSeconds, width, clamp(Math.floor(height / 5), 2, 6)),
		...wrap([(advice.changes ? good : dim)(advice.text)], width),
		...soundLines(pauses, model.settings, wording.soundHeading, width),
		rule([bold(wording.wouldSplit(splits.length, formatTrigger(triggerSeconds, wording)))], width),
	];
	return <Rows width={width} height={height} lines={[...top, ...splitLines(splits, width, height - top.length)]} />;
}
