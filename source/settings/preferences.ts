import {UsageError} from '../common/errors.js';
import {isObject, type JsonObject} from '../common/json.js';
import {configPath} from '../common/paths.js';
import {controlsOf} from '../providers/catalog.js';
import {carriedOver, resolveSettings} from '../providers/resolve.js';
import type {ControlKey, Settings, SettingsChanges} from '../providers/settings.js';
import {controlNamed} from '../providers/typed-values.js';
import type {Notify} from '../text/text-file.js';
import {readPreset, readSettings, type Complain} from './hand-edits.js';
import {isString, Store} from './store.js';

export type Preferences = {
	/** Only what differs from the defaults. */
	settings: SettingsChanges;
	presets: Record<string, SettingsChanges>;
	device: string | undefined;
};

export const builtInPresets: Record<string, SettingsChanges> = {
	'voice-agent': {silenceTriggerSeconds: 0.5, maxDelaySeconds: 1, turnMode: 'silence'},
	dictation: {silenceTriggerSeconds: 1.2, maxDelaySeconds: 4, turnMode: 'silence'},
	captions: {silenceTriggerSeconds: 0.8, maxDelaySeconds: 2, turnMode: 'silence'},
};

function check(stored: JsonObject, complain: Complain): Preferences {
	const field = <Value>(
		name: string,
		value: unknown,
		isValid: (value: unknown) => value is Value,
	): Value | undefined => {
		if (isValid(value)) return value;
		if (value !== undefined && value !== null) complain(`"${name}" is not used, since it has the wrong form.`);
		return undefined;
	};

	for (const name of Object.keys(stored).filter(key => key === 'provider' || key === 'language' || controlNamed(key)))
		complain(`"${name}" is not used. Move it inside "settings".`);
	const presets = Object.entries(field('presets', stored['presets'], isObject) ?? {}).flatMap(([name, given]) => {
		const preset = field(name, given, isObject);
		return preset
			? [[presetName(name), readPreset(preset, problem => complain(`in the preset "${name}", ${problem}`))] as const]
			: [];
	});
	return {
		settings: readSettings(field('settings', stored['settings'], isObject) ?? {}, complain),
		presets: Object.fromEntries(presets),
		device: field('device', stored['device'], isString),
	};
}

export const preferenceStore = (notify: Notify): Store<Preferences> =>
	new Store(configPath('settings.json'), check, notify);

/** The settings that differ from the provider's defaults, less those that belong to one run. */
export function chosen(settings: Settings): SettingsChanges {
	const {provider, model} = settings;
	const defaults = {
		...resolveSettings({provider, model, speakers: settings.speakers}),
		speakers: false,
		provider: 'local',
		model: resolveSettings({provider}).model,
	};
	const differing = Object.entries(settings).filter(([key, value]) => value !== defaults[key as keyof Settings]);
	return Object.fromEntries(
		differing.filter(([key]) => !['vocabulary', 'soundsLike', 'vendorOptions', 'translate'].includes(key)),
	);
}

/** Remembers a change that was made to `current`, without what flags set for this run only. */
export function remember(preferences: Preferences, changes: SettingsChanges, current: Settings): void {
	const {provider, model} = current;
	const stored = resolveSettings(preferences.settings);
	// Storing another provider would part one of the two from its private server, and the next run would send audio to
	// the vendor. So then only the values that the stored provider also has are kept.
	const keepsProvider = provider !== stored.provider && (stored.url ?? current.url) !== undefined;
	const isShared =
		keepsProvider ||
		Object.keys(changes).every(key => controlsOf({provider: 'local', model}).some(control => control.key === key));
	const base = isShared || changes.provider ? stored : resolveSettings({provider, model}, stored);
	preferences.settings = chosen(resolveSettings(isShared ? fitted(changes, base) : changes, base));
}

function fitted(changes: SettingsChanges, settings: Settings): SettingsChanges {
	const controls = controlsOf(settings).filter(({key}) => changes[key] !== undefined);
	return Object.fromEntries(
		controls.map(control => [
			control.key,
			changes[control.key] === null ? null : carriedOver(control, changes[control.key] ?? undefined),
		]),
	);
}

const turnKeys: ControlKey[] = [
	'silenceTriggerSeconds',
	'maxDelaySeconds',
	'turnMode',
	'maxDelayMode',
	'minTurnSilenceMs',
	'maxTurnSilenceMs',
	'vadThreshold',
	'confidenceThreshold',
	'latencyMode',
	'interruptionDelayMs',
	'ignoreBelowDb',
	'volumeThreshold',
];

/**
 * Raises a built-in preset's values to the model's `minInPresets`, since it is written for no model in particular. The
 * user's own presets are not raised.
 */
function suited(preset: SettingsChanges, settings: Settings): SettingsChanges {
	const raised = controlsOf(settings).flatMap(control => {
		const value = preset[control.key];
		return control.kind === 'number' && typeof value === 'number'
			? [[control.key, Math.max(value, control.minInPresets ?? 0)]]
			: [];
	});
	return {...preset, ...(Object.fromEntries(raised) as SettingsChanges)};
}

/** A preset holds the values that decide turns, so it serves any provider. */
export function presetOf(settings: Settings): SettingsChanges {
	const tuned = controlsOf(settings).filter(({key}) => turnKeys.includes(key));
	return Object.fromEntries(tuned.map(({key}) => [key, settings[key] ?? null]));
}

export const presetName = (typed: string): string =>
	typed
		.trim()
		.normalize('NFC')
		.toLowerCase()
		.replaceAll(/[\s_]+/g, '-');

export function checkPresetName(typed: string): string {
	const name = presetName(typed);
	if (Object.hasOwn(builtInPresets, name)) throw new UsageError(`"${name}" is a built-in preset. Choose another name.`);
	if (/^[\p{L}\p{N}][\p{L}\p{M}\p{N}.-]{0,39}$/u.test(name)) return name;
	throw new UsageError('A preset needs a name of up to 40 letters, digits and hyphens.');
}

export function presetChanges(typed: string, own: Preferences['presets'], settings: Settings): SettingsChanges {
	const presets = new Map(Object.entries({...builtInPresets, ...own}));
	const preset = presets.get(presetName(typed));
	if (preset) return fitted(preset === builtInPresets[presetName(typed)] ? suited(preset, settings) : preset, settings);
	throw new UsageError(`There is no preset "${typed}". Choose from: ${[...presets.keys()].join(', ')}.`);
}
