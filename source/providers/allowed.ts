// Which values a control takes.
import {clamp} from '../common/numbers.js';
import type {Control, SettingValue} from './settings.js';

export function allowedValues(control: Control): string {
	if (control.kind === 'number')
		return `${control.isInteger ? 'a whole number from ' : ''}${control.min} to ${control.max} ${control.unit}`.trim();
	if (control.kind === 'text') return `text of up to ${control.maxLength} characters`;
	return control.kind === 'choice' ? control.choices.join(', ') : ['true', 'false', ...(control.ways ?? [])].join(', ');
}

export function isAllowed(control: Control, value: unknown): value is SettingValue {
	if (control.kind === 'number') {
		const isInRange = typeof value === 'number' && value >= control.min && value <= control.max;
		return isInRange && (!control.isInteger || Number.isInteger(value));
	}

	if (control.kind === 'text') return typeof value === 'string' && value !== '' && value.length <= control.maxLength;
	if (control.kind === 'choice') return control.choices.includes(value as string);
	return typeof value === 'boolean' || (control.ways ?? []).includes(value as string);
}

export function nearestAllowed(control: Control, value: SettingValue | undefined): SettingValue | undefined {
	if (control.kind === 'number' && typeof value === 'number') return clamp(value, control.min, control.max);
	return isAllowed(control, value) ? value : control.default;
}
