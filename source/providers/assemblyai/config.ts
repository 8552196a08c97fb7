import {ownTriggerSeconds, type Settings} from '../settings.js';

export const maxSilenceMs = 10_000;
export const minSilenceMs = 50;

export const isPro = (model: string): boolean => model.endsWith('-pro');

export type TurnParameters = {
	mode?: string;
	min_turn_silence?: number;
	max_turn_silence?: number;
	vad_threshold?: number;
	end_of_turn_confidence_threshold?: number;
};

/** With both silences at the trigger, a turn ends on silence alone, as it does with the other providers. */
function silences(settings: Settings): {min?: number; max?: number} {
	const {minTurnSilenceMs: min, maxTurnSilenceMs: max, latencyMode} = settings;
	if (settings.turnMode === 'smart') return {min: maxSilenceMs, max: maxSilenceMs};
	// An explicit silence would override the mode's preset.
	if (latencyMode) return {min, max};
	const triggerMs = Math.max(minSilenceMs, Math.round(1000 * ownTriggerSeconds(settings)) || maxSilenceMs);
	return {min: min ?? Math.min(triggerMs, max ?? Infinity), max: max ?? Math.max(triggerMs, min ?? 0)};
}

export function turnParameters(settings: Settings): TurnParameters {
	const {min, max} = silences(settings);
	const parameters: TurnParameters = {
		mode: settings.latencyMode,
		min_turn_silence: min,
		max_turn_silence: max,
		vad_threshold: settings.vadThreshold,
		end_of_turn_confidence_threshold: settings.confidenceThreshold,
	};
	return Object.fromEntries(Object.entries(parameters).filter(([, value]) => value !== undefined));
}

/** The query parameters that these settings stand for, for a user's own client. */
export const queryParameters = (settings: Settings): Record<string, unknown> => ({
	speech_model: settings.model,
	...(isPro(settings.model) ? {language_codes: [settings.language]} : {format_turns: true}),
	...turnParameters(settings),
	...(settings.speakers && {speaker_labels: true}),
	...(settings.vocabulary?.length && {keyterms_prompt: settings.vocabulary}),
});
