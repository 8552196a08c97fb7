import assert from 'node:assert/strict';

const reasons = ['silence', 'semantic', 'forced', 'end_of_stream'];
const squeezed = text => text.replaceAll(' ', '');

/** Checks one stream's events against the promises that every provider must keep. */
export function assertPromisesKept(events) {
	let utterance = 0;
	let finals = [];
	let clock = 0;
	let spokenUntil = 0;
	for (const event of events) {
		const about = JSON.stringify(event);
		assert.ok(typeof event.stream === 'string' && event.at >= 0, about);
		if (!['partial', 'final', 'end_of_utterance'].includes(event.type)) continue;
		assert.equal(event.utterance, utterance, about);
		assert.ok(event.at >= clock, `time ran backwards: ${about}`);
		clock = event.at;
		if (event.type === 'final') {
			assert.ok(event.text !== '' && event.text === event.text.trim(), about);
			assert.ok(event.start >= spokenUntil && event.end >= event.start && event.end <= event.at + 0.1, about);
			assert.equal(squeezed(event.words.map(word => word.text).join('')), squeezed(event.text));
			spokenUntil = event.end;
			finals.push(event);
		} else if (event.type === 'end_of_utterance') {
			assert.ok(finals.length > 0, `an end with no words: ${about}`);
			assert.equal(squeezed(event.text), squeezed(finals.map(({text}) => text).join('')));
			assert.doesNotMatch(event.text, / [.,?!]/);
			assert.equal(event.start, finals[0].start);
			assert.ok(event.end >= spokenUntil && reasons.includes(event.reason), about);
			finals = [];
			utterance++;
		}
	}

	assert.deepEqual(finals, [], 'an utterance was left open');
}
