import type {ReactElement} from 'react';
import type {NoticeCode} from '../../common/notice-codes.js';
import {clamp} from '../../common/numbers.js';
import {endingThreshold} from '../../providers/settings.js';
import {mainLane, outOfLane} from '../../session/events.js';
import {useSurroundings} from '../context.js';
import type {ConsoleModel, Fetching, LaneNotice} from '../model/console-model.js';
import {shortName} from '../model/model-choice.js';
import {accent, bar, bold, dim, lineWidth, plain, space, warn, wrapWithin, type Line} from '../screen/spans.js';
import {formatTrigger} from '../values.js';
import type {Wording} from '../wording/english.js';
import {Rows} from './rows.js';

export type Hints = Wording['keys'];

const maxBarCells = 30;

export const noticeTones = {info: 'dim', warning: 'warn', error: 'bad'} as const;

/** A lane's missing model can be pulled from here, which the session's own message cannot know. */
function missingModelText({message, lane = mainLane}: LaneNotice, model: ConsoleModel, wording: Wording) {
	const name = model.lanes.find(each => each.name === lane)?.settings.model;
	const isMissing = name !== undefined && message.endsWith(`livecap models pull ${name}`);
	return isMissing ? wording.modelPicker.missing(name, lane === model.lane.name) : undefined;
}

function noticeLine(notice: LaneNotice, model: ConsoleModel, wording: Wording): Line {
	const {level, code, message, outcome, lane = mainLane} = notice;
	const done = outcome && [wording.desk.done(outcome), outcome.caveat].filter(Boolean).join(' ');
	const text = done ?? missingModelText(notice, model, wording) ?? wording.notices[code as NoticeCode] ?? message;
	const lead = (level === 'info' ? '' : '! ') + (lane === mainLane ? '' : `${wording.lanes.lane} ${lane}: `);
	return [{text: lead + text, tone: noticeTones[level]}];
}

function message(model: ConsoleModel, wording: Wording): Line {
	const {notice, stream, log} = model;
	if (model.isStopping) return [warn(wording.stopping)];
	const {state, input} = stream.status ?? {};
	if (state === 'no_input' && !input) return [warn(wording.noInput)];
	if (notice) return noticeLine(notice, model, wording);
	if (state === 'ended') return [dim(wording.finished)];
	// While something is wrong, its cause stays on screen.
	const isWrong = state === 'failed' || state === 'no_input';
	const isCause = ({lane, event}: ReturnType<typeof outOfLane>) =>
		event.type === 'notice' && event.level !== 'info' && (state === 'no_input' || lane === model.lane.name);
	const cause = isWrong ? log.map(outOfLane).findLast(isCause) : undefined;
	if (cause?.event.type === 'notice') return noticeLine({...cause.event, lane: cause.lane}, model, wording);
	const failing = model.targets.find(target => target.state === 'failing');
	if (failing) return [warn(`! ${failing.name}: ${wording.desk.targetState(failing)} (D)`)];
	if (model.fetching) return [];
	if (model.showsModelTip) return [accent(wording.modelPicker.tip)];
	return input === 'demo' && model.lanes.length === 1 ? [dim(wording.lanes.tryInDemo)] : [];
}

function fetchLine({name, step, share}: Fetching, {modelPicker: words}: Wording, width: number): Line {
	const label = plain(`${words.steps[step](shortName(name))} `);
	if (step === 'waiting' || step === 'loading') return [label];
	const figures = [plain(` ${String(Math.floor(100 * share)).padStart(3)}%  `), accent('m x'), dim(` ${words.stop}`)];
	return [label, ...bar(share, clamp(width - lineWidth([label, ...figures]), 0, maxBarCells), 'accent'), ...figures];
}

/** The notice takes a second row when it needs one. A model on its way has a row of its own, and so hides no notice. */
export const messageLines = (model: ConsoleModel, wording: Wording, width: number): Line[] => {
	const notice = message(model, wording);
	const lines = wrapWithin(notice, width, 2);
	return model.fetching ? [...(notice.length > 0 ? lines : []), fetchLine(model.fetching, wording, width)] : lines;
};

/** As many optional hints as fit, then the ones that always show. */
function hintLine(optional: Hints, always: Hints, width: number): Line {
	const line = [...optional, ...always].flatMap(([key, action], index) => [
		space(index && 2),
		accent(key),
		dim(` ${action}`),
	]);
	return lineWidth(line) <= width || optional.length === 0 ? line : hintLine(optional.slice(0, -1), always, width);
}

export function Footer({
	width,
	hints,
	always,
	notice,
}: {
	width: number;
	hints: Hints;
	always: Hints;
	notice: Line[];
}): ReactElement {
	const {model, wording} = useSurroundings();
	const {silenceTriggerSeconds, maxDelaySeconds, turnMode} = model.settings;
	const threshold = endingThreshold(model.settings);
	const [name, brief] =
		threshold === undefined
			? [wording.trigger, wording.shortTrigger]
			: [wording.flux.threshold, wording.flux.shortThreshold];
	const values = [
		accent(model.lanes.length > 1 ? `›${model.lane.name}  ` : ''),
		...[
			accent('←→ '),
			plain(`${width < 76 ? brief : name} `),
			bold(threshold?.toFixed(2) ?? formatTrigger(silenceTriggerSeconds, wording)),
		],
		...[accent('   -+ '), plain(`${wording.maxDelay} `), bold(`${maxDelaySeconds.toFixed(1)} s`)],
		...[plain(`   ${wording.mode} `), bold(threshold === undefined ? turnMode : 'Flux')],
	];
	return <Rows width={width} lines={[...notice, values, hintLine(hints, always, width)]} />;
}
