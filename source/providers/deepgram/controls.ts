import {
	fallback,
	ignoreBelow,
	maxDelay,
	maxSpeakers,
	region,
	silenceTrigger,
	smartControls,
	speakers,
	speakerSensitivity,
	turnMode,
	type Control,
} from '../settings.js';
import {isFlux} from './models.js';

const threshold = {kind: 'number', step: 0.05, unit: '', applies: 'now'} as const;

const fluxControls: Control[] = [
	{
		...threshold,
		key: 'eotThreshold',
		flag: 'eot-threshold',
		vendorName: 'eot_threshold',
		min: 0.5,
		max: 1,
		default: 0.7,
		help: {
			en: 'How sure Flux must be to end a turn; 1 is never',
			fr: 'Certitude requise pour que Flux finisse le tour ; 1 : jamais',
		},
	},
	{
		...threshold,
		key: 'eagerEotThreshold',
		flag: 'eager-eot-threshold',
		vendorName: 'eager_eot_threshold',
		min: 0.3,
		max: 0.9,
		firstValue: 0.5,
		help: {
			en: 'How sure it must be to say early that a turn may be over',
			fr: 'Certitude requise pour annoncer tôt une fin probable',
		},
	},
	{
		key: 'eotTimeoutMs',
		flag: 'eot-timeout',
		vendorName: 'eot_timeout_ms',
		kind: 'number',
		min: 500,
		max: 60_000,
		step: 250,
		unit: 'ms',
		default: 5000,
		isInteger: true,
		applies: 'now',
		help: {en: 'Silence that ends the turn however unsure it is', fr: 'Silence qui clôt le tour même sans certitude'},
	},
	silenceTrigger,
	turnMode,
];

// Nova's silences are fixed when a connection opens, and smart mode turns them off.
const novaControls: Control[] = [
	{...silenceTrigger, vendorName: 'endpointing', applies: 'next_leg'},
	{...turnMode, applies: 'next_leg'},
];

export const controlsOfModel = (model: string): Control[] => [
	...(isFlux(model) ? fluxControls : novaControls),
	// Nova's own finals come within about this long, so by default livecap settles none of its words early.
	{...maxDelay, default: 5},
	ignoreBelow,
	isFlux(model) ? speakers : {...speakers, vendorName: 'diarize_model'},
	{...maxSpeakers, vendorName: undefined},
	speakerSensitivity,
	{...region, default: 'global'},
	fallback,
	...smartControls,
];
