import {UsageError} from '../../common/errors.js';
import type {ProviderDeclaration} from '../provider.js';
import {
	ignoreBelow,
	maxDelay,
	maxDelayMode,
	maxSpeakers,
	silenceTrigger,
	smartControls,
	speakers,
	speakerSensitivity,
	turnMode,
	type Control,
	type Settings,
} from '../settings.js';
import {checkVocabularySize} from '../vocabulary.js';
import {warmUpDecoder} from './decoder.js';
import {families} from './families.js';
import {modelConfig, traitsOf, unlistedModel} from './model-files.js';
import {localModels} from './model-list.js';
import {weakModelCautions} from './model-quality.js';

const maxVocabulary = 1000;

const threads: Control = {
	key: 'threads',
	flag: 'threads',
	kind: 'number',
	min: 1,
	max: 64,
	step: 1,
	unit: '',
	firstValue: 2,
	isInteger: true,
	applies: 'next_leg',
	help: {
		en: 'Threads for a local model (default: one a core, up to 8; Moonshine, Kroko, Nemotron: 1)',
		fr: 'Fils d’exécution du modèle local (un par cœur ; 1 pour Moonshine, Kroko, Nemotron)',
	},
};

const controls: Control[] = [
	silenceTrigger,
	maxDelay,
	turnMode,
	maxDelayMode,
	ignoreBelow,
	threads,
	{...speakers, applies: 'now'},
	{...maxSpeakers, vendorName: undefined, min: 1, applies: 'now'},
	speakerSensitivity,
	...smartControls,
];

/** The provider that the model's family brings, if any. Missing or wrong files are reported by the usual one. */
function ownProviderOf({model, language, threads}: Settings) {
	try {
		const config = modelConfig(model, language, threads);
		const provider = families[config.family].ownProvider;
		return provider && {provider, config};
	} catch {
		return undefined;
	}
}

export const local: ProviderDeclaration = {
	name: 'local',
	label: 'Local',
	models: localModels,
	findModel: unlistedModel,
	controls: () => controls,
	reconcile(settings, {url, vendorOptions}) {
		const flag = url ? '--url' : vendorOptions && '--vendor-option';
		if (flag)
			throw new UsageError(`${flag} is for a cloud provider. Add --provider speechmatics, assemblyai or deepgram.`);
		checkVocabularySize(settings, maxVocabulary, 'the local provider');
		return settings;
	},
	cautions({model, language}) {
		const traits = traitsOf(model);
		const ofFamily = traits && families[traits.family].cautions?.(language, traits.languages);
		return [...(ofFamily ?? []), ...weakModelCautions({model, language})];
	},
	warmUp(settings, models) {
		const own = ownProviderOf(settings);
		if (own) own.provider.warmUp(own.config, settings, models);
		else warmUpDecoder(settings, models);
	},
	async create(settings, context, models) {
		const own = ownProviderOf(settings);
		if (own) return own.provider.create(own.config, settings, context, models);
		const {LocalProvider} = await import('./local-provider.js');
		return new LocalProvider(settings, context, models);
	},
};
