import {warning} from '../../common/notice.js';
import {checkUrl} from '../cloud/url.js';
import type {ProviderDeclaration} from '../provider.js';
import {
	fallback,
	ignoreBelow,
	maxDelay,
	maxDelayMode,
	ownTriggerSeconds,
	region,
	silenceTrigger,
	speakers,
	turnMode,
} from '../settings.js';
import {checkVocabularySize} from '../vocabulary.js';
import {translationTarget} from './config.js';
import {identity} from './identity.js';

const languages = (
	'ar ba be bg bn ca cmn cs cy da de el en eo es et eu fa fi fr ga gl he hi hr hu ia id it ja ko lt lv mn mr ms mt ' +
	'nl no pl pt ro ru sk sl sv sw ta th tl tr ug uk ur vi yue ar_en cmn_en en_ms en_ta cmn_en_ms_ta'
).split(' ');

const maxVocabulary = 1000;

export const speechmatics: ProviderDeclaration = {
	...identity,
	// The vendor's docs give no hourly rate. This one is a third party's, and the user can change it.
	models: [
		{name: 'enhanced', languages, usdPerHour: 0.24},
		{name: 'standard', languages, usdPerHour: 0.24},
	],
	controls: () => [
		{...silenceTrigger, max: 2, vendorName: 'end_of_utterance_silence_trigger'},
		{...maxDelay, max: 4, vendorName: 'max_delay'},
		turnMode,
		{...maxDelayMode, vendorName: 'max_delay_mode'},
		ignoreBelow,
		{...speakers, vendorName: 'diarization'},
		{...region, default: 'eu'},
		fallback,
	],
	reconcile(settings) {
		checkUrl(settings.url, ['ws:', 'wss:'], 'For example: ws://host:9000/v2');
		checkVocabularySize(settings, maxVocabulary, identity.label);
		return settings;
	},
	cautions(settings) {
		const triggerSeconds = ownTriggerSeconds(settings);
		if (triggerSeconds < settings.maxDelaySeconds) return [];
		const values = `(${triggerSeconds} s) below the max delay (${settings.maxDelaySeconds} s)`;
		return [warning('trigger_not_below_max_delay', `Speechmatics advises keeping the silence trigger ${values}.`)];
	},
	translates: settings => translationTarget(settings) !== undefined,
	async create(settings, context) {
		const {SpeechmaticsProvider} = await import('./speechmatics-provider.js');
		return new SpeechmaticsProvider(settings, context);
	},
};
