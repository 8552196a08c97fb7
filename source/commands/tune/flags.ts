import type {Flags, Values} from '../arguments.js';
import {compareFlag} from '../compare-flag.js';
import {runFlags} from '../run/flags.js';
import {settingsFlags} from '../settings-flags.js';
import {channelFlag, jsonFlag} from '../shared-flags.js';

export const tuneFlags = {
	turns: {
		type: 'text',
		value: 'FILE|FOLDER',
		isRepeatable: true,
		help: 'True turns for each recording: JSON, a table, RTTM or Audacity labels',
	},
	...channelFlag,
	'other-channel': {...channelFlag.channel, help: 'The other party, whose answers give the true turns'},
	track: runFlags.track,
	reference: {
		type: 'text',
		value: 'FILE|FOLDER',
		isRepeatable: true,
		help: 'What was said in each recording: text, SRT or WebVTT',
	},
	report: {type: 'text', value: 'FILE.html', help: 'Write a page with charts, and the audio of each cut-off'},
	...jsonFlag,
	demo: runFlags.demo,
	'try-triggers': {type: 'text', value: 'S,S,...', help: 'The triggers to try, such as 0.4,0.7'},
	'try-delays': {type: 'text', value: 'S,S,...', help: 'The max delays to try, or none'},
	yes: {type: 'switch', help: 'Make real-time runs without asking first'},
	fresh: {type: 'switch', help: 'Make them again, even where finished runs are kept'},
	compare: {...compareFlag.compare, help: 'Measure these settings too, up to three times'},
	...settingsFlags,
} as const satisfies Flags;

export type TuneFlags = Values<typeof tuneFlags>;
