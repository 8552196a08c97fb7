import assert from 'node:assert/strict';
import {Readable} from 'node:stream';
import {test} from 'node:test';
import {chunksOf} from '../../dist/audio/capture/portaudio.js';
import {QuietBatches} from '../../dist/audio/capture/quiet-batches.js';
import {encodeS16le} from '../../dist/audio/pcm.js';
import {Dice} from '../simulation/dice.js';

const chunkBytes = 1024;
const dice = new Dice(25);
const noise = (chunkCount, size) =>
	encodeS16le(new Float32Array((chunkCount * chunkBytes) / 2).map(() => dice.between(-size, size)));

/** Passes audio through as the capture process does. Each batch comes with how much had been read by then. */
async function capture(audio) {
	const sizes = [];
	let readBytes = 0;
	const stream = new Readable({
		read(size) {
			sizes.push(size / chunkBytes);
			const bytes = audio.subarray(readBytes, readBytes + size);
			readBytes += bytes.length;
			this.push(bytes.length > 0 ? bytes : null);
		},
	});
	const batches = new QuietBatches();
	const passed = [];
	for await (const chunk of chunksOf(stream, chunkBytes, () => batches.chunksAtOnce)) {
		const batch = batches.push(chunk);
		if (batch) passed.push({batch, readBytes});
	}

	return {sizes, passed};
}

test('a quiet room is read and passed on in batches, and a sound at once, with nothing lost', async () => {
	for (let quietCount = 400; quietCount < 405; quietCount++) {
		const audio = Buffer.concat([noise(quietCount, 0.005), noise(10, 0.1)]);
		const {sizes, passed} = await capture(audio);
		assert.ok(Buffer.concat(passed.map(({batch}) => batch)).equals(audio));
		assert.ok(sizes.length < 0.75 * quietCount && passed.length < 0.65 * quietCount);
		assert.deepEqual(sizes.slice(-7), Array(7).fill(1));

		let passedBytes = 0;
		const onset = passed.find(({batch}) => (passedBytes += batch.length) > quietCount * chunkBytes);
		assert.ok(onset.readBytes <= (quietCount + 3) * chunkBytes);
	}
});
