// Tells whether a word on one input is only a weaker copy of the sound on another.
import {quantile} from '../common/numbers.js';
import type {Span} from '../text/words.js';
import {frameSeconds, type MarkedFrame} from './frame.js';
import {Features} from './mel-features.js';

const bandCount = 20;
// As long as a relay keeps audio for a service that is away.
const keptFrames = Math.ceil(330 / frameSeconds);
// Two devices' clocks, a loudspeaker's buffer and the room all put the copy out of step.
const maxLagFrames = Math.round(0.6 / frameSeconds);
const contextFrames = Math.round(0.7 / frameSeconds);

export const X = {corr: 0.4, below: 3, excess: 9, share: 0.3, decay: 2.5, ctx: contextFrames};

const features = new Features(bandCount);

type Entry = {bandsDb: Float32Array; isSpeech: boolean};

/** An input's recent levels, band by band. */
export class Spectrogram {
	lastIndex = -1;
	readonly #entries = new Map<number, Entry>();

	push(frame: MarkedFrame): void {
		this.lastIndex = Math.round(frame.startSeconds / frameSeconds);
		// The second and third windows lie inside the frame. Features are in units of 40 dB.
		const logs = features.of(frame.filtered, 3);
		const bandsDb = Float32Array.from(
			{length: bandCount},
			(_, band) => 20 * ((logs[3 * band + 1] ?? 0) + (logs[3 * band + 2] ?? 0)),
		);
		this.#entries.set(this.lastIndex, {bandsDb, isSpeech: frame.isSpeech});
		for (const index of this.#entries.keys()) {
			if (index > this.lastIndex - keptFrames) break;
			this.#entries.delete(index);
		}
	}

	at(index: number): Entry | undefined {
		return this.#entries.get(index);
	}
}

const range = (from: number, to: number) =>
	Array.from({length: Math.max(0, to - from + 1)}, (_, index) => from + index);

/** How each band has changed since two frames before. A room's echo and a microphone's colour alter that little. */
function risesOf(input: Spectrogram, indexes: readonly number[]): Array<Float32Array | undefined> {
	return indexes.map(index => {
		const [now, before] = [input.at(index), input.at(index - 2)];
		return (
			before &&
			now?.bandsDb.map((db, band) => Math.max(-X.excess, Math.min(2 * X.excess, db - (before.bandsDb[band] as number))))
		);
	});
}

/** The lag at which the two rise and fall most alike, and the correlation there. */
function bestLag(
	own: Spectrogram,
	other: Spectrogram,
	from: number,
	to: number,
	offset: number,
): {lag: number; correlation: number} {
	const ours = risesOf(own, range(from, to));
	const theirs = risesOf(other, range(from + offset - maxLagFrames, to + offset + maxLagFrames));
	let best = {lag: offset, correlation: 0};
	for (let shift = 0; shift <= 2 * maxLagFrames; shift++) {
		let [product, ownEnergy, otherEnergy] = [0, 0, 0];
		for (const [index, first] of ours.entries()) {
			const second = theirs[index + shift];
			for (let band = 0; first && band < bandCount; band++) {
				const [a, b] = [first[band] as number, second?.[band] ?? 0];
				product += a * b;
				ownEnergy += a * a;
				otherEnergy += b * b;
			}
		}

		const correlation = product / Math.sqrt(ownEnergy * otherEnergy + 1e-9);
		if (correlation > best.correlation) best = {lag: offset + shift - maxLagFrames, correlation};
	}

	return best;
}

/** The other input's level in each band, with the echo of the frames before. */
function withEcho(other: Spectrogram, index: number): Float32Array {
	const levels = new Float32Array(bandCount).fill(-Infinity);
	for (let back = -1; back <= 6; back++)
		for (const [band, db] of other.at(index - back)?.bandsDb.entries() ?? [])
			levels[band] = Math.max(levels[band] as number, db - X.decay * Math.abs(back));
	return levels;
}

/**
 * Whether `other` has this word's sound, and has it louder. `offset` is how many frames its clock is ahead. Where the
 * word has any strength of its own, as when two people speak at once, the answer is no.
 */
export function isLeak(word: Span, own: Spectrogram, other: Spectrogram, offset: number): boolean {
	const [first, last] = [Math.floor(word.start / frameSeconds), Math.floor(word.end / frameSeconds)];
	const isOtherSpeaking = (lag: number, reach: number) =>
		range(first + lag - reach, last + lag + reach).some(index => other.at(index)?.isSpeech);
	if (!isOtherSpeaking(offset, maxLagFrames)) return false;
	const [from, to] = [first - X.ctx, last + X.ctx];
	const {lag, correlation} = bestLag(own, other, from, to, offset);
	if (correlation < X.corr || !isOtherSpeaking(lag, 3)) return false;

	const cellsOf = (indexes: number[]) =>
		indexes.flatMap(index => {
			const echo = withEcho(other, index + lag);
			return [...(own.at(index)?.bandsDb ?? [])].map((db, band) => ({db, otherDb: echo[band] as number}));
		});
	const around = cellsOf(range(from, to));
	const loudDb =
		quantile(
			around.map(({otherDb}) => otherDb),
			0.7,
		) ?? 0;
	const gainDb =
		quantile(
			around.flatMap(({db, otherDb}) => (otherDb >= loudDb ? db - otherDb : [])),
			0.5,
		) ?? 0;
	const limitDb = Math.min(gainDb + X.excess, -X.below);
	let [total, unexplained] = [0, 0];
	for (const {db, otherDb} of cellsOf(range(first, last))) {
		const amplitude = 10 ** (db / 20);
		total += amplitude;
		if (db - otherDb > limitDb) unexplained += amplitude;
	}

	return unexplained < X.share * total;
}
