import {isObject, isString, type JsonObject} from '../common/json.js';
import {configPath} from '../common/paths.js';
import {providers} from '../providers/catalog.js';
import type {ProviderName, Settings, SettingsChanges} from '../providers/settings.js';
import {controlNamed} from '../providers/typed-values.js';
import {askedOf, providerOf, withRequest, type Wishes} from '../providers/wishes.js';
import type {Notify} from '../text/text-file.js';
import {readOwnSettings, readPreset, readSettings, type Complain} from './hand-edits.js';
import {presetName} from './presets.js';
import {Store} from './store.js';

export type Preferences = {
	/** The shared wishes, and those of the provider in force. */
	settings: SettingsChanges;
	/** The other providers' own wishes. */
	providers?: Partial<Record<ProviderName, SettingsChanges>>;
	/** Those of `settings` that a built-in preset gave. */
	fromBuiltInPreset?: SettingsChanges;
	presets: Record<string, SettingsChanges>;
	device: string | undefined;
};

const topLevelKeys = ['version', 'settings', 'providers', 'fromBuiltInPreset', 'presets', 'device'];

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

	for (const name of Object.keys(stored).filter(key => !topLevelKeys.includes(key))) {
		const isSetting = ['provider', 'model', 'language', 'url'].includes(name) || controlNamed(name);
		complain(
			`"${name}" is not used. ${isSetting ? 'Move it inside "settings"' : `Choose from: ${topLevelKeys.join(', ')}`}.`,
		);
	}

	const presets = Object.entries(field('presets', stored['presets'], isObject) ?? {}).flatMap(([name, given]) => {
		const preset = field(name, given, isObject);
		return preset
			? [[presetName(name), readPreset(preset, problem => complain(`in the preset "${name}", ${problem}`))] as const]
			: [];
	});
	const others = Object.entries(field('providers', stored['providers'], isObject) ?? {}).flatMap(([name, given]) => {
		const provider = providers.find(candidate => candidate.name === name)?.name;
		if (!provider) complain(`"${name}" is not used, since there is no such provider.`);
		const own = provider && field(name, given, isObject);
		return own ? [[name, readOwnSettings(provider, own, problem => complain(`for ${name}, ${problem}`))] as const] : [];
	});
	const builtIn = field('fromBuiltInPreset', stored['fromBuiltInPreset'], isObject);
	return {
		settings: readSettings(field('settings', stored['settings'], isObject) ?? {}, complain),
		providers: others.length > 0 ? Object.fromEntries(others) : undefined,
		fromBuiltInPreset: builtIn && readPreset(builtIn, complain),
		presets: Object.fromEntries(presets),
		device: field('device', stored['device'], isString),
	};
}

export const preferenceStore = (notify: Notify): Store<Preferences> =>
	new Store(configPath('settings.json'), check, notify);

export function storedWishes({settings, providers: others, fromBuiltInPreset}: Preferences): Wishes {
	const own = providers.reduce((all, {name}) => withRequest(all, {...others?.[name], provider: name}), {} as Wishes);
	// The flat settings come last, since a hand edit may have changed the provider that they are for.
	const flat = withRequest({}, settings);
	const {name} = providerOf(flat);
	return {
		...own,
		shared: flat.shared ?? {},
		[name]: {...own[name], ...flat[name]},
		...(fromBuiltInPreset && {builtIn: fromBuiltInPreset as Partial<Settings>}),
	};
}

export function storeWishes(preferences: Preferences, wishes: Wishes): void {
	const others = providers
		.filter(provider => provider !== providerOf(wishes))
		.map(({name}) => [name, wishes[name] ?? {}] as const)
		.filter(([, own]) => Object.keys(own).length > 0);
	preferences.settings = askedOf(wishes);
	preferences.providers = others.length > 0 ? Object.fromEntries(others) : undefined;
	preferences.fromBuiltInPreset = wishes.builtIn;
}
