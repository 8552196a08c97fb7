import {messageOf} from '../common/errors.js';
import type {JsonObject} from '../common/json.js';
import {controlsOfAllModels, providers} from '../providers/catalog.js';
import {allowedValues, carriedOver, resolveSettings} from '../providers/resolve.js';
import type {SettingsChanges} from '../providers/settings.js';
import {controlNamed, typedValue} from '../providers/typed-values.js';

export type Complain = (problem: string) => void;

// These keys are read first, because the other settings are checked against the provider and the model.
const leadingKeys = ['provider', 'model'];

/** Each entry under its proper key, with text read as a flag's would be. `accept` throws for one that cannot stand. */
function readEntries(
	stored: JsonObject,
	complain: Complain,
	accept: (kept: JsonObject, key: string) => void,
): SettingsChanges {
	let kept: JsonObject = {};
	const isLeading = ([name]: [string, unknown]) => leadingKeys.includes(name.toLowerCase());
	const rank = (entry: [string, unknown]) =>
		isLeading(entry) ? leadingKeys.indexOf(entry[0].toLowerCase()) : leadingKeys.length;
	for (const [name, given] of Object.entries(stored).sort((a, b) => rank(a) - rank(b))) {
		try {
			const control = controlNamed(name);
			// A key such as `Provider` or `URL` is put in lower case, but one in camel case, such as `soundsLike`, is kept.
			const key = control?.key ?? (/[a-z][A-Z]/.test(name) ? name : name.toLowerCase());
			const next = {...kept, [key]: control && typeof given === 'string' ? typedValue(control, given) : given};
			accept(next, key);
			kept = next;
		} catch (error) {
			complain(`"${name}" is not used. ${messageOf(error).replace(/ Choose from: provider, model.*/, '')}`);
		}
	}

	return kept;
}

/** A value that cannot work is left out and named, and the rest still apply. */
export const readSettings = (stored: JsonObject, complain: Complain): SettingsChanges =>
	readEntries(stored, complain, settings => {
		// A local model is not checked here: a model folder that is not mounted today is no mistake in the file.
		const isLocal = resolveSettings({provider: settings['provider'] as never}).provider === 'local';
		const areNames = ['model', 'language'].every(key => typeof (settings[key] ?? '') === 'string');
		resolveSettings(isLocal && areNames ? {...settings, model: null, language: null} : settings);
	});

/** A preset serves any provider, so a value needs to suit only one of them. */
export const readPreset = (stored: JsonObject, complain: Complain): SettingsChanges =>
	readEntries(stored, complain, (preset, key) => {
		const controls = providers.flatMap(controlsOfAllModels).filter(control => control.key === key);
		const [first] = controls;
		if (!first) throw new Error('A preset holds only turn settings.');
		const value = preset[key] as never;
		if (value !== null && !controls.some(control => carriedOver(control, value) === value))
			throw new Error(`Allowed: ${allowedValues(first)}.`);
	});
