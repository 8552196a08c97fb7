import type {RealtimeTranscriptionConfig} from '@speechmatics/real-time-client';
import {matchLanguage} from '../languages.js';
import {ownTriggerSeconds, type Settings} from '../settings.js';

type TranscriptionConfig = RealtimeTranscriptionConfig['transcription_config'];

const pairedWithEnglish =
	'bg ca cmn cs da de el es et fi fr gl hi hr hu id it ja ko lt lv ms nl no pl pt ro ru sk sl sv tr uk vi'.split(' ');

/** Speechmatics' code for the translation's language, if it has the pair. */
export function translationTarget({language, translate}: Settings): string | undefined {
	if (!translate) return undefined;
	if (language === 'en') return matchLanguage(translate, pairedWithEnglish);
	return translate === 'en' && pairedWithEnglish.includes(language) ? 'en' : undefined;
}

/** Everything that can change in a session. All of it is sent each time, in case what is left out is reset. */
export const liveConfig = (settings: Settings): TranscriptionConfig => ({
	language: settings.language,
	enable_partials: true,
	max_delay: settings.maxDelaySeconds,
	max_delay_mode: settings.maxDelayMode ?? 'flexible',
	conversation_config: {end_of_utterance_silence_trigger: ownTriggerSeconds(settings)},
});

export const transcriptionConfig = (settings: Settings): TranscriptionConfig => ({
	model: settings.model as TranscriptionConfig['model'],
	...liveConfig(settings),
	...(settings.speakers && {diarization: 'speaker'}),
	...(settings.vocabulary?.length && {additional_vocab: settings.vocabulary.map(content => ({content}))}),
});

export function startConfig(settings: Settings): RealtimeTranscriptionConfig {
	const target = translationTarget(settings);
	return {
		// Left out, the SDK declares the audio to be a file.
		audio_format: {type: 'raw', encoding: 'pcm_s16le', sample_rate: 16_000},
		transcription_config: transcriptionConfig(settings),
		...(target && {translation_config: {target_languages: [target]}}),
	};
}
