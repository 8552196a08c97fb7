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
import {maxSilenceMs, minSilenceMs, vendorVadThreshold} from './config.js';
import {isPro, modelNamed} from './models.js';

// Pro makes no word final before its turn ends, so a shorter max delay would force an end at every breath.
const proMaxDelaySeconds = 5;

const silence = {kind: 'number', min: minSilenceMs, max: maxSilenceMs, step: 50, unit: 'ms', applies: 'now'} as const;
const share = {kind: 'number', min: 0, max: 1, step: 0.05, unit: '', applies: 'now'} as const;

const minTurnSilence: Control = {
	...silence,
	key: 'minTurnSilenceMs',
	flag: 'min-turn-silence',
	vendorName: 'min_turn_silence',
	firstValue: 400,
	help: {
		en: 'Silence after which a finished thought ends the turn',
		fr: 'Silence après lequel une phrase finie clôt le tour',
	},
};

const maxTurnSilence: Control = {
	...silence,
	key: 'maxTurnSilenceMs',
	flag: 'max-turn-silence',
	vendorName: 'max_turn_silence',
	firstValue: 1300,
	help: {en: 'Silence that ends the turn whatever was said', fr: 'Silence qui clôt le tour quoi qu’il ait été dit'},
};

const vadThreshold = (model: string): Control => ({
	...share,
	key: 'vadThreshold',
	flag: 'vad-threshold',
	vendorName: 'vad_threshold',
	default: vendorVadThreshold({model}),
	// The vendor's pages disagree on whether classic models accept a change on an open connection, so they get a new one.
	applies: isPro(model) ? 'now' : 'next_leg',
	help: {
		en: 'How sure it must be of speech; raise it for noise',
		fr: 'Seuil de détection de la parole ; à monter s’il y a du bruit',
	},
});

const confidenceThreshold: Control = {
	...share,
	key: 'confidenceThreshold',
	flag: 'confidence-threshold',
	vendorName: 'end_of_turn_confidence_threshold',
	default: 0.4,
	help: {
		en: 'How sure it must be to end at the minimum silence',
		fr: 'Certitude requise pour finir au silence minimal',
	},
};

const latencyMode: Control = {
	key: 'latencyMode',
	flag: 'latency-mode',
	vendorName: 'mode',
	kind: 'choice',
	choices: ['min_latency', 'balanced', 'max_accuracy'],
	applies: 'now',
	help: {
		en: 'The vendor’s preset of silences, in place of the trigger',
		fr: 'Préréglage du fournisseur, à la place du seuil de silence',
	},
};

const interruptionDelay: Control = {
	...silence,
	key: 'interruptionDelayMs',
	flag: 'interruption-delay',
	vendorName: 'interruption_delay',
	min: 0,
	max: 1000,
	firstValue: 500,
	isInteger: true,
	help: {
		en: 'Speech before the first partial; the service adds 256 ms',
		fr: 'Parole avant le premier texte provisoire, plus 256 ms',
	},
};

const continuousPartials: Control = {
	key: 'continuousPartials',
	flag: 'continuous-partials',
	vendorName: 'continuous_partials',
	kind: 'switch',
	default: true,
	applies: 'now',
	help: {
		en: 'A partial each second; with --no-, every three',
		fr: 'Un texte provisoire par seconde, sinon toutes les trois',
	},
};

const voiceFocus: Control = {
	key: 'voiceFocus',
	flag: 'voice-focus',
	vendorName: 'voice_focus',
	kind: 'choice',
	choices: ['near-field', 'far-field'],
	applies: 'next_leg',
	help: {
		en: 'The service suppresses other voices, at extra cost',
		fr: 'Le service atténue les autres voix, avec supplément',
	},
};

const prompt: Control = {
	key: 'prompt',
	flag: 'prompt',
	vendorName: 'prompt',
	kind: 'text',
	maxLength: 1750,
	applies: 'now',
	help: {en: 'Tells the model what the audio is about', fr: 'Indique au modèle de quoi il est question'},
};

export const controlsOfModel = (model: string): Control[] => [
	silenceTrigger,
	isPro(model) ? {...maxDelay, default: proMaxDelaySeconds, minInPresets: proMaxDelaySeconds} : maxDelay,
	turnMode,
	minTurnSilence,
	maxTurnSilence,
	vadThreshold(model),
	...(isPro(model) ? [latencyMode, interruptionDelay, continuousPartials, prompt] : [confidenceThreshold]),
	...(modelNamed(model).hasVoiceFocus ? [voiceFocus] : []),
	ignoreBelow,
	{...speakers, vendorName: 'speaker_labels'},
	{...maxSpeakers, min: 1, max: 10},
	speakerSensitivity,
	{...region, default: 'global'},
	fallback,
	...smartControls,
];
