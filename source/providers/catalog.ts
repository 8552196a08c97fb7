import {UsageError} from '../common/errors.js';
import {isObject} from '../common/json.js';
import {warning, type Notice} from '../common/notice.js';
import {round} from '../common/numbers.js';
import {assemblyai} from './assemblyai/declaration.js';
import {deepgram} from './deepgram/declaration.js';
import {local} from './local/declaration.js';
import type {ProviderDeclaration} from './provider.js';
import type {Control, Model, Settings} from './settings.js';
import {speechmatics} from './speechmatics/declaration.js';

export const providers: readonly ProviderDeclaration[] = [local, speechmatics, assemblyai, deepgram];

export function providerNamed(name: string): ProviderDeclaration {
	const provider = providers.find(candidate => candidate.name === name.trim().toLowerCase());
	if (provider) return provider;
	throw new UsageError(`There is no provider "${name}". Choose from: ${providers.map(({name}) => name).join(', ')}.`);
}

export const findModel = (provider: ProviderDeclaration, name: string): Model | undefined =>
	provider.models.find(model => model.name === name.toLowerCase()) ?? provider.findModel?.(name);

export const controlsOf = ({provider, model}: Pick<Settings, 'provider' | 'model'>): Control[] =>
	providerNamed(provider).controls(model);

export const controlsOfAllModels = (provider: ProviderDeclaration): Control[] =>
	provider.models.flatMap(({name}) => provider.controls(name));

const everyControl = providers.flatMap(controlsOfAllModels);

/** Every control of every provider, once per key. Where providers share a key, the first one's control is kept. */
export const allControls: readonly Control[] = everyControl.filter(
	(control, index, all) => all.findIndex(({key}) => key === control.key) === index,
);

/** A setting's control on every model that has one. */
export const controlsFor = (key: string): Control[] => everyControl.filter(control => control.key === key);

/** The providers that have a control for a setting, on at least one model. */
export const providersWith = (key: string): ProviderDeclaration[] =>
	providers.filter(provider => controlsOfAllModels(provider).some(control => control.key === key));

export const ownTranslations = (settings: Settings): string[] =>
	providerNamed(settings.provider).translatesInto?.(settings) ?? [];

/** The vendor's price for an hour with these settings. */
export function listUsdPerHour(settings: Settings): number {
	const provider = providerNamed(settings.provider);
	return round(
		(findModel(provider, settings.model)?.usdPerHour ?? 0) + (provider.cloud?.addOnUsdPerHour(settings) ?? 0),
	);
}

/** The names of all the parameters in a value, however deep. */
const namesIn = (value: unknown): string[] =>
	isObject(value) ? Object.entries(value).flatMap(([name, inner]) => [name, ...namesIn(inner)]) : [];

/** Warns of each vendor option that sets or removes a parameter that a flag is for, alone or inside an object. */
function overrides(settings: Settings): Notice[] {
	if (!settings.vendorOptions) return [];
	const config = providerNamed(settings.provider).cloud?.exportConfig({...settings, vendorOptions: undefined});
	const find = (value: unknown, wanted: string): unknown[] =>
		isObject(value)
			? Object.entries(value).flatMap(([name, inner]) => (name === wanted ? [inner] : find(inner, wanted)))
			: [];
	const flags = [
		...controlsOf(settings),
		...['language', 'language_codes'].map(vendorName => ({vendorName, flag: 'language'})),
		...['operating_point', 'speech_model', 'model'].map(vendorName => ({vendorName, flag: 'model'})),
	];
	return Object.entries(settings.vendorOptions).flatMap(([name, value]) => {
		const last = name.split('.').at(-1) ?? name;
		const touched = [name, last, ...(value === null ? find(config, last) : [value]).flatMap(namesIn)];
		const flag = flags.find(({vendorName}) => vendorName && touched.includes(vendorName))?.flag;
		const why = `--vendor-option ${name} overrides --${flag}, so the value that livecap shows is not in force. Use --${flag} instead.`;
		return flag ? [warning('setting_ignored', why)] : [];
	});
}

/** Settings of livecap's own stages that do nothing beside the others. */
function idleSettings({
	speakers,
	maxSpeakers,
	speakerSensitivity,
	turnMode,
	turnModel,
	turnSoundTrust,
	turnWordsTrust,
}: Settings): string[] {
	return [
		!speakers &&
			(maxSpeakers ?? speakerSensitivity) !== undefined &&
			'--max-speakers and --speaker-sensitivity do nothing without --speakers.',
		turnMode !== 'smart' && turnModel === 'smart-turn' && '--turn-model does nothing without --turn-mode smart.',
		turnModel === 'none' &&
			(turnSoundTrust ?? turnWordsTrust) !== undefined &&
			'--turn-sound-trust and --turn-words-trust do nothing with --turn-model none.',
	].filter(message => message !== false);
}

/** Settings that are allowed but unwise, or that do nothing. */
export function cautionsOf(settings: Settings): Notice[] {
	const provider = providerNamed(settings.provider);
	const message = `${provider.label} takes no pronunciations, so the vocabulary's "sounds like" column is not used.`;
	const unused = settings.soundsLike && !provider.takesSoundsLike ? [warning('setting_ignored', message)] : [];
	const idle = idleSettings(settings).map(why => warning('setting_ignored', why));
	return [...(provider.cautions?.(settings) ?? []), ...unused, ...idle, ...overrides(settings)];
}

export function needsNewLeg(from: Settings, to: Settings): boolean {
	const fixed = (settings: Settings) =>
		JSON.stringify([
			[settings.provider, settings.model, settings.language, settings.locale, settings.url],
			[settings.vocabulary, settings.soundsLike, settings.vendorOptions],
			ownTranslations(settings),
			controlsOf(settings).map(({key, applies}) => applies === 'next_leg' && settings[key]),
		]);
	return fixed(from) !== fixed(to);
}
