import {UsageError} from '../../common/errors.js';
import {info, warning} from '../../common/notice.js';
import {modelLike, unlistedCautions} from '../cloud/unlisted.js';
import {checkUrl} from '../cloud/url.js';
import {checkVendorOptions} from '../cloud/vendor-options.js';
import type {ProviderDeclaration} from '../provider.js';
import {asksVendorLabels} from '../settings.js';
import {checkVocabularySize} from '../vocabulary.js';
import {overriddenTurnSettings, queryParameters, vendorVadThreshold, withAskedTrigger} from './config.js';
import {controlsOfModel} from './controls.js';
import {endpointOf, identity, keyRoute, keyWithheld} from './identity.js';
import {isPro, models, newestModel} from './models.js';

const maxVocabulary = 100;
const maxTermLength = 50;
const addOnUsdPerHour = {speakers: 0.12, classicVocabulary: 0.04, voiceFocus: 0.1};

const fixedAudio = 'livecap always sends 16 kHz PCM.';
const ownOptions = {
	sample_rate: fixedAudio,
	encoding: fixedAudio,
	speech_model: 'Use --model.',
	token: 'Use `livecap keys set`.',
};

export const assemblyai: ProviderDeclaration = {
	...identity,
	models,
	findModel: name => modelLike(newestModel, name),
	controls: controlsOfModel,
	// The trigger, the mode and the two silences set the same thing, so the latest change wins.
	displacedBy: ({silenceTriggerSeconds, latencyMode}) =>
		silenceTriggerSeconds !== undefined || latencyMode ? ['minTurnSilenceMs', 'maxTurnSilenceMs', 'latencyMode'] : [],
	reconcile(settings, asked) {
		checkUrl(settings.url, 'ws://host:8080');
		checkVocabularySize(settings, maxVocabulary, identity.label);
		checkVendorOptions(settings, ownOptions);

		// A threshold that the user has not set follows the vendor's default, which depends on speaker labels.
		const vadThreshold = asked.vadThreshold ?? vendorVadThreshold(settings);
		const reconciled = withAskedTrigger({...settings, vadThreshold}, asked);
		const {minTurnSilenceMs: min = 0, maxTurnSilenceMs: max = Infinity} = reconciled;
		if (min <= max) return reconciled;
		throw new UsageError(`--min-turn-silence (${min} ms) cannot be above --max-turn-silence (${max} ms). Change one.`);
	},
	cautions(settings) {
		const {vocabulary = [], latencyMode, speakerSensitivity, locale} = settings;
		const speakers = asksVendorLabels(settings);
		const long = vocabulary.find(term => term.length > maxTermLength);
		const ignored = [
			long && `AssemblyAI ignores vocabulary over ${maxTermLength} characters, such as "${long}".`,
			speakers && latencyMode && 'AssemblyAI ignores --latency-mode while speaker labels are on.',
			locale && `AssemblyAI takes a language without its region or script, so ${locale} goes as ${settings.language}.`,
			...overriddenTurnSettings(settings),
			speakers &&
				speakerSensitivity !== undefined &&
				'AssemblyAI has no --speaker-sensitivity. For it, use --speakers=local.',
		].flatMap(message => (message ? [warning('setting_ignored', message)] : []));
		const route = keyRoute(settings);
		return [
			...(route ? [info('key_route', route)] : []),
			...unlistedCautions(assemblyai, newestModel, settings),
			...ignored,
		];
	},
	cloud: {
		endpoint: endpointOf,
		keyWithheld,
		keyRoute,
		// The vendor limits only how many connections are opened in a minute, not how many are open at once.
		freePlan: {maxConnections: 5, maxNewPerMinute: 5},
		addOnUsdPerHour: ({model, speakers, vocabulary, voiceFocus}) =>
			(asksVendorLabels({speakers}) ? addOnUsdPerHour.speakers : 0) +
			(vocabulary?.length && !isPro(model) ? addOnUsdPerHour.classicVocabulary : 0) +
			(voiceFocus ? addOnUsdPerHour.voiceFocus : 0),
		exportConfig: queryParameters,
	},
	async create(settings, context) {
		const {AssemblyaiProvider} = await import('./assemblyai-provider.js');
		return new AssemblyaiProvider(settings, context);
	},
};
