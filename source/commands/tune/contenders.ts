import {UsageError} from '../../common/errors.js';
import {cautionsOf} from '../../providers/catalog.js';
import {fitsOf, resolveSettings} from '../../providers/resolve.js';
import {endingThreshold, maxDelay, silenceTrigger, type Control} from '../../providers/settings.js';
import {typedValue} from '../../providers/typed-values.js';
import {laneNames, mainLane} from '../../session/events.js';
import {namesByDifference} from '../../settings/differences.js';
import {preferenceStore} from '../../settings/preferences.js';
import type {Notify} from '../../text/text-file.js';
import type {Choices, Contender} from '../../tuning/plan.js';
import {comparisonsFrom, languageProblem} from '../compare-flag.js';
import {changesFrom, settingsFlags, settingsFrom} from '../settings-flags.js';
import type {TuneFlags} from './flags.js';

const maxValues = 12;

/**
 * Whether the flags ask for real-time runs. `--model`, `--language` and `--turn-model` alone do not: they only choose
 * the models that hear the recordings for a what-if.
 */
export const asksToMeasure = (flags: TuneFlags): boolean =>
	Object.keys(flags).some(
		flag => flag === 'compare' || (flag in settingsFlags && !['model', 'language', 'turn-model'].includes(flag)),
	);

export async function contendersFrom(flags: TuneFlags, notify: Notify): Promise<[Contender, ...Contender[]]> {
	const preferences = asksToMeasure(flags) ? preferenceStore(notify).read() : undefined;
	// The provider is never the remembered one, so that nothing is billed unless a flag names it.
	const main = preferences
		? await settingsFrom({provider: 'local', ...flags}, preferences, notify)
		: resolveSettings(changesFrom(flag => (flags as Record<string, unknown>)[flag]));
	const problem = languageProblem(main);
	if (problem) throw new UsageError(`${problem} Or add --language ${main.language}.`);
	const compared = preferences ? await comparisonsFrom(flags.compare, main, preferences, notify) : [];
	const lanes = [{settings: main, flags}, ...compared];
	const notices = lanes.flatMap(({settings}) => [
		...cautionsOf(settings).filter(({code}) => code === 'key_route'),
		...fitsOf(settings).map(({notice}) => notice),
	]);
	for (const notice of new Map(notices.map(each => [each.message, each])).values()) notify(notice);
	const names = namesByDifference(
		lanes.map(({settings}) => settings),
		['silenceTriggerSeconds', 'eotThreshold'],
	);
	return lanes.map(({settings, flags: own}, index): Contender => {
		const isNamed = (flag: string) => [own, flags].some(typed => flag in typed || 'preset' in typed);
		const lane = laneNames[index] ?? mainLane;
		const name = names[index] ?? '';
		return {
			lane,
			name: names.filter(other => other === name).length > 1 ? `${name} (${lane})` : name,
			settings,
			namesTrigger: isNamed(endingThreshold(settings) === undefined ? silenceTrigger.flag : 'eot-threshold'),
			namesDelay: isNamed(maxDelay.flag),
		};
	}) as [Contender, ...Contender[]];
}

function valuesOf(flag: string, typed: string | undefined, control: Control): number[] | undefined {
	if (typed === undefined) return undefined;
	// Where spaces or semicolons separate the values, a comma is a decimal one.
	const words = typed
		.trim()
		.split(/[;\s]\s*[\d.]/.test(typed) ? /[,;]?\s+(?=[\d.])|;/ : ',')
		.filter(Boolean);
	const values = words.map(word => typedValue({...control, flag}, word));
	if (values.length > 0 && values.length <= maxValues && values.every(value => Number(value) > 0))
		return [...new Set(values as number[])].sort((a, b) => a - b);
	throw new UsageError(`--${flag} takes up to ${maxValues} times above 0, such as 0.8,1.5.`);
}

/** Throws if a contender's provider would refuse one of the values. */
export function choicesFrom(flags: TuneFlags, contenders: readonly Contender[]): Choices {
	const triggers = valuesOf('try-triggers', flags['try-triggers'], silenceTrigger);
	if (triggers && contenders.every(({settings}) => endingThreshold(settings) !== undefined))
		throw new UsageError('Flux has no trigger to try. To measure one of its thresholds too, give --eot-threshold.');
	const skipsDelays = /^\s*(none|no|off)\s*$/i.test(flags['try-delays'] ?? '');
	const delays = skipsDelays ? [] : valuesOf('try-delays', flags['try-delays'], maxDelay);
	if (delays?.length === 1 && !flags.reference)
		throw new UsageError('One max delay has nothing to be compared with. Give --try-delays two, or add --reference.');
	if (skipsDelays && flags.reference)
		throw new UsageError('--reference is for the max-delay sweep, which --try-delays none leaves out. Drop one.');
	for (const {settings} of contenders) {
		for (const silenceTriggerSeconds of triggers ?? []) resolveSettings({silenceTriggerSeconds}, settings);
		for (const maxDelaySeconds of delays ?? []) resolveSettings({maxDelaySeconds}, settings);
	}

	return {triggers, delays};
}
