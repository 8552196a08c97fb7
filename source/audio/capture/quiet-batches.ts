import {frameSeconds} from '../frame.js';

// Batching starts after this much quiet. That is longer than any silence trigger, so it cannot delay a turn's end.
const quietAfterSeconds = 6;
const chunksPerBatch = 5;
// The voice detector mostly takes this long to be sure of a voice, so a sound that waits for the rest of them is no later.
const maxChunksAtOnce = 3;
const soundAboveFloor = 2;
const floorRisePerChunk = 1.03;
const probeEveryBytes = 14;

function loudness(chunk: Buffer): number {
	let total = 0;
	// This process has no optimiser, and `readInt16LE` would be most of its work.
	for (let offset = 0; offset + 2 <= chunk.length; offset += probeEveryBytes)
		total += Math.abs((((chunk[offset + 1] as number) << 24) >> 16) | (chunk[offset] as number));
	return 1 + (total * probeEveryBytes) / chunk.length;
}

/**
 * Groups chunks into batches while the room is quiet, since waking a process then costs more than handling the audio.
 * Any sound is passed on at once.
 */
export class QuietBatches {
	readonly #held: Buffer[] = [];
	#floor = Infinity;
	#quietSeconds = 0;

	/** How many chunks the sound system may gather before it wakes this process again. */
	get chunksAtOnce(): number {
		return this.#quietSeconds < quietAfterSeconds ? 1 : Math.min(maxChunksAtOnce, chunksPerBatch - this.#held.length);
	}

	/** Returns what is to be passed on now, if anything. */
	push(chunk: Buffer): Buffer | undefined {
		const level = loudness(chunk);
		this.#floor = Math.min(level, this.#floor * floorRisePerChunk);
		this.#quietSeconds = level > soundAboveFloor * this.#floor ? 0 : this.#quietSeconds + frameSeconds;
		const isDue = this.#held.push(chunk) >= chunksPerBatch || this.#quietSeconds < quietAfterSeconds;
		return isDue ? Buffer.concat(this.#held.splice(0)) : undefined;
	}
}
