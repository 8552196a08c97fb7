import type {ReactElement} from 'react';
import {outOfLane, type LaneEvent, type SessionEvent} from '../../session/events.js';
import {labelOf} from '../../session/transcript/names.js';
import {useSurroundings, type PanelProps} from '../context.js';
import {accent, cell, dim, plain, wrap, type Line} from '../screen/spans.js';
import {formatTrigger} from '../values.js';
import {noticeTones} from '../views/footer.js';
import {endMark, timed} from '../views/transcript-lines.js';
import type {Wording} from '../wording/english.js';
import {ScrollPane} from './scroll-pane.js';

const keyCells = 7;
const helpColumnCells = 29;

const logCache = new WeakMap<SessionEvent, {width: number; lines: Line[]}>();

function describe(event: LaneEvent, wording: Wording): Line {
	if (event.type === 'notice')
		return [{text: event.message, tone: event.level === 'info' ? 'plain' : noticeTones[event.level]}];
	if (event.type === 'answer') return [plain([event.outcome.message, event.outcome.caveat].filter(Boolean).join(' '))];
	const label = labelOf(event) && `${labelOf(event)}: `;
	if (event.type === 'status')
		return [dim(label + [wording.states[event.state], event.input, event.provider].filter(Boolean).join(' · '))];
	if (event.type === 'end_of_utterance') {
		return [
			dim(`${label}${wording.delays.end} ${event.utterance + 1}`),
			...endMark(event.at - event.end, wording.reasons[event.reason]),
		];
	}

	if (event.type !== 'settings') return [];
	const {provider, model, silenceTriggerSeconds, maxDelaySeconds, turnMode} = event.settings;
	const trigger = `${wording.shortTrigger} ${formatTrigger(silenceTriggerSeconds, wording)}`;
	return [dim([provider, model, trigger, `${wording.maxDelay} ${maxDelaySeconds} s`, turnMode].join(' · '))];
}

export function LogPane(props: PanelProps): ReactElement {
	const {model, wording} = useSurroundings();
	const {width} = props;
	const lines = model.log.flatMap(event => {
		if (logCache.get(event)?.width !== width) {
			const lane = dim(event.type === 'compared' ? `${event.lane}: ` : '');
			logCache.set(event, {
				width,
				lines: timed(event.at, [[lane, ...describe(outOfLane(event).event, wording)]], width),
			});
		}

		return logCache.get(event)?.lines ?? [];
	});
	return <ScrollPane {...props} title={wording.log} lines={lines} followsEnd />;
}

export function HelpPane(props: PanelProps): ReactElement {
	const {wording} = useSurroundings();
	const columns = props.width >= 96 ? 3 : 2;
	const columnCells = Math.max(helpColumnCells, Math.min(38, Math.floor(props.width / columns)));
	const rows = Math.ceil(wording.keys.length / columns);
	const lines = Array.from({length: rows}, (_, row) =>
		wording.keys
			.filter((_key, index) => index % rows === row)
			.flatMap(([key, action]) => cell([accent(key.padEnd(keyCells)), plain(action)], columnCells)),
	);
	return <ScrollPane {...props} title={wording.help} lines={lines} />;
}

export function ReplayPane(props: PanelProps): ReactElement {
	const {model, wording} = useSurroundings();
	const {isDone = false, utterances = []} = model.lane.replay ?? {};
	const lines = utterances.flatMap(text => wrap([plain(text), accent('\u00A0◆')], props.width));
	const aside = [dim(isDone ? wording.utterances(utterances.length) : wording.replaying)];
	return <ScrollPane {...props} title={wording.replay} aside={aside} lines={lines} followsEnd />;
}
