import {allControls, controlsOf, providerNamed} from '../providers/catalog.js';
import {endingThreshold, type Settings} from '../providers/settings.js';

const valueOf = (settings: Settings, key: keyof Settings) => JSON.stringify(settings[key]);

/** What ends a turn, in few letters: a trigger such as `0.7 s`, or Flux's threshold such as `eot 0.7`. */
export const endingText = (settings: Settings): string =>
	endingThreshold(settings) === undefined ? `${settings.silenceTriggerSeconds} s` : `eot ${settings.eotThreshold}`;

/** Words for the controls that differ. A control with no value uses the vendor's default, and is not shown. */
function controlWords(settings: Settings, differs: (key: keyof Settings) => boolean): string[] {
	return controlsOf(settings).flatMap(control => {
		const value = settings[control.key];
		if (value === undefined || !differs(control.key)) return [];
		if (typeof value === 'boolean') return value ? control.flag : `no-${control.flag}`;
		return control.kind === 'text' ? control.flag : `${control.flag}=${String(value)}`;
	});
}

/** Names each of several sets of settings by its provider, and by whatever else sets it apart from the others. */
export function namesByDifference(all: readonly Settings[], hidden: ReadonlyArray<keyof Settings> = []): string[] {
	return all.map(settings => {
		const isControl = (key: keyof Settings) => allControls.some(control => control.key === key);
		// Another provider's model or server is bound to differ, and a control that it lacks is no difference.
		const peersFor = (key: keyof Settings) =>
			all.filter(other =>
				isControl(key)
					? controlsOf(other).some(control => control.key === key)
					: other.provider === settings.provider || key === 'language' || key === 'vocabulary',
			);
		const differs = (key: keyof Settings) =>
			!hidden.includes(key) && peersFor(key).some(other => valueOf(other, key) !== valueOf(settings, key));
		return [
			providerNamed(settings.provider).label,
			differs('model') && settings.model.replace(/^.*[/\\]/, ''),
			(differs('language') || differs('locale')) && (settings.locale ?? settings.language),
			// Only the host, since the rest of an address may hold a password.
			differs('url') && settings.url && new URL(settings.url).host,
			...controlWords(settings, differs),
			differs('vocabulary') && settings.vocabulary && 'vocabulary',
			differs('vendorOptions') && Object.keys(settings.vendorOptions ?? {}).join(' '),
		]
			.filter(Boolean)
			.join(' ');
	});
}
