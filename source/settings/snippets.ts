import {queryParameters} from '../providers/assemblyai/config.js';
import {controlsOf} from '../providers/catalog.js';
import {resolveSettings} from '../providers/resolve.js';
import type {ProviderName, Settings} from '../providers/settings.js';
import {transcriptionConfig} from '../providers/speechmatics/config.js';
import {chosen} from './preferences.js';

export const snippetKinds = ['speechmatics', 'assemblyai', 'livecap'] as const;

export type SnippetKind = (typeof snippetKinds)[number];

export type Snippet = {text: string; caveats: Array<'smart' | 'clamped'>};

const shellWord = (word: string) => (/^[\w./:@-]+$/.test(word) ? word : `'${word.replaceAll("'", String.raw`'\''`)}'`);

function commandLine(settings: Settings): string {
	const differing = chosen(settings);
	const named = (['provider', 'model', 'language'] as const).flatMap(key =>
		differing[key] ? [`--${key}`, settings[key]] : [],
	);
	const tuned = controlsOf(settings).flatMap(({key, flag, kind}) => {
		const isAlwaysShown = key === 'silenceTriggerSeconds' || key === 'maxDelaySeconds';
		if (!isAlwaysShown && differing[key] === undefined) return [];
		return kind === 'switch' ? [`--${flag}`] : [`--${flag}`, String(settings[key])];
	});
	return ['livecap', ...named, ...tuned].map(shellWord).join(' ');
}

/** The tuned values in the form that a user's own code or shell takes. */
export function snippetOf(kind: SnippetKind, settings: Settings): Snippet {
	if (kind === 'livecap') return {text: commandLine(settings), caveats: []};
	// Smart mode is livecap's own logic, so a vendor gets the plain trigger.
	const carried = resolveSettings(
		{provider: kind satisfies ProviderName, turnMode: 'silence', vocabulary: null},
		settings,
	);
	const vendor = {...carried, vocabulary: settings.vocabulary};
	const config =
		kind === 'speechmatics' ? {transcription_config: transcriptionConfig(vendor)} : queryParameters(vendor);
	const isClamped =
		vendor.silenceTriggerSeconds !== settings.silenceTriggerSeconds ||
		(kind === 'speechmatics' && vendor.maxDelaySeconds < settings.maxDelaySeconds);
	return {
		text: JSON.stringify(config, undefined, 2),
		caveats: [
			...(settings.turnMode === 'smart' ? (['smart'] as const) : []),
			...(isClamped ? (['clamped'] as const) : []),
		],
	};
}

export const caveatTexts: Record<Snippet['caveats'][number], string> = {
	smart: 'Smart mode is livecap’s own, so this has the plain trigger.',
	clamped: 'The trigger or the max delay was lowered to the vendor’s limit.',
};
