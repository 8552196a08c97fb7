// Refuses changes that cannot work, and names the way out.
import {UsageError} from '../common/errors.js';
import {isObject, isString} from '../common/json.js';
import {allowedValues, isAllowed} from './allowed.js';
import {allControls, findModel, providers, providersWith} from './catalog.js';
import {
	anyLanguage,
	autoLanguage,
	codeOfName,
	isLanguageList,
	languageFor,
	languageName,
	listedLanguage,
} from './languages.js';
import {installedModelFor, isInstalled} from './local/model-files.js';
import {isWeakInFrench} from './local/model-quality.js';
import type {ProviderDeclaration} from './provider.js';
import type {Control, Model, SettingsChanges} from './settings.js';

const isStrings = (value: unknown) => Array.isArray(value) && value.every(isString);
const text = {isValid: isString, form: 'a string'};

/** The settings that are not controls. */
const otherSettings = new Map(
	Object.entries({
		provider: text,
		model: text,
		language: text,
		locale: text,
		url: text,
		translate: text,
		vocabulary: {isValid: isStrings, form: 'a list of strings'},
		soundsLike: {
			isValid: (value: unknown) => isObject(value) && Object.values(value).every(isStrings),
			form: 'an object of lists of strings',
		},
		vendorOptions: {isValid: isObject, form: 'an object'},
	}),
);

export const settingNames: readonly string[] = [...otherSettings.keys(), ...allControls.map(({key}) => key)];

const isControl = (key: string) => allControls.some(control => control.key === key);

export function checkShape(changes: SettingsChanges): void {
	for (const [key, value] of Object.entries(changes)) {
		if (value === undefined || value === null || isControl(key)) continue;
		const other = otherSettings.get(key);
		if (!other) throw new UsageError(`There is no setting "${key}". Choose from: ${settingNames.join(', ')}.`);
		if (!other.isValid(value)) throw new UsageError(`The setting ${key} takes ${other.form}.`);
	}
}

/** A preset can come over the control socket, and its values pass no other check. */
export function checkPreset(preset: unknown): void {
	if (isObject(preset) && isObject(preset['values']) && Object.keys(preset['values']).every(isControl)) return;
	throw new UsageError('A preset holds only turn settings.');
}

export function pickModel(provider: ProviderDeclaration, name = provider.models[0].name): Model {
	const model = findModel(provider, name);
	if (model) return model;
	const names = provider.models.map(({name}) => name).join(', ');
	const folder = !provider.cloud ? ', or give a model folder' : '';
	throw new UsageError(`${provider.name} has no model "${name}". Choose from: ${names}${folder}.`);
}

/** Says that a model lacks a language, and who has it. */
export function lackOfLanguage(provider: ProviderDeclaration, model: Model, typed: string): string {
	const ways = providers.flatMap(other => {
		// The models that follow this one are the nearest to it in kind.
		const models = [...other.models.slice(other.cloud ? other.models.indexOf(model) + 1 : 0), ...other.models];
		const listed = models.find(candidate => listedLanguage(candidate, typed))?.name;
		const installed = other.name === 'local' ? installedModelFor(typed) : undefined;
		const name = installed && !(isWeakInFrench(installed) && /^(fr|french)\b/i.test(typed.trim())) ? installed : listed;
		if (!name) return [];
		if (other.name === 'local' && isInstalled(name)) return [`--provider local --model ${name}`];
		if (other.name === 'local') return [`\`livecap models pull ${name}\` then --provider local --model ${name}`];
		return [other === provider ? `--model ${name}` : `--provider ${other.name}`];
	});
	if (ways.length === 0)
		return `No provider has the language "${typed}". ${model.name} has: ${model.languages.join(' ')}.`;
	const who = `${provider.name} (${model.name})`;
	if (typed.trim().toLowerCase() === autoLanguage)
		return `${who} must be told the language. Give --language a code such as fr, or use ${ways.join(', or ')}.`;
	if (isLanguageList(typed))
		return `${who} cannot choose among languages. Give --language one code, or use ${ways.join(', or ')}.`;
	return `${who} does not transcribe ${languageName(anyLanguage(typed))}. Use ${ways.join(', or ')}.`;
}

function refuseControl(provider: ProviderDeclaration, model: Model, {key, flag}: Control): never {
	const models = provider.models.filter(({name}) => provider.controls(name).some(control => control.key === key));
	const ways =
		models.length > 0
			? models.map(({name}) => `--model ${name}`)
			: providersWith(key).map(({name}) => `--provider ${name}`);
	throw new UsageError(
		`--${flag} does not apply to ${provider.name} (${model.name}). Leave it out, or use ${ways.join(' or ')}.`,
	);
}

export function checkChanges(provider: ProviderDeclaration, model: Model, changes: SettingsChanges): void {
	const controls = provider.controls(model.name);
	for (const control of allControls) {
		// Turning off a setting that this model lacks is not an error.
		const isOff = [undefined, null, false, 'none'].includes(changes[control.key] as undefined);
		if (!isOff && !controls.some(({key}) => key === control.key)) refuseControl(provider, model, control);
	}

	const language = typeof changes.language === 'string' ? codeOfName(changes.language) : undefined;
	if (language !== undefined && !languageFor(model, language))
		throw new UsageError(lackOfLanguage(provider, model, language));

	for (const control of controls) {
		const given = changes[control.key];
		if (given === undefined || given === null || isAllowed(control, given)) continue;
		const [isMistyped, typed] = [isString(given) && control.kind === 'number', String(given).slice(0, 60)];
		const shown = isMistyped ? `the string "${typed}"` : typed;
		throw new UsageError(`--${control.flag} cannot be ${shown}. ${provider.name} allows: ${allowedValues(control)}.`);
	}
}
