import {UsageError} from '../../common/errors.js';
import {warning} from '../../common/notice.js';
import {checkUrl} from '../cloud/url.js';
import type {ProviderDeclaration} from '../provider.js';
import {
	fallback,
	ignoreBelow,
	maxDelay,
	region,
	silenceTrigger,
	speakers,
	turnMode,
	type Control,
} from '../settings.js';
import {checkVocabularySize} from '../vocabulary.js';
import {isPro, maxSilenceMs, minSilenceMs} from './config.js';
import {identity} from './identity.js';

const maxVocabulary = 100;
const maxTermLength = 50;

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
	default: isPro(model) ? 0.2 : 0.4,
	// The vendor's pages disagree on whether the older family takes it in mid-session.
	applies: isPro(model) ? 'now' : 'pause',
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

export const assemblyai: ProviderDeclaration = {
	...identity,
	models: [
		{
			name: 'universal-3-6-pro',
			languages:
				'af ar ca da de en es et fa fi fr gl he hi it ja ko mr nl nn no pt ro ru sv tr ur vi xh yue zh zu'.split(' '),
			usdPerHour: 0.45,
		},
		{
			name: 'universal-3-5-pro',
			languages: 'ar ca da de en es fi fr he hi it ja nl no pt sv tr vi zh'.split(' '),
			usdPerHour: 0.45,
		},
		{name: 'universal-streaming-english', languages: ['en'], usdPerHour: 0.15},
		{name: 'universal-streaming-multilingual', languages: ['en', 'es', 'de', 'fr', 'pt', 'it'], usdPerHour: 0.15},
	],
	controls: model => [
		silenceTrigger,
		// Pro models finalise only at the end of a turn, so a short delay would chop every sentence.
		{...maxDelay, default: isPro(model) ? 5 : maxDelay.default},
		turnMode,
		minTurnSilence,
		maxTurnSilence,
		vadThreshold(model),
		isPro(model) ? latencyMode : confidenceThreshold,
		ignoreBelow,
		{...speakers, vendorName: 'speaker_labels'},
		{...region, default: 'global'},
		fallback,
	],
	reconcile(settings, changes) {
		checkUrl(settings.url, ['wss:'], 'AssemblyAI’s SDK refuses plain ws://, so put a private server behind TLS.');
		checkVocabularySize(settings, maxVocabulary, identity.label);

		// The trigger, the mode and the two silences set the same thing, so the latest change wins.
		const reconciled = {...settings};
		if (changes.silenceTriggerSeconds !== undefined || changes.latencyMode) {
			for (const key of ['minTurnSilenceMs', 'maxTurnSilenceMs', 'latencyMode'] as const) {
				if (changes[key] === undefined) delete reconciled[key];
			}
		}

		const {minTurnSilenceMs: min = 0, maxTurnSilenceMs: max = Infinity} = reconciled;
		if (min <= max) return reconciled;
		throw new UsageError(`--min-turn-silence (${min} ms) cannot be above --max-turn-silence (${max} ms). Change one.`);
	},
	cautions({vocabulary = [], speakers, latencyMode}) {
		const long = vocabulary.find(term => term.length > maxTermLength);
		return [
			long && `AssemblyAI ignores vocabulary over ${maxTermLength} characters, such as "${long}".`,
			speakers && latencyMode && 'AssemblyAI ignores --latency-mode while speaker labels are on.',
		].flatMap(message => (message ? [warning('setting_ignored', message)] : []));
	},
	async create(settings, context) {
		const {AssemblyaiProvider} = await import('./assemblyai-provider.js');
		return new AssemblyaiProvider(settings, context);
	},
};
