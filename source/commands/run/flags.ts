import {formatLimits} from '../../audio/convert.js';
import {formats} from '../../outputs/formatter.js';
import {grouped, type Flags, type Values} from '../arguments.js';
import {compareFlag} from '../compare-flag.js';
import {settingsFlags} from '../settings-flags.js';
import {nameFlag, traceFlag, translationFlags, uiLanguageFlag} from '../shared-flags.js';

const {minRateHz, maxRateHz, maxChannels} = formatLimits;

export const runFlags = {
	...grouped('Input', {
		demo: {type: 'switch', help: 'Transcribe the bundled sample'},
		device: {
			type: 'text',
			value: '[LABEL=]NAME',
			isRepeatable: true,
			help: 'Part of an input’s name, its id, or system',
		},
		channel: {
			type: 'text',
			value: '[LABEL=]N',
			isRepeatable: true,
			help: 'Take one channel, from 1; with labels, each is an input',
		},
		'keep-crosstalk': {type: 'switch', help: 'Caption a voice on every input that hears it'},
		track: {
			type: 'number',
			value: 'N',
			min: 1,
			max: 100,
			isInteger: true,
			help: 'Take this audio track, counted from 1',
		},
		rate: {
			type: 'number',
			value: 'HZ',
			min: minRateHz,
			max: maxRateHz,
			isInteger: true,
			help: 'Rate of raw samples on stdin (default: 16000)',
		},
		channels: {
			type: 'number',
			value: 'N',
			min: 1,
			max: maxChannels,
			isInteger: true,
			help: 'Channels of raw samples on stdin (default: 1)',
		},
		speed: {type: 'number', value: 'N', min: 0.1, max: 100, help: 'Pace a recording; 1 is real time'},
	}),
	...settingsFlags,
	...grouped('Lanes', compareFlag),
	...grouped('Output', {
		format: {type: 'choice', choices: formats, help: 'Write this to stdout, with no console'},
		partials: {type: 'switch', help: 'Include partials, and treat a file as if live'},
		replace: {type: 'text', value: 'FILE', help: 'Correct names and mask words'},
		triggers: {type: 'text', value: 'FILE', help: 'Act on phrases, as a YAML file says'},
	}),
	...grouped('Translation', translationFlags),
	...grouped('Audience', {
		display: {type: 'switch', help: 'Serve the audience page'},
		'display-port': {
			type: 'number',
			value: 'PORT',
			min: 0,
			max: 65_535,
			isInteger: true,
			help: 'Its port (default: 7860; 0 for any)',
		},
		'display-host': {type: 'text', value: 'ADDRESS', help: 'Open it to the room, behind a secret link'},
		'display-url': {type: 'text', value: 'URL', help: 'Its public address behind a proxy, for the link and QR code'},
		'display-history': {
			type: 'number',
			value: 'MINUTES',
			min: 0,
			max: 240,
			help: 'How far back readers can scroll (default: 30; 0 for none)',
		},
		'caption-file': {type: 'text', value: 'PATH', help: 'Keep the last two rows in a text file'},
		'caption-width': {
			type: 'number',
			value: 'N',
			min: 0,
			max: 500,
			isInteger: true,
			help: 'Columns there and in an OBS text source (default: 42; 0 for any)',
		},
		send: {
			type: 'text',
			value: 'TARGET[=URL]',
			isRepeatable: true,
			help: 'zoom, teams, youtube or obs; see `livecap send --help`',
		},
		'youtube-offset': {type: 'number', value: 'S', min: -30, max: 30, help: 'Show YouTube’s captions this much later'},
	}),
	...grouped('Saving', {
		save: {type: 'switch', help: 'Keep a journal (default for devices; --no-save)'},
		record: {type: 'switch', help: 'Keep the audio too'},
		...traceFlag,
	}),
	...grouped('Background and console', {
		background: {type: 'switch', help: 'Run in a process of its own, and attach to it'},
		daemon: {type: 'switch', help: 'Run with no console, for a service manager; attach to it later'},
		...nameFlag,
		...uiLanguageFlag,
	}),
} as const satisfies Flags;

export type RunFlags = Values<typeof runFlags>;
