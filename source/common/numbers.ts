export const clamp = (value: number, low: number, high: number): number => Math.min(high, Math.max(low, value));

export const round = (value: number, digits = 3): number => Math.round(value * 10 ** digits) / 10 ** digits;

export const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);

export const mean = (values: readonly number[]): number | undefined =>
	values.length > 0 ? sum(values) / values.length : undefined;

export function quantile(values: readonly number[], share: number): number | undefined {
	return values.toSorted((a, b) => a - b)[Math.min(values.length - 1, Math.floor(values.length * share))];
}

/** Reads a number as people type it, with a decimal point or comma. Anything else is NaN. */
export const parseDecimal = (text: string): number =>
	/^[-+]?(\d+([.,]\d*)?|[.,]\d+)(e[-+]?\d+)?$/i.test(text.trim()) ? Number(text.replace(',', '.')) : Number.NaN;

export const pad = (value: number, digits = 2): string => String(Math.floor(value)).padStart(digits, '0');

/** `mm:ss`, or `h:mm:ss` from one hour on. */
export function formatDuration(seconds: number): string {
	const short = `${pad((seconds / 60) % 60)}:${pad(seconds % 60)}`;
	return seconds < 3600 ? short : `${Math.floor(seconds / 3600)}:${short}`;
}

/** `hh:mm:ss.mmm` */
export function formatTimestamp(seconds: number, decimalMark = '.'): string {
	const ms = Math.round(seconds * 1000);
	return `${pad(ms / 3_600_000)}:${pad((ms / 60_000) % 60)}:${pad((ms / 1000) % 60)}${decimalMark}${pad(ms % 1000, 3)}`;
}
