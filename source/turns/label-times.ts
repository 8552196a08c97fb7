import {parseDecimal, round} from '../common/numbers.js';

/** Seconds from `9.1`, `9,1`, `9.1s`, `0:09.1` or `00:00:09,100`. Anything else is NaN. */
export function toSeconds(value: unknown): number {
	if (typeof value !== 'string') return typeof value === 'number' ? value : Number.NaN;
	const [, hours = '0', minutes = '0', seconds = ''] = /^(?:(?:(\d+):)?(\d+):)?([^:]+?)\s*s?$/.exec(value.trim()) ?? [];
	const rest = parseDecimal(seconds);
	return value.includes(':') && !(rest >= 0 && rest < 60)
		? Number.NaN
		: round(3600 * Number(hours) + 60 * Number(minutes) + rest, 6);
}
