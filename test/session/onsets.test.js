import assert from 'node:assert/strict';
import {test} from 'node:test';
import {frameSeconds} from '../../dist/audio/frame.js';
import {Onsets} from '../../dist/session/onsets.js';

/** In the script, each # is 0.1 s of speech, each dot as much silence, and | an end for the first stretch of speech. */
function onsetsIn(script) {
	const onsets = new Onsets();
	const told = [];
	let [seconds, silenceSeconds] = [0, 0];
	for (const mark of script) {
		if (mark === '|') onsets.noteEnd(0.1 * script.indexOf('.'));
		for (let count = 0; count < 3 && mark !== '|'; count++, seconds += frameSeconds) {
			silenceSeconds = mark === '#' ? 0 : silenceSeconds + frameSeconds;
			const frame = {isSpeech: mark === '#', silenceSeconds, startSeconds: seconds, endSeconds: seconds + frameSeconds};
			told.push(onsets.take(frame, 0.7));
		}
	}

	return told.filter(Boolean);
}

test('each utterance has one onset, however late the end of the one before it comes', () => {
	assert.equal(onsetsIn('#####....#####').length, 1);
	for (const script of ['#####...|.#####', '#####....##|###', '#####.........##|###', '#####.........##.|.###']) {
		const [, second, third] = onsetsIn(script);
		const resumedSeconds = 3 * frameSeconds * script.replace('|', '').indexOf('#', 5);
		assert.ok(
			Math.abs(second?.start - resumedSeconds) < 0.15 && !third,
			`${script}: ${second?.start}, ${third?.start}`,
		);
	}
});
