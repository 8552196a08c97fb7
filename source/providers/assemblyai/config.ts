import type {JsonObject} from '../../common/json.js';
import {longestSmartWaitSeconds} from '../../turns/smart-wait.js';
import {autoLanguage} from '../languages.js';
import {hearsTurns} from '../local/stage-model-list.js';
import {asksVendorLabels, silenceTrigger, type Settings} from '../settings.js';
import {isPro} from './models.js';

export const maxSilenceMs = 10_000;
export const minSilenceMs = 50;
// The longest of any of the vendor's presets.
const presetMaxSilenceMs = 2560;

/** The voice detection threshold that the service uses if we send none. Pro raises it when it labels speakers. */
export const vendorVadThreshold = ({model, speakers}: Pick<Settings, 'model' | 'speakers'>): number =>
	isPro(model) ? (asksVendorLabels({speakers}) ? 0.5 : 0.2) : 0.4;

/** The parameters that can be changed while a connection is open. */
export type TurnParameters = {
	mode?: string;
	min_turn_silence?: number;
	max_turn_silence?: number;
	vad_threshold?: number;
	end_of_turn_confidence_threshold?: number;
	interruption_delay?: number;
	continuous_partials?: boolean;
	prompt?: string;
};

/** A vendor option of `null` removes its parameter. */
const withoutUnset = <Values extends object>(values: Values) =>
	Object.fromEntries(Object.entries(values).filter(([, value]) => value !== undefined && value !== null)) as Values;

const toMs = (seconds: number) =>
	Math.min(maxSilenceMs, Math.max(minSilenceMs, Math.round(1000 * seconds) || maxSilenceMs));

/** With both silences at the trigger, a turn ends on silence alone, as it does with the other providers. */
function silences(settings: Settings): {min?: number; max?: number} {
	const {minTurnSilenceMs: min, maxTurnSilenceMs: max, latencyMode, silenceTriggerSeconds} = settings;
	const triggerMs = toMs(silenceTriggerSeconds);
	// After the minimum silence, Pro ends a finished sentence or sends its latest words. The maximum silence ends any
	// turn that smart mode has not already forced to end.
	if (settings.turnMode === 'smart')
		return {min: triggerMs, max: toMs(longestSmartWaitSeconds(silenceTriggerSeconds, hearsTurns(settings)))};
	// An explicit silence would override the mode's preset.
	if (latencyMode) return {min, max};
	return {min: min ?? Math.min(triggerMs, max ?? Infinity), max: max ?? Math.max(triggerMs, min ?? 0)};
}

/** After this much silence the service has surely ended a turn. */
export const longestSilenceSeconds = (settings: Settings): number =>
	(Number(turnParameters(settings).max_turn_silence) || presetMaxSilenceMs) / 1000;

/** Vendor options win, at the start and in every update. */
export function turnParameters(settings: Settings): TurnParameters {
	const {vendorOptions = {}} = settings;
	const {min, max} = silences(settings);
	const own = {
		mode: settings.latencyMode,
		// Our silence gives way to a vendor option's, so that the minimum is never above the maximum.
		min_turn_silence: min && Math.min(min, Number(vendorOptions['max_turn_silence']) || Infinity),
		max_turn_silence: max && Math.max(max, Number(vendorOptions['min_turn_silence']) || 0),
		vad_threshold: settings.vadThreshold,
		end_of_turn_confidence_threshold: settings.confidenceThreshold,
		interruption_delay: settings.interruptionDelayMs,
		continuous_partials: settings.continuousPartials,
		prompt: settings.prompt,
	};
	const overrides = Object.entries(vendorOptions).filter(([name]) => Object.hasOwn(own, name));
	return withoutUnset({...own, ...Object.fromEntries(overrides)});
}

/** The messages that take a connection from some settings to others. What has not changed is left alone. */
export function updatesBetween(from: Settings, to: Settings): TurnParameters[] {
	const {mode: oldMode, ...before} = turnParameters(from);
	const {mode, ...after} = turnParameters(to);
	const isDropped = (name: keyof typeof before) => name in before && !(name in after);
	// Sending a mode resets every value to that mode's preset, so the mode goes before the other values. It is also sent
	// again to undo a value that is no longer wanted.
	const isReset = mode
		? mode !== oldMode || (['min_turn_silence', 'max_turn_silence', 'interruption_delay'] as const).some(isDropped)
		: false;
	const changed = Object.entries(after).filter(
		([name, value]) => isReset || value !== before[name as keyof typeof before],
	);
	const values: TurnParameters = {
		...Object.fromEntries(changed),
		// The two silences are always sent together, so that the minimum is never above the maximum.
		...(changed.some(([name]) => name.endsWith('_silence')) && {
			min_turn_silence: after.min_turn_silence,
			max_turn_silence: after.max_turn_silence,
		}),
		...(isDropped('prompt') && {prompt: ''}),
		...(isDropped('interruption_delay') && !isReset && {interruption_delay: 500}),
	};
	if (!isPro(to.model)) delete values.vad_threshold;
	return [isReset ? {mode} : {}, withoutUnset(values)].filter(update => Object.keys(update).length > 0);
}

const hasOwnSilences = ({minTurnSilenceMs, maxTurnSilenceMs}: Settings) =>
	Boolean(minTurnSilenceMs ?? maxTurnSilenceMs);

const isUntuned = (settings: Settings) =>
	settings.silenceTriggerSeconds === silenceTrigger.default &&
	settings.turnMode === 'silence' &&
	!hasOwnSilences(settings);

/** A trigger that was asked for is sent even if it equals the default, which would leave the silences to the vendor. */
export function withAskedTrigger(settings: Settings, asked: Partial<Settings>): Settings {
	const isLeft = asksVendorLabels(settings) && isPro(settings.model) && isUntuned(settings) && !settings.latencyMode;
	if (!isLeft || asked.silenceTriggerSeconds === undefined) return settings;
	return {...settings, minTurnSilenceMs: toMs(settings.silenceTriggerSeconds)};
}

/** With speaker labels on, Pro has its own defaults, so only the values that the user has changed are sent. */
function startParameters(settings: Settings): TurnParameters {
	const parameters = turnParameters(settings);
	if (!asksVendorLabels(settings) || !isPro(settings.model)) return parameters;
	return withoutUnset({
		...parameters,
		...(isUntuned(settings) && {min_turn_silence: undefined, max_turn_silence: undefined}),
		...(settings.vadThreshold === vendorVadThreshold(settings) && {vad_threshold: undefined}),
	});
}

/** Several settings decide the same two turn silences. Returns a warning for the settings that are overridden. */
export function overriddenTurnSettings(settings: Settings): string[] {
	const {turnMode, latencyMode, silenceTriggerSeconds, model} = settings;
	if (turnMode === 'smart') {
		const isOverriding = latencyMode ?? hasOwnSilences(settings);
		return isOverriding
			? ['Smart mode sets both turn silences from the trigger, in place of yours or --latency-mode’s.']
			: [];
	}

	if (asksVendorLabels(settings) && isPro(model) && isUntuned(settings))
		return [
			'With --speakers, the default trigger leaves the silences to AssemblyAI. To fix them, add --silence-trigger 0.7.',
		];
	if (silenceTriggerSeconds === silenceTrigger.default) return [];
	if (latencyMode) return ['--latency-mode sets the turn silences, so the trigger is not sent to AssemblyAI.'];
	return settings.minTurnSilenceMs && settings.maxTurnSilenceMs
		? ['--min-turn-silence and --max-turn-silence are both set, so the trigger is not sent to AssemblyAI.']
		: [];
}

/** The query parameters that these settings stand for. */
export const queryParameters = (settings: Settings): JsonObject =>
	withoutUnset({
		speech_model: settings.model,
		// With no language codes, Pro finds the language itself.
		...(isPro(settings.model) && settings.language !== autoLanguage && {language_codes: [settings.language]}),
		...(!isPro(settings.model) && {format_turns: true}),
		...startParameters(settings),
		// Continuous partials are on by default, except with speaker labels.
		continuous_partials:
			settings.continuousPartials && !asksVendorLabels(settings) ? undefined : settings.continuousPartials,
		voice_focus: settings.voiceFocus,
		...(asksVendorLabels(settings) && {speaker_labels: true, max_speakers: settings.maxSpeakers}),
		...(settings.vocabulary?.length && {keyterms_prompt: settings.vocabulary}),
		...settings.vendorOptions,
	});
