import {clamp, round} from '../common/numbers.js';
import {controlsOf} from '../providers/catalog.js';
import {
	endingThreshold,
	type Control,
	type ControlKey,
	type Settings,
	type SettingsChanges,
	type SettingValue,
} from '../providers/settings.js';
import {recommend} from '../turns/recommend.js';
import {thresholdAfter} from '../turns/thresholds.js';
import type {ConsoleModel} from './model/console-model.js';
import type {Wording} from './wording/english.js';

const controlFor = (settings: Settings, key: ControlKey): Control | undefined =>
	controlsOf(settings).find(control => control.key === key);

export function cycle<Item>(items: readonly Item[], current: Item | undefined, direction: number): Item {
	const index = items.indexOf(current as Item);
	return items.at(index === -1 ? Math.min(0, direction) : (index + direction) % items.length) as Item;
}

export const nudged = (
	value: number,
	direction: number,
	{min, max, step}: {min: number; max: number; step: number},
): number => clamp(round(value + direction * step), min, max);

export function stepControl(model: ConsoleModel, key: ControlKey, direction: number): void {
	const control = controlFor(model.settings, key);
	const value = model.settings[key];
	if (control?.kind === 'switch')
		model.change({[key]: cycle([false, true, ...(control.ways ?? [])], value ?? false, direction)});
	if (control?.kind === 'choice') model.change({[key]: cycle(control.choices, value as string | undefined, direction)});
	if (control?.kind !== 'number') return;
	// One step up from off would be the harshest value, not the mildest.
	const isTurningOn = value === 0 && control.default === 0 && direction > 0;
	model.change({
		[key]: typeof value === 'number' && !isTurningOn ? nudged(value, direction, control) : control.firstValue,
	});
}

export const formatTrigger = (seconds: number, wording: Wording): string =>
	seconds === 0 ? wording.off : `${seconds.toFixed(2)} s`;

export function formatValue(control: Control, value: SettingValue | undefined, wording: Wording): string {
	if (value === undefined) return wording.auto;
	if (typeof value === 'boolean') return value ? wording.on : wording.off;
	if (control.kind !== 'number' || typeof value === 'string') return String(value);
	if (control.key === 'silenceTriggerSeconds') return formatTrigger(value, wording);
	if (control.key === 'ignoreBelowDb' && value === 0) return wording.off;
	return `${value.toFixed(String(control.step).split('.')[1]?.length ?? 0)} ${control.unit}`.trim();
}

/** The setting that the arrows move. */
export const endingKey = (settings: Settings): ControlKey =>
	endingThreshold(settings) === undefined ? 'silenceTriggerSeconds' : 'eotThreshold';

/** `reason` is `text` without the value, for once the `changes` have been made. */
export function adviceFor(
	{stream, settings}: ConsoleModel,
	wording: Wording,
): {text: string; reason: string; changes?: SettingsChanges} {
	if (endingThreshold(settings) !== undefined) {
		const eotThreshold = thresholdAfter(stream.marks.at(-1), stream.confidences);
		const text = eotThreshold === undefined ? wording.flux.markFirst : wording.flux.advice(eotThreshold);
		return {text, reason: text, changes: eotThreshold === undefined ? undefined : {eotThreshold}};
	}

	const control = controlFor(settings, 'silenceTriggerSeconds');
	const advice = recommend(stream.pauses, stream.marks, control?.kind === 'number' ? control.max : Infinity);
	const reason = wording.reasonFor(advice);
	if (advice.why === 'too_few') return {text: reason, reason};
	const text = `${wording.recommended(formatTrigger(advice.triggerSeconds, wording))} ${reason}`;
	return {text, reason, changes: {silenceTriggerSeconds: advice.triggerSeconds}};
}

export const directionOf = (key: string): number => ({left: -1, right: 1})[key] ?? 0;
