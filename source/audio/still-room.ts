import {clamp} from '../common/numbers.js';
import {frameSeconds, silentDb} from './frame.js';

const stillAfterSeconds = 3;
const stirSeconds = 0.5;
const memoryFrames = 30;
// A rise is four times the room's usual wobble. However much the room wobbles, a sound as loud as it is a rise.
const riseWobbles = 4;
const [minRiseDb, maxRiseDb] = [1, 3];
const lowBandSamples = 8;

/** The level below 1 kHz, overall, and of the high notes, so that neither hiss nor hum can hide a voice. */
function bandsDb(samples: Float32Array): number[] {
	let [low, all, high, run, previous] = [0, 0, 0, 0, samples[0] ?? 0];
	for (let index = 0; index < samples.length; index++) {
		const sample = samples[index] as number;
		all += sample * sample;
		high += (sample - previous) ** 2;
		previous = sample;
		run += sample;
		if ((index + 1) % lowBandSamples > 0) continue;
		low += run * run;
		run = 0;
	}

	return [low, all, high].map(energy => Math.max(silentDb, 10 * Math.log10(energy / samples.length)));
}

/** Tells when a room has only its own steady noise, so that the voice detector can rest. */
export class StillRoom {
	#bands: Array<{usualDb: number; wobbleDb: number}> | undefined;
	#watchSeconds = stillAfterSeconds;

	noteVoice(): void {
		this.#watchSeconds = stillAfterSeconds;
	}

	/** Takes each frame in turn. */
	isStill(samples: Float32Array): boolean {
		const levelsDb = bandsDb(samples);
		this.#bands ??= levelsDb.map(usualDb => ({usualDb, wobbleDb: 0}));
		this.#watchSeconds -= frameSeconds;
		for (const [index, band] of this.#bands.entries()) {
			const riseDb = (levelsDb[index] ?? 0) - band.usualDb;
			// While the usual level is still coming down from a louder sound, a voice could pass under it.
			const limitDb = clamp(riseWobbles * band.wobbleDb, minRiseDb, maxRiseDb);
			if (Math.abs(riseDb) > (riseDb > 0 ? limitDb : 2 * maxRiseDb))
				this.#watchSeconds = Math.max(this.#watchSeconds, stirSeconds);
			band.usualDb += riseDb / memoryFrames;
			band.wobbleDb += (Math.abs(riseDb) - band.wobbleDb) / memoryFrames;
		}

		return this.#watchSeconds <= 0;
	}
}
