import assert from 'node:assert/strict';
import {test} from 'node:test';
import {Dropouts} from '../../dist/audio/capture/dropouts.js';

const chunkSeconds = 0.032;

/** The losses found in ten minutes. `arrivalOf` says when the chunk that ends at a time comes, if it does. */
function lossesOf(arrivalOf) {
	const dropouts = new Dropouts();
	return Array.from({length: 600 / chunkSeconds}, (_, index) => arrivalOf((index + 1) * chunkSeconds))
		.filter(seconds => seconds !== undefined)
		.flatMap(seconds => dropouts.note(chunkSeconds, seconds)?.toFixed(1) ?? []);
}

const within = (seconds, from, length) => seconds >= from && seconds < from + length;

test('audio that never comes is reported once, with its length', () => {
	const losses = lossesOf(seconds => (within(seconds, 30, 0.2) || within(seconds, 100, 1) ? undefined : seconds));
	assert.deepEqual(losses, ['0.2', '1.0']);
});

test('small losses close together add up', () => {
	const isLost = seconds => [30, 31, 33, 34, 36].some(from => within(seconds, from, chunkSeconds));
	assert.deepEqual(
		lossesOf(seconds => (isLost(seconds) ? undefined : seconds)),
		['0.1'],
	);
});

test('audio that is late, comes in bursts, or has a clock of its own is no loss', () => {
	for (const arrivalOf of [
		seconds => (within(seconds, 30, 3.5) ? 33.5 : seconds),
		seconds => (within(seconds, 30, 200) ? 230 : seconds),
		seconds => Math.ceil(seconds * 2) / 2,
		seconds => Math.max(1.5, seconds),
		seconds => seconds * 1.001,
		seconds => seconds * 0.999,
	])
		assert.deepEqual(lossesOf(arrivalOf), [], String(arrivalOf));
});
