/** A voice, as a vector of length 1. It is personal data, so it must never reach an event or a journal. */
export type Voiceprint = Float32Array;

export type KnownVoice = {name: string; print: Voiceprint};

export const printSize = 192;

/** For two voiceprints, the cosine between them. */
export function likeness(first: Float32Array, second: Float32Array): number {
	let total = 0;
	for (let at = 0; at < first.length; at++) total += (first[at] as number) * (second[at] as number);
	return total;
}

export function unit(vector: Float32Array): Voiceprint {
	const length = Math.sqrt(likeness(vector, vector));
	return vector.map(value => value / length);
}

export const plus = (total: Float32Array, print: Float32Array, weight: number): Float32Array =>
	total.map((value, at) => value + weight * (print[at] as number));

/** The print with no part along these directions, which must be of length 1 and at right angles. */
export const without = (print: Voiceprint, directions: readonly Float32Array[]): Voiceprint =>
	unit(directions.reduce((rest, direction) => plus(rest, direction, -likeness(rest, direction)), print));
