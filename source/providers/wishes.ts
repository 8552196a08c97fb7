// What was asked for, whether or not the provider in force can grant it. Settings are resolved from this.
import {isAllowed} from './allowed.js';
import {controlsFor, providerNamed, providers, providersWith} from './catalog.js';
import {withoutSecrets} from './cloud/secrets.js';
import {publicUrl} from './cloud/url.js';
import {codeOfName, localeOf, matchLanguage, translationList, unlistedLanguage} from './languages.js';
import type {ProviderDeclaration} from './provider.js';
import type {ProviderName, Settings, SettingsChanges} from './settings.js';

/**
 * `shared` holds for every provider, and a provider's name holds its own. `builtIn` repeats the shared values that came
 * from a built-in preset, which was written for no model in particular.
 */
export type Scope = 'shared' | 'builtIn' | ProviderName;

export type Wishes = Partial<Record<Scope, Partial<Settings>>>;

/** Sets one wish, or with no value withdraws it. */
export type Edit = {scope: Scope; key: keyof Settings; value: unknown};

export type Preset = {values: SettingsChanges; isBuiltIn: boolean};

/** A change is refused if it cannot work. A preset's values lie beneath the changes, and are fitted instead. */
export type Request = SettingsChanges & {fromPreset?: Preset};

// These mean the same to every provider that has them. Any other setting is one provider's own.
const sharedKeys: ReadonlySet<string> = new Set<keyof Settings>([
	'provider',
	'language',
	'locale',
	'translate',
	'vocabulary',
	'soundsLike',
	'silenceTriggerSeconds',
	'maxDelaySeconds',
	'maxDelayMode',
	'turnMode',
	'turnModel',
	'turnSoundTrust',
	'turnWordsTrust',
	'ignoreBelowDb',
	'speakers',
	'maxSpeakers',
	'speakerSensitivity',
	'region',
	'fallback',
]);

const knownLanguages = providers.flatMap(({models}) => models.flatMap(({languages}) => languages));

export const isShared = (key: string): boolean => sharedKeys.has(key);

export const scopeOf = (key: keyof Settings, provider: ProviderName): Scope => (isShared(key) ? 'shared' : provider);

export const providerOf = (wishes: Wishes): ProviderDeclaration => providerNamed(wishes.shared?.provider ?? 'local');

/** The wishes that bear on the provider in force, under their flat keys. */
export const askedOf = (wishes: Wishes): Partial<Settings> => ({...wishes.shared, ...wishes[providerOf(wishes).name]});

export const providerAfter = (wishes: Wishes, {provider}: SettingsChanges): ProviderDeclaration =>
	provider === undefined ? providerOf(wishes) : providerNamed(provider ?? 'local');

export function withEdits(wishes: Wishes, edits: readonly Edit[]): Wishes {
	const edited = {...wishes};
	for (const {scope, key, value} of edits) {
		const entries = Object.entries({...edited[scope], [key]: value}).filter(([, kept]) => kept !== undefined);
		if (entries.length > 0) edited[scope] = Object.fromEntries(entries);
		else delete edited[scope];
	}

	return edited;
}

/** Names are spelt in one way, whichever provider was in force when they were typed. */
function normalised(changes: SettingsChanges): SettingsChanges {
	const {provider, language, locale, translate, vocabulary, soundsLike} = changes;
	const typed = language ? codeOfName(language) : '';
	const code = matchLanguage(typed, knownLanguages) ?? unlistedLanguage(typed) ?? language;
	return {
		...changes,
		...(provider && {provider: providerNamed(provider).name}),
		...(language !== undefined && {language: code, locale: locale ?? localeOf(typed, code ?? '') ?? null}),
		...(typeof translate === 'string' && {translate: translationList(translate)}),
		...(vocabulary !== undefined && {soundsLike: soundsLike ?? null}),
	};
}

/** A control that the provider in force lacks is the wish of those that have it. */
function scopesOf(key: keyof Settings, provider: ProviderDeclaration): Scope[] {
	const owners = providersWith(key);
	if (isShared(key) || owners.length === 0 || owners.includes(provider)) return [scopeOf(key, provider.name)];
	return owners.map(({name}) => name);
}

function editsOfValues(values: SettingsChanges, provider: ProviderDeclaration, isBuiltIn: boolean): Edit[] {
	return (Object.keys(values) as Array<keyof Settings>).flatMap(key => {
		if (values[key] === undefined) return [];
		const value = values[key] ?? undefined;
		const controls = controlsFor(key);
		if (value !== undefined && controls.length > 0 && !controls.some(control => isAllowed(control, value))) return [];
		const edits = scopesOf(key, provider).map((scope): Edit => ({scope, key, value}));
		const isRaised = controls.some(control => control.kind === 'number' && control.minInPresets);
		return isRaised ? [...edits, {scope: 'builtIn', key, value: isBuiltIn ? value : undefined}] : edits;
	});
}

/** What a request does to the wishes. A later edit overrides an earlier one. */
export function editsOf({fromPreset, ...changes}: Request, wishes: Wishes): Edit[] {
	const provider = providerAfter(wishes, changes);
	const displaced = [fromPreset?.values ?? {}, changes].flatMap(values => provider.displacedBy?.(values) ?? []);
	return [
		...displaced.map((key): Edit => ({scope: provider.name, key, value: undefined})),
		...editsOfValues(fromPreset?.values ?? {}, provider, fromPreset?.isBuiltIn ?? false),
		...editsOfValues(normalised(changes), provider, false),
	];
}

export const withRequest = (wishes: Wishes, request: Request): Wishes => withEdits(wishes, editsOf(request, wishes));

/** A copy that is safe to put in an event. */
export function publicValues<Values extends Partial<Settings>>({url, vendorOptions, ...values}: Values): Values {
	const shown = {
		...(url && {url: publicUrl(url)}),
		...(vendorOptions && {vendorOptions: withoutSecrets(vendorOptions)}),
	};
	return {...values, ...shown} as Values;
}

export const publicWishes = (wishes: Wishes): Wishes =>
	Object.fromEntries(Object.entries(wishes).map(([scope, values]) => [scope, publicValues(values)]));
