import {UsageError} from '../../common/errors.js';
import {info, warning} from '../../common/notice.js';
import {unlistedCautions} from '../cloud/unlisted.js';
import {checkUrl} from '../cloud/url.js';
import {checkVendorOptions} from '../cloud/vendor-options.js';
import {autoLanguage} from '../languages.js';
import type {ProviderDeclaration} from '../provider.js';
import {asksVendorLabels, silenceTrigger, type Settings} from '../settings.js';
import {checkVocabularySize} from '../vocabulary.js';
import {estimatedTokens, queryParameters} from './config.js';
import {controlsOfModel} from './controls.js';
import {endpointOf, identity, keyRoute, keyWithheld} from './identity.js';
import {findModel, isFlux, likenessOf, models, multilingualNovaUsdPerHour} from './models.js';

const maxVocabulary = 100;
const maxVocabularyTokens = 500;

const fixedAudio = 'livecap always sends 16 kHz mono PCM.';
const ownOptions = {sample_rate: fixedAudio, encoding: fixedAudio, channels: fixedAudio, model: 'Use --model.'};

function ignoredSettings(settings: Settings): string[] {
	const {model, turnMode, silenceTriggerSeconds, maxSpeakers, speakerSensitivity} = settings;
	return [
		isFlux(model) &&
			turnMode === 'silence' &&
			silenceTriggerSeconds !== silenceTrigger.default &&
			'Flux ends turns by --eot-threshold and --eot-timeout, so --silence-trigger counts only in smart mode.',
		asksVendorLabels(settings) &&
			(maxSpeakers ?? speakerSensitivity) !== undefined &&
			'Deepgram has no --max-speakers or --speaker-sensitivity. For them, use --speakers=local.',
	].filter(message => message !== false);
}

export const deepgram: ProviderDeclaration = {
	...identity,
	models,
	findModel,
	controls: controlsOfModel,
	reconcile(settings) {
		const {model, vocabulary = [], speakers, eotThreshold, eagerEotThreshold} = settings;
		checkUrl(settings.url, 'ws://host:8000');
		checkVocabularySize(settings, maxVocabulary, identity.label);
		checkVendorOptions(settings, ownOptions);
		// Over its limit, the service stops the text with no error.
		if (estimatedTokens(vocabulary) > maxVocabularyTokens)
			throw new UsageError(
				`The vocabulary is about ${estimatedTokens(vocabulary)} tokens. Cut it to ${maxVocabularyTokens}, the limit of Deepgram.`,
			);
		if (!isFlux(model)) return settings;
		// Flux labels no speakers, so that is done here. It refuses an eager threshold above the other.
		const eager = eagerEotThreshold && Math.min(eagerEotThreshold, eotThreshold ?? 1);
		return {...settings, speakers: speakers && 'local', eagerEotThreshold: eager};
	},
	cautions(settings) {
		const route = keyRoute(settings);
		const {eotThreshold, eagerEotThreshold} = settings;
		const held = `--eager-eot-threshold is ${eotThreshold}, since it cannot be above --eot-threshold. There it gains no time.`;
		return [
			...(route ? [info('key_route', route)] : []),
			...unlistedCautions(deepgram, likenessOf(settings.model), settings).filter(
				() => !settings.language.includes(','),
			),
			...(eagerEotThreshold && eagerEotThreshold === eotThreshold ? [warning('setting_fitted', held)] : []),
			...ignoredSettings(settings).map(message => warning('setting_ignored', message)),
		];
	},
	cloud: {
		endpoint: endpointOf,
		keyWithheld,
		keyRoute,
		freePlan: {maxConnections: 4},
		addOnUsdPerHour: ({model, language}) =>
			!isFlux(model) && language === autoLanguage ? multilingualNovaUsdPerHour : 0,
		exportConfig: queryParameters,
	},
	async create(settings, context) {
		if (isFlux(settings.model)) return new (await import('./flux.js')).FluxProvider(settings, context);
		return new (await import('./nova.js')).NovaProvider(settings, context);
	},
};
