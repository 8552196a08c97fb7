import {UsageError} from '../common/errors.js';
import {parseObject} from '../common/json.js';
import {allControls, providers, providersWith} from '../providers/catalog.js';
import type {ProviderDeclaration} from '../providers/provider.js';
import {resolveWishes} from '../providers/resolve.js';
import type {Control, Settings, SettingsChanges} from '../providers/settings.js';
import {typedValue} from '../providers/typed-values.js';
import type {Request, Wishes} from '../providers/wishes.js';
import {storedWishes, type Preferences} from '../settings/preferences.js';
import {presetNamed} from '../settings/presets.js';
import {readTextFile, type Notify} from '../text/text-file.js';
import {grouped, type Flag, type Flags} from './arguments.js';

/** The heading for a flag that these providers take. */
const groupFor = (owners: readonly ProviderDeclaration[]) =>
	owners.length === providers.length
		? 'Settings for every provider'
		: `${new Intl.ListFormat('en-GB').format(owners.map(({label}) => label))} only`;

const everyGroup = groupFor(providers);
const cloudGroup = groupFor(providers.filter(({cloud}) => cloud));

const named = {
	...grouped(everyGroup, {
		provider: {type: 'choice', choices: providers.map(({name}) => name), help: 'Who transcribes (default: local)'},
		model: {type: 'text', value: 'NAME|FOLDER', help: 'The provider’s model'},
		language: {
			type: 'text',
			value: 'CODE',
			help: 'The language spoken: fr, auto, or a list such as fr,en (default: en)',
		},
	}),
	url: {type: 'text', value: 'URL', help: 'Another endpoint, such as an on-premises server', group: cloudGroup},
} as const satisfies Flags;

function flagOf(control: Control): Flag {
	const help = control.help.en;
	const group = groupFor(providersWith(control.key));
	if (control.kind === 'switch') return {type: 'switch', ways: control.ways, help, group};
	const aliases = control.key === 'silenceTriggerSeconds' ? ['end-of-utterance-silence-trigger'] : [];
	// The flag is parsed as text. Its value is checked later, against the chosen provider's own range.
	const value =
		control.kind === 'number'
			? control.unit.toUpperCase() || 'N'
			: control.kind === 'text'
				? 'TEXT'
				: control.choices.join('|');
	return {type: 'text', value, help, group, aliases};
}

/** The flags that `livecap config set` can store too. */
export const storableFlags: Flags = {
	...named,
	...Object.fromEntries(allControls.map(control => [control.flag, flagOf(control)])),
};

export const settingsFlags = {
	...storableFlags,
	preset: {type: 'text', value: 'NAME', help: 'voice-agent, dictation, captions or one of your own', group: everyGroup},
	vocabulary: {type: 'text', value: 'FILE', help: 'Names and jargon, one a line', group: everyGroup},
	'vendor-option': {
		type: 'text',
		value: 'KEY=JSON',
		isRepeatable: true,
		help: 'Any other parameter, sent as it is; null removes one',
		group: cloudGroup,
	},
} as const satisfies Flags;

export const keyOfFlag = (flag: string): keyof Settings =>
	allControls.find(control => control.flag === flag)?.key ?? (flag as keyof Settings);

/** Reads what was typed for each storable flag, by the flag's name. */
export function changesFrom(typedFor: (flag: string) => unknown): SettingsChanges {
	const entries = Object.keys(storableFlags).flatMap(flag => {
		const typed = typedFor(flag);
		if (typeof typed !== 'string' && typeof typed !== 'boolean') return [];
		const control = allControls.find(candidate => candidate.flag === flag);
		return [[keyOfFlag(flag), control ? typedValue(control, String(typed)) : typed]];
	});
	return Object.fromEntries(entries) as SettingsChanges;
}

/** A bare word is taken as a string, since a shell takes away its quotes. */
function vendorOptionOf(typed: string): [string, unknown] {
	const [, name, text = ''] = /^\s*([^=\s]+)\s*=\s*(.+)$/s.exec(typed) ?? [];
	const parsed = parseObject(`{"value":${/^(True|False)$/.test(text) ? text.toLowerCase() : text}}`);
	if (name && (parsed ?? /^[^[{"']/.test(text))) return [name, parsed ? parsed['value'] : text];
	// The value is not quoted back, since it could be a key.
	throw new UsageError(
		`--vendor-option${name ? ` ${name}` : ''} needs KEY=JSON, such as enable_entities=true or 'terms=["a","b"]'.`,
	);
}

const variableOf = (flag: string) => `LIVECAP_${flag.toUpperCase().replaceAll('-', '_')}`;

const environmentValue = (flag: string) => process.env[variableOf(flag)] || undefined;

/** The variables that are set, with their values, by the flag that each stands for. */
export const environmentOverrides = (): Array<{flag: string; variable: string; value: string}> =>
	Object.keys(storableFlags).flatMap(flag => {
		const value = environmentValue(flag);
		return value ? [{flag, variable: variableOf(flag), value}] : [];
	});

/** Flags override the preset, which overrides the environment, which overrides what is stored. */
export const settingsFrom = async (
	flags: Record<string, unknown>,
	preferences: Preferences,
	notify: Notify,
): Promise<Settings> =>
	settingsOver(storedWishes(preferences), flags, preferences, notify, changesFrom(environmentValue));

/** Applies settings flags to earlier wishes. They override their own preset, which overrides `beneath`. */
export async function settingsOver(
	earlier: Wishes,
	flags: Record<string, unknown>,
	preferences: Preferences,
	notify: Notify,
	beneath: SettingsChanges = {},
): Promise<Settings> {
	const {preset, vocabulary, translate, 'vendor-option': options} = flags;
	const fromPreset = typeof preset === 'string' ? presetNamed(preset, preferences.presets) : undefined;
	const request: Request = {
		...Object.fromEntries(Object.entries(beneath).filter(([key]) => !(key in (fromPreset?.values ?? {})))),
		fromPreset,
		...changesFrom(flag => flags[flag]),
		...(typeof translate === 'string' && {translate}),
		...(Array.isArray(options) && {vendorOptions: Object.fromEntries(options.map(String).map(vendorOptionOf))}),
	};
	if (vocabulary === 'none' && earlier.shared?.vocabulary) {
		request.vocabulary = null;
	} else if (typeof vocabulary === 'string') {
		const {parseVocabulary} = await import('../text/word-lists.js');
		Object.assign(request, parseVocabulary(readTextFile(vocabulary, notify), vocabulary, notify));
	}

	return resolveWishes(earlier, request);
}
