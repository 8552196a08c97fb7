import type {RealtimeTranscriptionConfig} from '@speechmatics/real-time-client';
import {asObject, type JsonObject} from '../../common/json.js';
import {matchLanguage, translationsOf} from '../languages.js';
import {asksVendorLabels, ownTriggerSeconds, type Settings} from '../settings.js';

type TranscriptionConfig = RealtimeTranscriptionConfig['transcription_config'];

const pairedWithEnglish =
	'bg ca cmn cs da de el es et fi fr gl hi hr hu id it ja ko lt lv ms nl no pl pt ro ru sk sl sv tr uk vi'.split(' ');

// A vendor option goes inside `transcription_config`, unless it starts with one of these.
const topLevelNames = ['transcription_config', 'translation_config', 'audio_events_config'];

/** The translations that Speechmatics has a pair for: livecap's code for each, by the service's own. */
export function translationTargets(settings: Settings): Map<string, string> {
	const {language} = settings;
	const offered = language === 'en' ? pairedWithEnglish : pairedWithEnglish.includes(language) ? ['en'] : [];
	return new Map(
		translationsOf(settings).flatMap(wanted => {
			const code = matchLanguage(wanted, offered);
			return code ? [[code, wanted]] : [];
		}),
	);
}

/** The spellings that the service offers: three of English, and two scripts for Mandarin. */
export function outputLocale({language, locale}: Settings): string | undefined {
	if (!locale) return undefined;
	const {script, region} = new Intl.Locale(locale.replace(/^cmn/, 'zh')).maximize();
	if (language === 'cmn') return `cmn-${script === 'Hant' ? 'Hant' : 'Hans'}`;
	return language === 'en' && ['GB', 'US', 'AU'].includes(region ?? '') ? `en-${region}` : undefined;
}

/** `null` removes the key, and any object that is left empty. */
function withValueAt(object: JsonObject, [name = '', ...rest]: string[], value: unknown): JsonObject {
	const inner = rest.length > 0 ? withValueAt(asObject(object[name]), rest, value) : value;
	const isGone = value === null && Object.values(asObject(inner)).every(kept => kept === undefined);
	return isGone
		? Object.fromEntries(Object.entries(object).filter(([key]) => key !== name))
		: {...object, [name]: inner};
}

const withVendorOptions = (message: JsonObject, {vendorOptions = {}}: Settings) =>
	Object.entries(vendorOptions).reduce((all, [name, value]) => {
		const path = name.split('.');
		return withValueAt(all, topLevelNames.includes(path[0] ?? '') ? path : ['transcription_config', ...path], value);
	}, message);

const changeable = (settings: Settings): JsonObject => ({
	language: settings.language,
	enable_partials: true,
	max_delay: settings.maxDelaySeconds,
	max_delay_mode: settings.maxDelayMode ?? 'flexible',
	conversation_config: {end_of_utterance_silence_trigger: ownTriggerSeconds(settings)},
	...(settings.volumeThreshold !== undefined && {audio_filtering_config: {volume_threshold: settings.volumeThreshold}}),
});

/** The start message's configs. What the user has not set is left to the vendor. */
export function configOf(settings: Settings): JsonObject {
	const speakers = asksVendorLabels(settings);
	const {maxSpeakers, speakerSensitivity, punctuationSensitivity, vocabulary, soundsLike = {}} = settings;
	const targets = [...translationTargets(settings).keys()];
	const isDiarizationTuned = speakers && (maxSpeakers ?? speakerSensitivity) !== undefined;
	const entryOf = (content: string) => ({
		content,
		...(Object.hasOwn(soundsLike, content) && {sounds_like: soundsLike[content]}),
	});
	const transcription = {
		model: settings.model,
		...changeable(settings),
		output_locale: outputLocale(settings),
		domain: settings.domain,
		...(punctuationSensitivity !== undefined && {punctuation_overrides: {sensitivity: punctuationSensitivity}}),
		...(speakers && {diarization: 'speaker'}),
		...(isDiarizationTuned && {
			speaker_diarization_config: {max_speakers: maxSpeakers, speaker_sensitivity: speakerSensitivity},
		}),
		...(vocabulary?.length && {additional_vocab: vocabulary.map(entryOf)}),
	};
	const translation = targets.length > 0 && {translation_config: {target_languages: targets}};
	return withVendorOptions({transcription_config: transcription, ...translation}, settings);
}

/**
 * The config for a change on an open connection. Every changeable value is sent, in case the service resets those left out.
 */
export function liveConfig(settings: Settings, previous: Settings): TranscriptionConfig {
	const volumeThreshold = settings.volumeThreshold ?? (previous.volumeThreshold === undefined ? undefined : 0);
	const all = asObject(configOf({...settings, volumeThreshold})['transcription_config']);
	const names = [...Object.keys(changeable(settings)), 'audio_filtering_config'];
	return Object.fromEntries(
		Object.entries(all).filter(([name]) => names.includes(name)),
	) as unknown as TranscriptionConfig;
}

export const startConfig = (settings: Settings): RealtimeTranscriptionConfig =>
	({
		// Without `audio_format`, the SDK declares the audio to be a file.
		audio_format: {type: 'raw', encoding: 'pcm_s16le', sample_rate: 16_000},
		...configOf(settings),
	}) as RealtimeTranscriptionConfig;
