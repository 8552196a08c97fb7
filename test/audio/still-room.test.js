import assert from 'node:assert/strict';
import {test} from 'node:test';
import {frameSamples} from '../../dist/audio/frame.js';
import {Framer} from '../../dist/audio/framer.js';
import {StillRoom} from '../../dist/audio/still-room.js';
import {VoiceDetector} from '../../dist/audio/voice-detector.js';
import {Dice} from '../simulation/dice.js';
import {concat, mix, rate, say, silence} from '../support/speech.js';

const dice = new Dice(25);
const hiss = seconds => silence(seconds).map(() => dice.between(-0.01, 0.01));
const tone = (seconds, hz, size) =>
	silence(seconds).map((_, index) => size * Math.sin((2 * Math.PI * hz * index) / rate));

function stillness(samples) {
	const room = new StillRoom();
	return Array.from({length: samples.length / frameSamples}, (_, index) =>
		room.isStill(samples.subarray(index * frameSamples, (index + 1) * frameSamples)),
	);
}

test('a sound stirs a still room in its first frame, even where it is weaker than the hiss or the hum', () => {
	const hum = mix(
		tone(9, 250, 0.05),
		hiss(9).map(sample => sample / 10),
	);
	for (const [room, sound] of [
		[hiss(9), tone(1, 300, 0.005)],
		[hum, tone(1, 3000, 0.01)],
		[silence(9), tone(1, 300, 0.0005)],
	]) {
		const still = stillness(mix(room, concat(silence(8), sound)));
		const onset = (8 * rate) / frameSamples;
		assert.ok(still.slice(onset / 2, onset).filter(Boolean).length > 0.35 * onset);
		assert.deepEqual(still.slice(onset, onset + 10), Array(10).fill(false));
	}
});

test('the detector rests in a still room, and hears the speech that ends it', t => {
	const hears = t.mock.method(VoiceDetector.prototype, 'hears');
	const framer = new Framer();
	const quiet = [...framer.push(hiss(30))];
	assert.ok(hears.mock.callCount() < quiet.length / 4);
	const speech = say([0]);
	const first = [...framer.push(mix(speech, hiss(speech.length / rate)))].find(({isVoiced}) => isVoiced);
	assert.ok(first.startSeconds < 30.4, String(first.startSeconds));
});
