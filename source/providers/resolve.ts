import {UsageError} from '../common/errors.js';
import {isObject} from '../common/json.js';
import {clamp} from '../common/numbers.js';
import {allControls, controlsOfAllModels, findModel, providerNamed, providers} from './catalog.js';
import {anyLanguage, codeOfName, languageName, localeOf, matchLanguage, unlistedLanguage} from './languages.js';
import type {ProviderDeclaration} from './provider.js';
import type {Control, Model, Settings, SettingsChanges, SettingValue} from './settings.js';

const isString = (value: unknown) => typeof value === 'string';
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

export function allowedValues(control: Control): string {
	if (control.kind === 'number')
		return `${control.isInteger ? 'a whole number from ' : ''}${control.min} to ${control.max} ${control.unit}`.trim();
	if (control.kind === 'text') return `text of up to ${control.maxLength} characters`;
	return control.kind === 'choice' ? control.choices.join(', ') : 'true, false';
}

function isAllowed(control: Control, value: unknown): value is SettingValue {
	if (control.kind === 'number') {
		const isInRange = typeof value === 'number' && value >= control.min && value <= control.max;
		return isInRange && (!control.isInteger || Number.isInteger(value));
	}

	if (control.kind === 'text') return typeof value === 'string' && value !== '' && value.length <= control.maxLength;
	return control.kind === 'choice' ? control.choices.includes(value as string) : typeof value === 'boolean';
}

/** A value from another provider or model, made to fit this control. */
export function carriedOver(control: Control, value: SettingValue | undefined): SettingValue | undefined {
	if (control.kind === 'number' && typeof value === 'number') return clamp(value, control.min, control.max);
	return isAllowed(control, value) ? value : control.default;
}

function checkShape(changes: SettingsChanges): void {
	for (const [key, value] of Object.entries(changes)) {
		if (value === undefined || value === null || allControls.some(control => control.key === key)) continue;
		const other = otherSettings.get(key);
		if (!other) {
			const keys = [...otherSettings.keys(), ...allControls.map(control => control.key)];
			throw new UsageError(`There is no setting "${key}". Choose from: ${keys.join(', ')}.`);
		}

		if (!other.isValid(value)) throw new UsageError(`The setting ${key} takes ${other.form}.`);
	}
}

function pickModel(provider: ProviderDeclaration, name: string): Model {
	const model = findModel(provider, name);
	if (model) return model;
	const names = provider.models.map(({name}) => name).join(', ');
	const folder = !provider.cloud ? ', or give a model folder' : '';
	throw new UsageError(`${provider.name} has no model "${name}". Choose from: ${names}${folder}.`);
}

function refuseLanguage(provider: ProviderDeclaration, model: Model, typed: string): never {
	const speaks = ({languages}: Model) => matchLanguage(typed, languages) !== undefined;
	const ways = providers.flatMap(other => {
		const name = other.models.find(speaks)?.name;
		if (!name) return [];
		if (other.name === 'local') return [`\`livecap models pull ${name}\` then --provider local --model ${name}`];
		return [other === provider ? `--model ${name}` : `--provider ${other.name}`];
	});
	if (ways.length === 0) {
		throw new UsageError(`No provider has the language "${typed}". ${model.name} has: ${model.languages.join(' ')}.`);
	}

	const language = languageName(anyLanguage(typed));
	throw new UsageError(`${provider.name} (${model.name}) does not transcribe ${language}. Use ${ways.join(', or ')}.`);
}

function pickLanguage(
	provider: ProviderDeclaration,
	model: Model,
	changes: SettingsChanges,
	base: Settings | undefined,
) {
	const isTyped = typeof changes.language === 'string';
	const typed = codeOfName((changes.language === undefined ? base?.language : changes.language) ?? 'en');
	// An unlisted language was meant for one model, and is not passed on to another.
	const mayBeUnlisted = model.takesOtherLanguages && (isTyped || base?.model === model.name);
	const language = matchLanguage(typed, model.languages) ?? (mayBeUnlisted ? unlistedLanguage(typed) : undefined);
	if (!language && isTyped) refuseLanguage(provider, model, typed);
	const inherited = changes.language === undefined && changes.locale === undefined ? base?.locale : undefined;
	return {language: language ?? 'en', locale: language && localeOf(changes.locale ?? inherited ?? typed, language)};
}

function checkApplies(provider: ProviderDeclaration, model: Model, changes: SettingsChanges): void {
	for (const {key, flag} of allControls) {
		// Turning off a setting that this model lacks is not an error.
		if ([undefined, null, false, 'none'].includes(changes[key] as undefined)) continue;
		const has = (controls: Control[]) => controls.some(control => control.key === key);
		if (has(provider.controls(model.name))) continue;
		const models = provider.models.filter(({name}) => has(provider.controls(name))).map(({name}) => `--model ${name}`);
		const others = providers.filter(other => has(controlsOfAllModels(other))).map(({name}) => `--provider ${name}`);
		const ways = (models.length > 0 ? models : others).join(' or ');
		throw new UsageError(`--${flag} does not apply to ${provider.name} (${model.name}). Leave it out, or use ${ways}.`);
	}
}

/**
 * Applies changes to settings, or to the defaults. A change that cannot work is refused. A value that is only
 * inherited is made to fit instead, so that it does not block a switch of provider. The exception is a
 * vocabulary over the new provider's limit, which is refused.
 */
export function resolveSettings(changes: SettingsChanges, base?: Settings): Settings {
	checkShape(changes);
	const pick = <Key extends keyof Settings>(key: Key, from: Settings | undefined) =>
		changes[key] === null ? undefined : ((changes[key] ?? from?.[key]) as Settings[Key] | undefined);

	const provider = providerNamed(pick('provider', base) ?? 'local');
	const sameProvider = base?.provider === provider.name ? base : undefined;
	const model = pickModel(provider, pick('model', sameProvider) ?? provider.models[0].name);
	checkApplies(provider, model, changes);

	const {language, locale} = pickLanguage(provider, model, changes, base);

	const values = provider.controls(model.name).map(control => {
		const given = changes[control.key];
		if (given === undefined) {
			// A default that the user never touched gives way to the new provider's own.
			const wasDefault = providerNamed(base?.provider ?? 'local')
				.controls(base?.model ?? '')
				.some(old => old.key === control.key && old.default === base?.[control.key]);
			return [control.key, wasDefault ? control.default : carriedOver(control, base?.[control.key])];
		}

		if (given === null || isAllowed(control, given)) return [control.key, given ?? control.default];
		throw new UsageError(
			`--${control.flag} cannot be ${String(given).slice(0, 60)}. ${provider.name} allows: ${allowedValues(control)}.`,
		);
	});

	const translate = pick('translate', base);
	const settings = {
		provider: provider.name,
		model: model.name,
		language,
		locale,
		...Object.fromEntries(values),
		url: pick('url', sameProvider),
		vocabulary: pick('vocabulary', base),
		soundsLike: changes.vocabulary === undefined ? pick('soundsLike', base) : pick('soundsLike', undefined),
		vendorOptions: pick('vendorOptions', sameProvider),
		translate: translate === undefined ? undefined : anyLanguage(translate),
	} as Settings;
	const reconciled = provider.reconcile?.(settings, changes, base) ?? settings;
	return Object.fromEntries(Object.entries(reconciled).filter(([, value]) => value !== undefined)) as Settings;
}
