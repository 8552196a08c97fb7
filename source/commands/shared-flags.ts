import {formatLimits} from '../audio/convert.js';
import type {Flags} from './arguments.js';

export const defaultDisplayPort = 7860;
export const defaultServePort = 8080;

export const jsonFlag = {json: {type: 'switch', help: 'Print JSON'}} as const satisfies Flags;

export const nameFlag = {
	name: {type: 'text', value: 'ROOM', help: 'Tells sessions apart'},
} as const satisfies Flags;

export const uiLanguageFlag = {
	'ui-language': {type: 'choice', choices: ['en', 'fr'], help: 'The console’s language (default: the locale’s)'},
} as const satisfies Flags;

export const translationFlags = {
	translate: {type: 'text', value: 'CODE,...', help: 'Translate into these languages, up to five'},
	'translate-url': {type: 'text', value: 'URL', help: 'An OpenAI-compatible endpoint (default: Ollama’s)'},
	'translate-model': {type: 'text', value: 'NAME', help: 'The translator’s model (default: qwen2.5:3b)'},
} as const satisfies Flags;

export const traceFlag = {
	trace: {type: 'text', value: 'FILE', help: 'Write each message to and from a cloud service, without keys or audio'},
} as const satisfies Flags;

export const channelFlag = {
	channel: {
		type: 'number',
		value: 'N',
		min: 1,
		max: formatLimits.maxChannels,
		isInteger: true,
		help: 'Take one channel, counted from 1',
	},
} as const satisfies Flags;
