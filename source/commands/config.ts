import fs from 'node:fs';
import {UsageError} from '../common/errors.js';
import {controlsOf} from '../providers/catalog.js';
import {publicUrl} from '../providers/cloud/url.js';
import {allowedValues, resolveSettings} from '../providers/resolve.js';
import {
	builtInPresets,
	checkPresetName,
	chosen,
	preferenceStore,
	presetName,
	presetOf,
	type Preferences,
} from '../settings/preferences.js';
import {caveatTexts, snippetKinds, snippetOf} from '../settings/snippets.js';
import {choose, parseArguments} from './arguments.js';
import {changesFrom, keyOfFlag, settingsFlags, settingsFrom, storableFlags} from './settings-flags.js';
import {jsonFlag} from './shared-flags.js';
import {print, printJson, printNotice, printTable} from './terminal.js';

const about = `Shows the remembered settings. NAME is a flag's name, such as silence-trigger.

  set NAME VALUE            Remember a setting, or the device
  reset [NAME]              Forget one, or all; presets are kept
  export [KIND]             Print them for ${snippetKinds.join(', ')}
  save-preset NAME          Keep the turn settings under a name
  remove-preset NAME

These flags apply to export and save-preset:`;

function settingName(typed: string | undefined): string {
	const name = typed?.replace(/^--/, '').replaceAll('_', '-').toLowerCase();
	const aliased = Object.entries(storableFlags).find(([, {aliases}]) => aliases?.includes(name ?? ''))?.[0];
	return choose('The setting', aliased ?? name, [...Object.keys(storableFlags), 'device']);
}

function set(preferences: Preferences, name: string, value: string | undefined): void {
	if (value === undefined) throw new UsageError(`Give a value: livecap config set ${name} VALUE`);
	if (name === 'device') preferences.device = value;
	else
		preferences.settings = chosen(
			resolveSettings(
				changesFrom(flag => (flag === name ? value : undefined)),
				storedSettings(preferences, name),
			),
		);
}

/** A stored model folder may be gone, and that must not block choosing another. */
const storedSettings = ({settings}: Preferences, changing?: string) =>
	resolveSettings(
		(changing === 'model' || changing === 'provider') && !settings.provider && !fs.existsSync(settings.model ?? '.')
			? {...settings, model: null, language: null}
			: settings,
	);

function reset(preferences: Preferences, name: string | undefined): void {
	if (name === undefined || name === 'device') preferences.device = undefined;
	if (name === undefined) preferences.settings = {};
	else if (name !== 'device')
		preferences.settings = chosen(resolveSettings({[keyOfFlag(name)]: null}, storedSettings(preferences, name)));
}

function show(preferences: Preferences, file: string, asJson: boolean): void {
	const {url, ...settings} = storedSettings(preferences);
	if (asJson)
		return printJson({
			file,
			settings: {...settings, url: url && publicUrl(url)},
			device: preferences.device,
			presets: preferences.presets,
		});
	printTable([
		...(['provider', 'model'] as const).map(name => [name, settings[name], '']),
		['language', settings.locale ?? settings.language, ''],
		...controlsOf(settings).map(control => [
			control.flag,
			String(settings[control.key] ?? 'default'),
			`(${allowedValues(control)})`,
		]),
		...(url ? [['url', publicUrl(url), '']] : []),
		['device', preferences.device ?? 'default', ''],
	]);
	print(`\nPresets: ${Object.keys({...builtInPresets, ...preferences.presets}).join(', ')}\nFile: ${file}`);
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
	const store = preferenceStore(printNotice);
	if (action === 'export') {
		const settings = await settingsFrom(flags, store.read(), printNotice);
		const kind = choose(
			'The kind',
			name ?? (snippetKinds.includes(settings.provider) ? settings.provider : 'livecap'),
			snippetKinds,
		);
		const {text, caveats} = snippetOf(kind, settings);
		for (const caveat of caveats) printNotice({message: caveatTexts[caveat]});
		return print(text);
	}

	if (action === 'set') await store.update(preferences => set(preferences, settingName(name), value));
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
