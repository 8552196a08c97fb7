import {frameSeconds} from '../frame.js';

// Batching starts after this much quiet. That is longer than any silence trigger, so it cannot delay a turn's end.
const quietAfterSeconds = 6;
const chunksPerBatch = 5;
const soundAboveFloor = 2;
const floorRisePerChunk = 1.03;
const probeEveryBytes = 14;

function loudness(chunk: Buffer): number {
	let total = 0;
	for (let offset = 0; offset + 2 <= chunk.length; offset += probeEveryBytes)
		total += Math.abs(chunk.readInt16LE(offset));
	return 1 + (total * probeEveryBytes) / chunk.length;
}

/**
 * Groups chunks into batches while the room is quiet, since waking the main process then costs more than handling the
 * audio. Any sound is passed on at once.
 */
export async function* batchedWhenQuiet(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
	const held: Buffer[] = [];
	let floor = Infinity;
	let quietSeconds = 0;
	for await (const chunk of chunks) {
		const level = loudness(chunk);
		floor = Math.min(level, floor * floorRisePerChunk);
		quietSeconds = level > soundAboveFloor * floor ? 0 : quietSeconds + frameSeconds;
		if (held.push(chunk) >= chunksPerBatch || quietSeconds < quietAfterSeconds) yield Buffer.concat(held.splice(0));
	}
}
