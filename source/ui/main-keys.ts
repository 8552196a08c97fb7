import {laneNames, type DisplayMode} from '../session/events.js';
import type {Surroundings} from './context.js';
import {adviceFor, endingKey, stepControl} from './values.js';

function mark(kind: 'cut_off' | 'too_slow', {model, wording}: Surroundings): void {
	model.mark(kind);
	model.say(model.stream.lastEnd ? `${adviceFor(model, wording).text} (a)` : wording.nothingToMark);
}

function applyAdvice({model, wording}: Surroundings): void {
	const {changes, reason} = adviceFor(model, wording);
	if (changes) model.change(changes);
	model.say(reason);
}

function toggleDisplay(mode: DisplayMode, {model, wording}: Surroundings): void {
	if (model.display && (model.display.url || mode === 'blank'))
		model.send({type: 'display', mode: model.display.mode === mode ? 'live' : mode});
	else model.say(wording.noDisplay);
}

function copyLane({model, wording}: Surroundings): void {
	if (model.streams.length > 1) return model.say(wording.lanes.oneInputOnly, 'warning');
	if (model.lanes.length === laneNames.length) return model.say(wording.lanes.noMore, 'warning');
	model.say(wording.lanes.added);
	model.sendToLane({type: 'copy_lane'});
}

function removeLane({model, wording}: Surroundings): void {
	if (model.lane === model.main) model.say(wording.lanes.mainStays);
	else model.sendToLane({type: 'remove_lane'});
}

function promoteLane({model, wording}: Surroundings): void {
	if (model.lane === model.main) return model.say(wording.lanes.isMain);
	model.say(wording.lanes.promoted(model.lane.name));
	model.sendToLane({type: 'promote_lane'});
}

export function quit({model, detach, abort}: Surroundings): void {
	if (detach) detach();
	else if (model.isStopping) abort();
	else model.send({type: 'stop'});
}

function stopForEveryone(surroundings: Surroundings): void {
	const {model, wording, detach} = surroundings;
	if (detach && model.notice?.message !== wording.confirmStop) model.say(wording.confirmStop, 'warning');
	else model.send({type: 'stop'});
}

/** The keys that act at once, without opening a panel. */
export const mainKeys = new Map<string, (surroundings: Surroundings) => void>([
	['left', ({model}) => stepControl(model, endingKey(model.settings), -1)],
	['right', ({model}) => stepControl(model, endingKey(model.settings), 1)],
	['-', ({model}) => stepControl(model, 'maxDelaySeconds', -1)],
	['+', ({model}) => stepControl(model, 'maxDelaySeconds', 1)],
	['=', ({model}) => stepControl(model, 'maxDelaySeconds', 1)],
	[
		' ',
		({model}) =>
			model.send({type: model.streams.some(({status}) => status?.state === 'paused') ? 'resume_input' : 'pause_input'}),
	],
	['f', ({model}) => model.sendToLane({type: 'force_end', stream: model.stream.name})],
	['enter', ({model}) => model.stream.status?.input === '' && model.send({type: 'demo'})],
	['tab', ({model}) => model.focusNext()],
	['n', copyLane],
	['x', removeLane],
	['A', promoteLane],
	['c', surroundings => mark('cut_off', surroundings)],
	['t', surroundings => mark('too_slow', surroundings)],
	['a', applyAdvice],
	['r', ({model}) => model.sendToLane({type: 'replay', stream: model.stream.name})],
	['u', ({model, wording}) => (model.desk ? model.send({type: 'undo'}) : model.say(wording.desk.missing, 'warning'))],
	['h', surroundings => toggleDisplay('rehearsal', surroundings)],
	['b', surroundings => toggleDisplay('blank', surroundings)],
	// Unlike Ctrl-C, a second q does not give up on the last words.
	['q', surroundings => !surroundings.model.isStopping && quit(surroundings)],
	['Q', stopForEveryone],
]);
