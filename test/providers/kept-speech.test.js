// Speech that a local model is apt to drop or change, through the real model on both recognisers.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import {describe, test} from 'node:test';
import fc from 'fast-check';
import {livecap, scratchFile} from '../support/cli.js';
import {needs, projectPath} from '../support/needs.js';
import {assertPromisesKept} from '../support/promises.js';
import {openSession, transcribe} from '../support/session.js';
import {
	assertHeard,
	concat,
	heardIn,
	mix,
	ofType,
	phrases,
	rate,
	say,
	silence,
	synthesize,
	textOfPhrases,
	wav,
	wordsIn,
} from '../support/speech.js';

// Given as a folder, the bundled model's files go through sherpa-onnx like any other model's.
const recognisers = {'own loop': {}, 'sherpa-onnx': {model: projectPath('assets/model')}};

const digitsIn = text =>
	wordsIn(text.replaceAll(/zero/gi, '0').replaceAll(/\btw?o\b/gi, '2'))
		.join('')
		.replaceAll(/\D/g, '');

for (const [recogniser, changes] of Object.entries(recognisers)) {
	for (const timing of ['batch', 'stepped']) {
		describe(`${recogniser}, ${timing}`, needs('ffmpeg'), () => {
			async function hear(t, samples, more) {
				const events = await transcribe(
					t,
					concat(silence(0.5), samples, silence(1.5)),
					{...changes, ...more},
					{timing},
				);
				assertPromisesKept(events);
				return events;
			}

			test('short words and phrases, repeated and not, keep their count after any pause', async t => {
				const texts = ['yes', 'no', 'next one', 'stop', 'good morning'];
				const sounds = new Map(texts.map((text, index) => [text, synthesize(text, index % 2 ? 'rms' : 'slt')]));
				const pause = fc.constantFrom(0.2, 0.3, 0.45, 0.6, 0.8, 1, 1.4, 2, 3);
				const run = fc.tuple(fc.constantFrom(...texts), fc.array(pause, {minLength: 1, maxLength: 4}));
				const property = fc.asyncProperty(fc.array(run, {minLength: 2, maxLength: 3}), async runs => {
					const said = runs.flatMap(([text, pauses]) => pauses.map(seconds => ({text, seconds})));
					const heard = heardIn(
						await hear(t, concat(...said.flatMap(({text, seconds}) => [sounds.get(text), silence(seconds)]))),
					);
					// Words are counted, not compared: the model mishears some of these voices.
					assert.equal(wordsIn(heard).length, wordsIn(said.map(({text}) => text).join(' ')).length, heard);
				});
				await fc.assert(property, {seed: 10, numRuns: Number(process.env.FUZZ_RUNS ?? 4), endOnFailure: true});
			});

			test('six times yes is six utterances', async t => {
				const yes = concat(synthesize('yes'), silence(0.9));
				const ends = ofType(await hear(t, concat(...Array(6).fill(yes))), 'end_of_utterance');
				assert.deepEqual(
					ends.map(({text}) => wordsIn(text).join(' ')),
					Array(6).fill('yes'),
				);
			});

			test('a real run of words or digits survives the loop guard', async t => {
				const number = synthesize(`The account number is four ${'zero '.repeat(8)}two`, 'rms');
				assert.match(digitsIn(heardIn(await hear(t, number))), /0{7,10}2$/);
				const refusal = heardIn(await hear(t, synthesize(`${'no '.repeat(7)}that is wrong`, 'rms')));
				assert.match(wordsIn(refusal).join(' '), /^(no ){6,8}that is wrong$/);
			});

			test('rumble changes no word', async t => {
				const speech = concat(silence(1), say([1, 9])).map(sample => sample / 8);
				const drone = speech.map((_, index) =>
					[31, 47, 73].reduce((sum, hz) => sum + 0.25 * Math.sin((2 * Math.PI * hz * index) / rate), 0),
				);
				assertHeard(heardIn(await hear(t, mix(speech, drone))), textOfPhrases([1, 9]), 0);
			});
		});
	}

	test(`${recogniser}: a number is made final whole, unless the max delay is fixed`, needs('ffmpeg'), async t => {
		const speech = concat(
			silence(0.5),
			synthesize('Please call me on four one five nine two six three eight before the weekend'),
			silence(1),
		);
		const finalsOf = async maxDelayMode =>
			ofType(
				await transcribe(t, speech, {...changes, maxDelaySeconds: 0.7, maxDelayMode}, {timing: 'stepped'}),
				'final',
			);
		const isNumeric = ({text}) => /\d|\b(four|one|five|nine|two|six|three|eight)\b/i.test(text);
		const flexible = await finalsOf('flexible');
		assert.equal(flexible.filter(isNumeric).length, 1, JSON.stringify(flexible.map(({text}) => text)));
		assert.ok(flexible.every(({at, words}) => at - words[0].end <= 0.7 + 4 + 0.1));
		assert.ok((await finalsOf('fixed')).every(({at, words}) => at - words[0].end < 1.3));
	});
}

test('--record keeps the rumble', async () => {
	const drone = new Float32Array(rate).map((_, index) => 0.25 * Math.sin((2 * Math.PI * 50 * index) / rate));
	const {home} = await livecap([scratchFile('drone.wav', wav(drone)), '--record']);
	const [name] = fs.readdirSync(path.join(home, 'sessions')).filter(file => file.endsWith('.wav'));
	const samples = new Int16Array(
		new Uint8Array(fs.readFileSync(path.join(home, 'sessions', name)).subarray(44)).buffer,
	);
	assert.ok(Math.max(...samples.subarray(rate / 2)) > 0.24 * 32_768);
});

for (const timing of ['batch', 'stepped']) {
	test(`${timing}: --ignore-below leaves out a far voice, says so, and can be turned off again`, async t => {
		const far = say([7, 8, 7, 8], 0.1).map(sample => sample / 20);
		const near = say([0, 1], 3);
		const {feed, finish, session} = openSession(t, {ignoreBelowDb: 18}, {timing});
		await feed(mix(near, concat(silence(1.5), far)));
		await feed(silence(1));
		session.update({ignoreBelowDb: 0});
		await feed(
			concat(
				silence(1),
				say([9]).map(sample => sample / 20),
			),
		);
		const events = await finish();
		const ends = ofType(events, 'end_of_utterance');
		assert.deepEqual(
			ends.map(({text}) => wordsIn(text)),
			[0, 1, 9].map(index => wordsIn(phrases[index].text)),
		);
		assert.ok(ends.every(({at, end}) => at - end < 1));
		assert.deepEqual(
			ofType(events, 'notice').map(({code}) => code),
			['speech_ignored'],
		);
		assert.ok(ofType(events, 'level').some(({ignoreLineDb}) => ignoreLineDb < -18));
	});
}
