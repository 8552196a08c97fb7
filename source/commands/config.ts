import {listDevices, pickDevice} from '../audio/capture/devices.js';
import {messageOf, UsageError} from '../common/errors.js';
import {allowedValues} from '../providers/allowed.js';
import {controlsOf} from '../providers/catalog.js';
import {publicUrl} from '../providers/cloud/url.js';
import {fitsOf, resolveWishes, wishesOf} from '../providers/resolve.js';
import type {Settings} from '../providers/settings.js';
import {controlNamed} from '../providers/typed-values.js';
import {publicValues, publicWishes, withRequest, type Wishes} from '../providers/wishes.js';
import {preferenceStore, storedWishes, storeWishes, type Preferences} from '../settings/preferences.js';
import {builtInPresets, checkPresetName, presetName, presetOf} from '../settings/presets.js';
import {caveatTexts, snippetKinds, snippetOf} from '../settings/snippets.js';
import {choose, parseArguments} from './arguments.js';
import {
	changesFrom,
	environmentOverrides,
	keyOfFlag,
	settingsFlags,
	settingsFrom,
	storableFlags,
} from './settings-flags.js';
import {jsonFlag} from './shared-flags.js';
import {print, printJson, printNotice, printTable} from './terminal.js';

const about = `Shows the remembered settings. NAME is a flag's name, such as silence-trigger.

  set NAME VALUE            Remember a setting, or the device
  reset [NAME]              Forget one, or all; presets are kept
  export [KIND]             Print them for ${snippetKinds.join(', ')}
  save-preset NAME          Keep the turn settings under a name
  remove-preset NAME

These flags apply to set, export and save-preset:`;

function settingName(typed: string | undefined): string {
	const name = typed?.replace(/^--/, '').replaceAll('_', '-').toLowerCase();
	const aliased = Object.entries(storableFlags).find(([, {aliases}]) => aliases?.includes(name ?? ''))?.[0];
	return choose('The setting', aliased ?? name, [...Object.keys(storableFlags), 'device']);
}

/** Carries out `config set`, which takes a NAME VALUE pair, settings flags, or both. */
function set(preferences: Preferences, [name, value]: Array<string | undefined>, flags: Record<string, unknown>): void {
	const hasFlags = Object.keys(storableFlags).some(flag => flag in flags);
	const named = name === undefined && hasFlags ? undefined : settingName(name);
	if (named && (value === undefined || (named === 'device' && !value.trim())))
		throw new UsageError(`Give a value: livecap config set ${named} VALUE`);
	if (named === 'device') preferences.device = value;
	if (named === 'device' && !hasFlags) return;
	const changes = changesFrom(flag => (flag === named ? value : flags[flag]));
	storeWishes(preferences, wishesOf(resolveWishes(storedWishes(preferences), changes)));
}

/** A machine is often set up before its microphone is plugged in, so a name that matches nothing is kept, with a warning. */
async function checkDevice(query: string | undefined): Promise<void> {
	try {
		pickDevice(await listDevices(), query);
	} catch (error) {
		printNotice({message: `That name is remembered, but livecap cannot use it now. ${messageOf(error)}`});
	}
}

function refuseUnusedFlags(action: string, flags: Record<string, unknown>): void {
	const isUsed = (flag: string) =>
		flag === 'json' || ['export', 'save-preset'].includes(action) || (action === 'set' && flag in storableFlags);
	const unused = Object.keys(flags).find(flag => !isUsed(flag));
	if (unused)
		throw new UsageError(
			`--${unused} does nothing for \`config ${action}\`. ${unused in storableFlags ? 'To remember it, use `config set`.' : 'Give it when you run livecap.'}`,
		);
}

function printFits(settings: Settings): void {
	for (const {notice} of fitsOf(settings)) printNotice(notice);
}

function reset(preferences: Preferences, name: string | undefined): void {
	if (name === undefined || name === 'device') preferences.device = undefined;
	if (name === undefined) storeWishes(preferences, {});
	else if (name !== 'device')
		storeWishes(preferences, withRequest(storedWishes(preferences), {[keyOfFlag(name)]: null}));
}

function show(preferences: Preferences, file: string, asJson: boolean): void {
	const resolved = resolveWishes(storedWishes(preferences));
	printFits(resolved);
	const settings = publicValues(resolved);
	const others = publicWishes((preferences.providers ?? {}) as Wishes);
	const overrides = environmentOverrides().map(each => ({
		...each,
		value: each.flag !== 'url' ? each.value : URL.canParse(each.value) ? publicUrl(each.value) : '?',
	}));
	if (asJson)
		return printJson({
			file,
			settings,
			providers: others,
			device: preferences.device,
			presets: preferences.presets,
			overrides,
		});
	printTable([
		...(['provider', 'model'] as const).map(name => [name, settings[name], '']),
		['language', settings.locale ?? settings.language, ''],
		...controlsOf(settings).map(control => [
			control.flag,
			String(settings[control.key] ?? 'default'),
			`(${allowedValues(control)})`,
		]),
		...(settings.url ? [['url', settings.url, '']] : []),
		['device', preferences.device ?? 'default', ''],
	]);
	for (const [provider, own] of Object.entries(others)) {
		print(`\nKept for ${provider}:`);
		printTable(
			Object.entries(own).map(([key, value]) => [
				controlNamed(key)?.flag ?? key,
				typeof value === 'string' ? value : JSON.stringify(value),
			]),
		);
	}

	if (overrides.length > 0) print('\nThe environment overrides these:');
	printTable(overrides.map(({flag, variable, value}) => [flag, value, `(${variable})`]));
	print(`\nPresets: ${Object.keys({...builtInPresets, ...preferences.presets}).join(', ')}\nFile: ${file}`);
}

/** Flags that the remembered provider cannot take are meant for the vendor that is named. */
async function settingsToExport(kind: string | undefined, flags: Record<string, unknown>, preferences: Preferences) {
	const from = async (given: Record<string, unknown>) => settingsFrom(given, preferences, printNotice);
	if (!kind || kind === 'livecap' || !snippetKinds.includes(kind) || flags['provider']) return from(flags);
	const forVendor = async () => from({...flags, provider: kind});
	return flags['vendor-option'] ? forVendor() : from(flags).catch(forVendor);
}

export async function run(argv: string[]): Promise<void> {
	const {flags, words} = parseArguments(argv, {
		usage: 'config [ACTION]',
		about,
		flags: {...jsonFlag, ...settingsFlags},
		maxWords: 3,
	});
	const action = choose('The action', words[0] ?? 'show', [
		'show',
		'set',
		'reset',
		'export',
		'save-preset',
		'remove-preset',
	]);
	const [, name, value] = words;
	refuseUnusedFlags(action, flags);
	const store = preferenceStore(printNotice);
	if (action === 'export') {
		const settings = await settingsToExport(name?.toLowerCase(), flags, store.read());
		const kind = choose(
			'The kind',
			name ?? (snippetKinds.includes(settings.provider) ? settings.provider : 'livecap'),
			snippetKinds,
		);
		if (kind === 'livecap' || kind === settings.provider) printFits(settings);
		const {text, caveats} = snippetOf(kind, settings);
		for (const caveat of caveats) printNotice({message: caveatTexts[caveat]});
		return print(text);
	}

	if (action === 'set') await store.update(preferences => set(preferences, [name, value], flags));
	if (action === 'set' && name !== undefined && settingName(name) === 'device') await checkDevice(value);
	if (action === 'reset') await store.update(preferences => reset(preferences, name && settingName(name)));
	if (action === 'save-preset') {
		const preset = presetOf(await settingsFrom(flags, store.read(), printNotice));
		await store.update(({presets}) => (presets[checkPresetName(name ?? '')] = preset));
	}

	if (action === 'remove-preset') {
		await store.update(({presets}) => {
			if (!Object.hasOwn(presets, presetName(name ?? '')))
				throw new UsageError(`You have no preset "${name ?? ''}". See \`livecap config\`.`);
			delete presets[presetName(name ?? '')];
		});
	}

	show(store.read(), store.file, flags.json ?? false);
}
