// Tells whether a word on one input is only a weaker copy of the sound on another.
import {clamp, quantile, sum} from '../common/numbers.js';
import type {Span} from '../text/words.js';
import {frameSeconds, type MarkedFrame} from './frame.js';
import {Features} from './mel-features.js';

const bandCount = 20;
// As long as a relay keeps audio for a service that is away.
const keptFrames = Math.ceil(330 / frameSeconds);
// Two devices' clocks, a loudspeaker's buffer and the room all put the copy out of step.
const maxLagFrames = Math.round(0.6 / frameSeconds);
const neighbourFrames = Math.round(0.25 / frameSeconds);
const contextFrames = Math.round(0.7 / frameSeconds);

// Two different voices seldom rise and fall this much alike, at any lag.
const leastCorrelation = 0.4;
const riseLimitsDb = {min: -9, max: 18};
// A sound is this input's own if it is nearly as loud as on the other, or far louder than the leak usually is.
const leastWeakerDb = 2;
const maxOverLeakDb = 12;
const echoFallDbPerFrame = 2.5;
// A word with this much sound of its own is kept.
const ownShare = 0.3;

const features = new Features(bandCount);

/** `risesDb` is how each band has changed since two frames before, which a room's echo and a microphone's colour alter little. */
type Entry = {bandsDb: Float32Array; risesDb: Float32Array; riseEnergy: number; levelDb: number; isSpeech: boolean};

function productOf(first: Float32Array, second: Float32Array): number {
	let total = 0;
	for (let band = 0; band < bandCount; band++) total += (first[band] as number) * (second[band] as number);
	return total;
}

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
		const before = this.at(this.lastIndex - 2)?.bandsDb ?? bandsDb;
		const risesDb = bandsDb.map((db, band) => clamp(db - (before[band] as number), riseLimitsDb.min, riseLimitsDb.max));
		const {levelDb, isSpeech} = frame;
		this.#entries.set(this.lastIndex, {bandsDb, risesDb, riseEnergy: productOf(risesDb, risesDb), levelDb, isSpeech});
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

/** The lag at which the two rise and fall most alike, and the correlation there. */
function bestLag(
	own: Spectrogram,
	other: Spectrogram,
	from: number,
	to: number,
	offset: number,
): {lag: number; correlation: number} {
	const ours = range(from, to).map(index => own.at(index));
	const theirs = range(from + offset - maxLagFrames, to + offset + maxLagFrames).map(index => other.at(index));
	const ownEnergy = sum(ours.map(entry => entry?.riseEnergy ?? 0));
	let best = {lag: offset, correlation: 0};
	for (let shift = 0; shift <= 2 * maxLagFrames; shift++) {
		let [product, otherEnergy] = [0, 0];
		for (let index = 0; index < ours.length; index++) {
			const [first, second] = [ours[index], theirs[index + shift]];
			if (!first || !second) continue;
			product += productOf(first.risesDb, second.risesDb);
			otherEnergy += second.riseEnergy;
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
		other
			.at(index - back)
			?.bandsDb.forEach(
				(db, band) => (levels[band] = Math.max(levels[band] as number, db - echoFallDbPerFrame * Math.abs(back))),
			);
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
	const peakOf = (input: Spectrogram, from: number, to: number) =>
		Math.max(...range(from, to).map(index => input.at(index)?.levelDb ?? -Infinity));
	const isLoudest =
		peakOf(own, first, last) > peakOf(other, first + offset - maxLagFrames, last + offset + maxLagFrames);
	if (isLoudest || !isOtherSpeaking(offset, maxLagFrames)) return false;
	const [from, to] = [first - contextFrames, last + contextFrames];
	const {lag, correlation} = bestLag(own, other, from, to, offset);
	if (correlation < leastCorrelation || !isOtherSpeaking(lag, 3)) return false;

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
	const limitDb = Math.min(gainDb + maxOverLeakDb, -leastWeakerDb);
	function hasOwnSound(indexes: number[]): boolean {
		const cells = cellsOf(indexes);
		const amplitudeOf = (some: typeof cells) => sum(some.map(({db}) => 10 ** (db / 20)));
		const unexplained = amplitudeOf(cells.filter(({db, otherDb}) => db - otherDb > limitDb));
		return unexplained >= ownShare * amplitudeOf(cells);
	}

	// A small word in this input's own speech can be weaker than the leak, so the sound around it counts too.
	return !hasOwnSound(range(first, last)) && !hasOwnSound(range(first - neighbourFrames, last + neighbourFrames));
}
