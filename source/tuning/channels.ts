// Compares the two channels of a call, moment by moment.
import {frameSamples, levelDb, sampleRateHz} from '../audio/frame.js';
import type {AudioSource} from '../audio/source.js';
import {quantile} from '../common/numbers.js';
import type {Recording} from './recording.js';

const stepSamples = frameSamples / 2;
const stepSeconds = stepSamples / sampleRateHz;
// Speech lies within this much of a channel's loudest moments.
const speechRangeDb = 15;
// Two voices swing the balance between the channels by this much. One voice on two microphones swings it far less.
const leastSwingDb = 14;
const leastOwnSeconds = 0.5;
// An echo comes back this much later at most, and dies away no faster than this.
const maxLagSteps = Math.round(0.5 / stepSeconds);
const echoFallDbPerStep = 3;
const overLeakDb = 6;
// A leak fainter than this is lost in a telephone's noise.
const faintestLeakDb = -40;

/** Collects a channel's level, every 16 ms. */
export class LevelTrack {
	readonly levelsDb: number[] = [];
	#rest: Float32Array = new Float32Array();

	push(samples: Float32Array): void {
		const all = new Float32Array(this.#rest.length + samples.length);
		all.set(this.#rest);
		all.set(samples, this.#rest.length);
		let from = 0;
		for (; from + stepSamples <= all.length; from += stepSamples)
			this.levelsDb.push(levelDb(all.subarray(from, from + stepSamples)));
		this.#rest = all.subarray(from);
	}
}

export function levelsOf(recording: Recording): number[] {
	const track = new LevelTrack();
	for (let from = 0; from < recording.seconds; from += 10) track.push(recording.read(from, from + 10));
	return track.levelsDb;
}

const loudOf = (levelsDb: readonly number[]) => quantile(levelsDb, 0.99) ?? 0;
const floorOf = (levelsDb: readonly number[]) => quantile(levelsDb, 0.1) ?? 0;

/** For each step of speech on a channel, how far above the other it is. `leadDb` is how far it gets for half a second. */
function leadsOf(own: readonly number[], other: readonly number[]) {
	const loudDb = loudOf(own);
	// A channel with only a steady hum, or next to nothing, has no voice.
	const hasVoice = loudDb - floorOf(own) >= speechRangeDb && loudDb >= loudOf(other) - 30;
	const leads = (hasVoice ? own : []).flatMap((db, step) =>
		db > loudDb - speechRangeDb ? {step, db: db - Math.max(...other.slice(Math.max(0, step - 8), step + 9))} : [],
	);
	const leadDb = leads.map(({db}) => db).sort((a, b) => b - a)[Math.floor(leastOwnSeconds / stepSeconds)];
	return {leads, leadDb: leadDb ?? -Infinity};
}

/**
 * When each channel first has a voice of its own, or undefined unless both have one. A difference in gain adds to one
 * channel's lead what it takes from the other's, so their sum tells.
 */
export function firstOwnSeconds(left: readonly number[], right: readonly number[]): number[] | undefined {
	const sides = [leadsOf(left, right), leadsOf(right, left)] as const;
	const swingDb = sides[0].leadDb + sides[1].leadDb;
	if (swingDb < leastSwingDb) return undefined;
	return sides.map(({leads, leadDb}) => (leads.find(({db}) => db > leadDb - swingDb / 3)?.step ?? 0) * stepSeconds);
}

/** How far under the other channel its copy on this one lies, and how late. The lag is the one at which that is steadiest. */
function leakOf(own: readonly number[], other: readonly number[]): {db: number; lagSteps: number} {
	const loudDb = loudOf(other);
	// Where this channel is the louder, the other is only repeating it.
	const all = [...other.keys()].filter(
		step => (other[step] ?? 0) > Math.max(loudDb - speechRangeDb, own[step] ?? -100),
	);
	const steps = all.filter((_, index) => index % Math.ceil(all.length / 3000) === 0);
	const fits = Array.from({length: maxLagSteps}, (_, lagSteps) => {
		const gaps = steps.map(step => (own[step + lagSteps] ?? -100) - (other[step] ?? 0)).sort((a, b) => a - b);
		const at = (share: number) => gaps[Math.floor(share * gaps.length)] ?? -100;
		return {lagSteps, db: at(0.5), spreadDb: at(0.6) - at(0.1)};
	});
	return fits.reduce((best, fit) => (fit.spreadDb < best.spreadDb ? fit : best));
}

/** A channel with the other's voice turned down to its own noise. Undefined if there is no such leak. */
export function withoutLeak(
	recording: Recording,
	own: readonly number[],
	other: readonly number[],
): {source: AudioSource; leakDb: number} | undefined {
	const {db: leakDb, lagSteps} = leakOf(own, other);
	const floorDb = floorOf(own);
	if (leakDb < faintestLeakDb || leakDb > -overLeakDb || loudOf(other) + leakDb < floorDb + 2 * overLeakDb)
		return undefined;
	let echoDb = -Infinity;
	const gains = own.map((db, step) => {
		echoDb = Math.max(
			echoDb - echoFallDbPerStep,
			other[step - lagSteps] ?? -Infinity,
			other[step - lagSteps + 1] ?? -Infinity,
		);
		return db < echoDb + leakDb + overLeakDb ? Math.min(1, 10 ** ((floorDb - db) / 20)) : 1;
	});
	const source: AudioSource = {
		name: recording.name,
		kind: 'recording',
		// eslint-disable-next-line @typescript-eslint/require-await -- A source must be asynchronous.
		async *read(signal) {
			for (let from = 0; from < recording.seconds && !signal.aborted; from++)
				yield recording
					.read(from, from + 1)
					.map((sample, index) => sample * (gains[Math.floor((from * sampleRateHz + index) / stepSamples)] ?? 1));
		},
	};
	return {source, leakDb};
}
