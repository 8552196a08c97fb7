import {UsageError} from '../common/errors.js';
import {controlsFor, controlsOf} from '../providers/catalog.js';
import {resolveSettings, wishesOf} from '../providers/resolve.js';
import type {ControlKey, Settings, SettingsChanges} from '../providers/settings.js';
import {askedOf, type Preset} from '../providers/wishes.js';

export const builtInPresets: Record<string, SettingsChanges> = {
	'voice-agent': {silenceTriggerSeconds: 0.5, maxDelaySeconds: 1, turnMode: 'silence'},
	dictation: {silenceTriggerSeconds: 1.2, maxDelaySeconds: 4, turnMode: 'silence'},
	captions: {silenceTriggerSeconds: 0.8, maxDelaySeconds: 2, turnMode: 'silence'},
};

const turnKeys: ControlKey[] = [
	'silenceTriggerSeconds',
	'maxDelaySeconds',
	'turnMode',
	'turnModel',
	'turnSoundTrust',
	'turnWordsTrust',
	'maxDelayMode',
	'minTurnSilenceMs',
	'maxTurnSilenceMs',
	'vadThreshold',
	'confidenceThreshold',
	'latencyMode',
	'interruptionDelayMs',
	'eotThreshold',
	'eagerEotThreshold',
	'eotTimeoutMs',
	'ignoreBelowDb',
	'volumeThreshold',
];

const hasOneDefault = (key: ControlKey) => new Set(controlsFor(key).map(control => control.default)).size === 1;

/** A preset holds the wishes that decide turns, so it serves any provider. One model's default is no wish. */
export function presetOf(settings: Settings): SettingsChanges {
	const wishes = wishesOf(settings);
	const entries = controlsOf(settings)
		.filter(({key}) => turnKeys.includes(key))
		.map(({key, default: usual}) => {
			// The user's own preset is never raised, so it takes a built-in one's value as this model has it.
			const wish = wishes.builtIn?.[key] === undefined ? askedOf(wishes)[key] : settings[key];
			return [key, wish ?? (hasOneDefault(key) ? usual : undefined) ?? null] as const;
		});
	return Object.fromEntries(entries);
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

export function presetNamed(typed: string, own: Record<string, SettingsChanges>): Preset {
	const presets = new Map(Object.entries({...builtInPresets, ...own}));
	const values = presets.get(presetName(typed));
	if (values) return {values, isBuiltIn: values === builtInPresets[presetName(typed)]};
	throw new UsageError(`There is no preset "${typed}". Choose from: ${[...presets.keys()].join(', ')}.`);
}

/** A preset as plain changes that these settings can take. */
export function fittedPreset(preset: Preset, settings: Settings): SettingsChanges {
	const applied = resolveSettings({fromPreset: preset}, settings);
	const given = controlsOf(applied).filter(({key}) => preset.values[key] !== undefined);
	return Object.fromEntries(given.map(({key}) => [key, applied[key] ?? null]));
}
