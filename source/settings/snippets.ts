import {controlsOf, providers} from '../providers/catalog.js';
import {withoutSecrets} from '../providers/cloud/secrets.js';
import {publicUrl} from '../providers/cloud/url.js';
import {differingFromDefaults, fitsOf, resolveSettings} from '../providers/resolve.js';
import {asksVendorLabels, endingThreshold, type Control, type Settings} from '../providers/settings.js';

/** A cloud provider's name, or `livecap` for a command line. */
export const snippetKinds: readonly string[] = [
	...providers.filter(({cloud}) => cloud).map(({name}) => name),
	'livecap',
];

export const caveatTexts = {
	smart: 'Smart mode is livecap’s own, so this ends turns in the vendor’s way.',
	clamped: 'The trigger or the max delay was lowered to the vendor’s limit.',
	language: 'This vendor’s model lacks the language that was asked for, so this has another.',
	forcing: 'The vendor has no max delay, so it is left out. livecap imitates one on its own side.',
	ignoring: '--ignore-below is livecap’s own, so this hears every voice.',
	labels: '--speakers=local is livecap’s own, so this labels no speakers.',
	fallback: '--fallback is livecap’s own, and is left out.',
	foreign: 'Settings that this vendor’s model does not have are left out.',
	secret: 'The password and query of --url are left out.',
	vocabulary: 'Add --vocabulary with your file.',
};

export type Snippet = {text: string; caveats: Array<keyof typeof caveatTexts>};

const whichApply = (facts: Partial<Record<keyof typeof caveatTexts, unknown>>) =>
	(Object.keys(facts) as Snippet['caveats']).filter(caveat => facts[caveat]);

const shellWord = (word: string) => (/^[\w./:@=-]+$/.test(word) ? word : `'${word.replaceAll("'", String.raw`'\''`)}'`);

function commandLine(settings: Settings): string {
	const differing = differingFromDefaults(settings);
	const named = (['provider', 'model'] as const).flatMap(key => (differing[key] ? [`--${key}`, settings[key]] : []));
	const language = differing.locale ?? differing.language;
	// Naming even the default trigger would override silences that are now left to the vendor.
	const {provider, model, speakers, minTurnSilenceMs, silenceTriggerSeconds} = settings;
	const namesTrigger =
		!asksVendorLabels(settings) ||
		minTurnSilenceMs !== undefined ||
		resolveSettings({provider, model, speakers, silenceTriggerSeconds}).minTurnSilenceMs === undefined;
	const tuned = controlsOf(settings).flatMap(({key, flag, kind}) => {
		const ending = endingThreshold(settings) === undefined ? namesTrigger && 'silenceTriggerSeconds' : 'eotThreshold';
		const isAlwaysShown = key === 'maxDelaySeconds' || key === ending;
		if (!isAlwaysShown && differing[key] === undefined) return [];
		const value = settings[key];
		if (typeof value === 'boolean') return [`--${value ? '' : 'no-'}${flag}`];
		return kind === 'switch' ? [`--${flag}=${value}`] : [`--${flag}`, String(value)];
	});
	const options = Object.entries(withoutSecrets(settings.vendorOptions ?? {})).flatMap(([name, value]) => [
		'--vendor-option',
		`${name}=${JSON.stringify(value)}`,
	]);
	return [
		'livecap',
		...named,
		...(language ? ['--language', language] : []),
		...(settings.url ? ['--url', publicUrl(settings.url)] : []),
		...tuned,
		...options,
	]
		.map(shellWord)
		.join(' ');
}

/** The tuned values in the form that a user's own code or shell takes. */
export function snippetOf(kind: string, settings: Settings): Snippet {
	const {name, cloud} = providers.find(provider => provider.name === kind) ?? {};
	if (!cloud) {
		const hasSecret = settings.url && new URL(settings.url).href !== publicUrl(settings.url);
		return {text: commandLine(settings), caveats: whichApply({vocabulary: settings.vocabulary, secret: hasSecret})};
	}

	// The vocabulary is put back unchecked: a list over this vendor's limit is still worth seeing.
	const carried = resolveSettings({provider: name, turnMode: 'silence', vocabulary: null}, settings);
	const vendor = {...carried, vocabulary: settings.vocabulary, soundsLike: settings.soundsLike};
	const controls = controlsOf(vendor);
	const hasMaxDelay = controls.some(({key, vendorName}) => key === 'maxDelaySeconds' && vendorName);
	const isLost = ({key, vendorName}: Control) =>
		vendorName && key in differingFromDefaults(settings) && !controls.some(own => own.key === key);
	const fittedKeys = fitsOf(carried).map(({key}) => key);
	// A setting of the vendor's other model, or a trigger where the model ends turns by a threshold.
	const isUnused =
		fittedKeys.some(key => vendor[key] === undefined) ||
		(endingThreshold(vendor) !== undefined && 'silenceTriggerSeconds' in differingFromDefaults(settings));
	const applies = {
		smart: settings.turnMode === 'smart',
		clamped: fittedKeys.includes('silenceTriggerSeconds') || (hasMaxDelay && fittedKeys.includes('maxDelaySeconds')),
		language: fittedKeys.includes('language'),
		forcing: !hasMaxDelay,
		ignoring: settings.ignoreBelowDb,
		labels: settings.speakers === 'local',
		fallback: settings.fallback === 'local',
		foreign: controlsOf(settings).some(isLost) || isUnused || (settings.vendorOptions && name !== settings.provider),
	};
	return {
		text: JSON.stringify(withoutSecrets(cloud.exportConfig(vendor)), undefined, 2),
		caveats: whichApply(applies),
	};
}
