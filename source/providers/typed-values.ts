// Settings as people type them: in a flag, a variable or a settings file that was edited by hand.
import {UsageError} from '../common/errors.js';
import {parseDecimal, round} from '../common/numbers.js';
import {parseSwitch} from '../text/switch-words.js';
import {allowedValues} from './allowed.js';
import {allControls, controlsOfAllModels, providers} from './catalog.js';
import type {Control, SettingValue} from './settings.js';

const secondsPerUnit = new Map([
	...['s', 'sec', 'secs', 'second', 'seconds'].map(unit => [unit, 1] as const),
	...['min', 'mins', 'minute', 'minutes'].map(unit => [unit, 60] as const),
	...['ms', 'msec', 'millisecond', 'milliseconds'].map(unit => [unit, 0.001] as const),
]);

/** NaN unless it is a number in that unit, or a time in one that converts. */
export function numberIn(unit: string, typed: string): number {
	const [, digits = typed, typedUnit] = /^(.*?[\d.])\s*([a-z]+)$/.exec(typed) ?? [];
	if (!typedUnit || typedUnit === unit.toLowerCase()) return parseDecimal(digits);
	return round(
		(parseDecimal(digits) * (secondsPerUnit.get(typedUnit) ?? Number.NaN)) / (secondsPerUnit.get(unit) ?? Number.NaN),
		6,
	);
}

/** Parses a typed value, and returns `null` for "default". The range is checked later, against the provider's own. */
export function typedValue(control: Control, typed: string): SettingValue | null {
	const word = typed.trim().toLowerCase();
	if (word === 'default') return null;
	if (control.kind === 'text') return typed.trim();
	if (control.kind === 'choice') return control.choices.find(choice => spelling(choice) === spelling(word)) ?? word;
	if (control.kind === 'switch' && control.ways?.includes(word)) return word;
	const value = control.kind === 'switch' ? parseSwitch(word) : numberIn(control.unit, word);
	if (typeof value === 'boolean' || (value !== undefined && Number.isFinite(value))) return value;
	throw new UsageError(`--${control.flag} cannot be "${typed}". Allowed: ${allowedValues(control)}.`);
}

const spelling = (name: string) => name.toLowerCase().replaceAll(/[^a-z]/g, '');

/** Finds a control by its key, its flag or the vendor's name for it, in any case and with any separators. */
export function controlNamed(name: string): Control | undefined {
	const isNamed = ({key, flag, vendorName = key}: Control) =>
		[key, flag, vendorName].map(spelling).includes(spelling(name));
	const key = providers.flatMap(controlsOfAllModels).find(isNamed)?.key;
	return allControls.find(control => control.key === key);
}
