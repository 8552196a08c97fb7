// One JSON object a line. The session sends a greeting, its history, `caught_up`, then events; a client sends commands.
// On Windows the client speaks first: see token.ts.
import {asObject, isNumber, isObject, isString, parseObject, type JsonObject} from '../common/json.js';
import {fixScopes, type Command, type OperatorCommand} from '../session/commands.js';
import {laneNames} from '../session/events.js';
import {jsonLine} from '../text/printable.js';

export const protocolVersion = 1;

export type Greeting = {type: 'hello'; version: number; room?: string; pid: number; startedAt: string};

export const caughtUp = {type: 'caught_up'};

// A running session can be from an earlier release than the console that attaches, so these names never change.
const namesOnSocket: Partial<Record<Command['type'], string>> = {pause_input: 'pause', resume_input: 'resume'};

export const commandLine = (command: Command): string =>
	jsonLine({...command, type: namesOnSocket[command.type] ?? command.type});

const isOptionalText = (value: unknown) => value === undefined || typeof value === 'string';

function parseOperatorCommand(command: JsonObject): OperatorCommand | undefined {
	const {type, requestId, heard, written, text, from, to, kind, address, name} = command;
	if (!isOptionalText(requestId)) return undefined;
	switch (type) {
		case 'fix': {
			const scope = fixScopes.find(known => known === command['scope']);
			const {stream, ids} = asObject(command['picked']);
			const picked = isString(stream) && Array.isArray(ids) && ids.every(isNumber) ? {stream, ids} : undefined;
			return scope && isString(heard) && isString(written)
				? {type, requestId, heard, written, scope, picked}
				: undefined;
		}

		case 'undo':
		case 'unblank':
			return {type, requestId};
		case 'say':
			return isString(text) ? {type, requestId, text} : undefined;
		case 'blank':
			return isOptionalText(text) ? {type, requestId, text} : undefined;
		case 'rename':
			return isString(from) && isString(to) ? {type, requestId, from, to} : undefined;
		case 'send':
			return isString(kind) && isString(address) ? {type, requestId, kind, address} : undefined;
		case 'unsend':
			return isString(name) ? {type, requestId, name} : undefined;
		default:
			return undefined;
	}
}

export function parseCommand(line: string): Command | undefined {
	const command = parseObject(line) ?? {};
	const {type, stream, query, changes, mode, style} = command;
	if (!isOptionalText(stream)) return undefined;
	const lane = laneNames.find(name => name === command['lane']);
	if (command['lane'] !== undefined && !lane) return undefined;
	switch (type) {
		case 'settings':
			return isObject(changes) ? {type, changes, lane} : undefined;
		case 'device':
			return typeof query === 'string' ? {type, query, stream} : undefined;
		case 'demo':
		case 'force_end':
		case 'replay':
			return {type, stream, lane};
		case 'mark': {
			const {utterance, kind, speechEnd, waitSeconds} = command;
			if (kind !== 'cut_off' && kind !== 'too_slow') return undefined;
			const isValid = isNumber(utterance) && isNumber(speechEnd) && isNumber(waitSeconds);
			return isValid ? {type, stream, lane, utterance, kind, speechEnd, waitSeconds} : undefined;
		}

		case 'revise': {
			const {replaces, text, speaker} = command;
			const isValid =
				Array.isArray(replaces) && replaces.every(isNumber) && isOptionalText(text) && isOptionalText(speaker);
			return isValid ? {type, stream, lane, replaces, text, speaker} : undefined;
		}

		case 'retry':
		case 'copy_lane':
		case 'remove_lane':
		case 'promote_lane':
			return {type, lane};
		case 'pause':
			return {type: 'pause_input'};
		case 'resume':
			return {type: 'resume_input'};
		case 'stop':
			return {type};
		case 'display':
			if (mode !== undefined && mode !== 'live' && mode !== 'blank' && mode !== 'rehearsal') return undefined;
			return {
				type,
				mode,
				style: style === undefined ? undefined : (asObject(style) as Record<string, string | number>),
			};
		default:
			return parseOperatorCommand(command);
	}
}
