import {providerNamed, providers} from '../providers/catalog.js';
import {checkKey} from '../providers/key-check.js';
import {cleanKey, Keys} from '../settings/keys.js';
import {preferenceStore} from '../settings/preferences.js';
import {choose, parseArguments, type Flags} from './arguments.js';
import {readSecret} from './hidden-prompt.js';
import {settingsFrom, storableFlags} from './settings-flags.js';
import {print, printNotice, printTable} from './terminal.js';

const about = `Manages API keys. With no action, shows where each comes from.

  set PROVIDER              Store a key, from a hidden prompt or stdin
  test PROVIDER             Open a connection with it, and close it at once
  remove PROVIDER           Forget it`;

export async function run(argv: string[]): Promise<void> {
	const testFlags: Flags = Object.fromEntries(
		Object.entries(storableFlags).filter(([name]) => name === 'url' || name === 'region'),
	);
	const {flags, words} = parseArguments(argv, {
		usage: 'keys [set|test|remove PROVIDER]',
		about,
		flags: testFlags,
		maxWords: 2,
	});
	const keys = new Keys(printNotice);
	const names = providers.filter(({keyVariable}) => keyVariable).map(({name}) => name);
	if (words.length === 0) {
		return printTable(
			await Promise.all(names.map(async name => [name, (await keys.locate(name))?.place.name ?? 'no key'])),
		);
	}

	const action = choose('The action', words[0], ['set', 'test', 'remove']);
	const {name, label, keyVariable = '', cloud} = providerNamed(choose('The provider', words[1], names));
	if (action === 'set') {
		const place = await keys.save(name, cleanKey(await readSecret(`${label} API key`, 'No key was stored.')));
		print(
			`Stored the ${label} key in ${place.name}${place.kind === 'file' ? ' (mode 0600), since no keychain answered' : ''}.`,
		);
	} else if (action === 'remove') {
		const places = (await keys.remove(name)).map(place => place.name);
		print(places.length > 0 ? `Removed the ${label} key from ${places.join(' and ')}.` : `No ${label} key was stored.`);
	} else {
		const found = await keys.locate(name);
		const settings = await settingsFrom({...flags, provider: name}, preferenceStore(printNotice).read(), printNotice);
		await checkKey(settings, found?.key);
		const withheld = cloud?.keyWithheld?.(settings);
		if (withheld) return print(`${label} opened a connection with no key. ${withheld}`);
		const route = found && cloud?.keyRoute(settings);
		if (route) printNotice({message: route});
		return print(`${label} opened a connection${found ? `. The key is from ${found.place.name}` : ' with no key'}.`);
	}

	if (process.env[keyVariable]) printNotice({message: `${keyVariable} is set, and is used before any stored key.`});
}
