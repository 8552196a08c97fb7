import {warning} from '../../common/notice.js';
import {modelLike, unlistedCautions} from '../cloud/unlisted.js';
import {checkUrl} from '../cloud/url.js';
import {checkVendorOptions} from '../cloud/vendor-options.js';
import type {ProviderDeclaration} from '../provider.js';
import {ownTriggerSeconds, type Model} from '../settings.js';
import {checkVocabularySize} from '../vocabulary.js';
import {configOf, outputLocale, translationTargets} from './config.js';
import {controls} from './controls.js';
import {endpointOf, identity, keyRoute, keyWithheld} from './identity.js';

const languages = (
	'ar ba be bg bn ca cmn cs cy da de el en eo es et eu fa fi fr ga gl he hi hr hu ia id it ja ko lt lv mn mr ms mt ' +
	'nl no pl pt ro ru sk sl sv sw ta th tl tr ug uk ur vi yue ar_en cmn_en en_ms en_ta cmn_en_ms_ta'
).split(' ');

const maxVocabulary = 1000;
const ownOptions = {audio_format: 'livecap always sends 16 kHz PCM.'};

// The vendor's docs give no hourly rates. These are what third parties report, and the user can change them.
const enhanced: Model = {name: 'enhanced', languages, takesOtherLanguages: true, usdPerHour: 0.8, rateDate: '2026-11'};
const translationUsdPerHour = 0.65;

export const speechmatics: ProviderDeclaration = {
	...identity,
	models: [enhanced, {...enhanced, name: 'standard', usdPerHour: 0.45}],
	findModel: name => modelLike(enhanced, name),
	controls: () => controls,
	takesSoundsLike: true,
	reconcile(settings) {
		checkUrl(settings.url, 'ws://host:9000/v2');
		checkVocabularySize(settings, maxVocabulary, identity.label);
		checkVendorOptions(settings, ownOptions);
		return settings;
	},
	cautions(settings) {
		const {maxDelaySeconds, language, locale} = settings;
		const triggerSeconds = ownTriggerSeconds(settings);
		const values = `(${triggerSeconds} s) below the max delay (${maxDelaySeconds} s)`;
		return [
			...unlistedCautions(speechmatics, enhanced, settings),
			triggerSeconds >= maxDelaySeconds &&
				warning('trigger_not_below_max_delay', `Speechmatics advises keeping the silence trigger ${values}.`),
			language === 'en' &&
				locale !== undefined &&
				!outputLocale(settings) &&
				warning('setting_ignored', `Speechmatics has no spelling for ${locale}. It has en-GB, en-US and en-AU.`),
		].filter(notice => notice !== false);
	},
	translatesInto: settings => [...translationTargets(settings).values()],
	cloud: {
		endpoint: endpointOf,
		keyWithheld,
		keyRoute,
		freePlan: {maxConnections: 2},
		addOnUsdPerHour: settings => (translationTargets(settings).size > 0 ? translationUsdPerHour : 0),
		exportConfig: configOf,
	},
	async create(settings, context) {
		const {SpeechmaticsProvider} = await import('./speechmatics-provider.js');
		return new SpeechmaticsProvider(settings, context);
	},
};
