// Several inputs from one source, and one voice on several inputs.
import assert from 'node:assert/strict';
import {test} from 'node:test';
import {wavHeader} from '../../dist/audio/files/wav.js';
import {isLeak, Spectrogram} from '../../dist/audio/leaks.js';
import {encodeS16le} from '../../dist/audio/pcm.js';
import {assertRefused, livecap, scratchFile} from '../support/cli.js';
import {interleaved, leakOf} from '../support/rooms.js';
import {useScriptedModel} from '../support/scripted-model.js';
import {concat, framesOf, mix, phrases, rate, say, silence} from '../support/speech.js';

useScriptedModel();

const labels = ['--channel', 'Host=1', '--channel', 'Guest=2'];

/** Twelve seconds, with each of these phrases at its time. */
function track(...entries) {
	const samples = silence(12);
	for (const [seconds, index] of entries) samples.set(phrases[index].samples, seconds * rate);
	return samples;
}

function stereo(...channels) {
	const pcm = encodeS16le(interleaved(channels));
	return Buffer.concat([wavHeader(rate, channels.length, pcm.length), pcm]);
}

const lines = (...entries) => entries.map(([label, index]) => `${label}: ${phrases[index].text}\n`).join('');

test('each labelled channel of a file or a pipe is an input, and their words come in order', async () => {
	const bytes = stereo(track([0.5, 0], [8, 2]), track([4, 1]));
	const wanted = lines(['Host', 0], ['Guest', 1], ['Host', 2]);
	assert.equal((await livecap([scratchFile('call.wav', bytes), ...labels])).stdout, wanted);
	const piped = await livecap(['-', ...labels], {input: bytes});
	assert.deepEqual(piped.stdout.split('\n').sort(), wanted.split('\n').sort());
	assert.equal((await livecap([scratchFile('call.wav', bytes), '--channel', 'Guest=2'])).stdout, lines(['Guest', 1]));
});

test('a short remark does not go before the longer utterance that it interrupts', async () => {
	const file = scratchFile('call.wav', stereo(track([0.5, 1]), track([0.9, 2])));
	const {stdout} = await livecap([file, ...labels, '--format', 'srt']);
	assert.match(stdout, /^1\n00:00:00,[45].*\nHost: .*Guest: /s);
});

test('channels that cannot be inputs are refused', async () => {
	const file = scratchFile('call.wav', stereo(say([0]), say([1])));
	for (const [words, pattern] of [
		[['Host=1', '2'], /every channel a label/],
		[['Host=1', 'Guest=1'], /given twice/],
		[['Host=1', 'Host=2'], /Two inputs are called/],
		[['Host=1', 'Guest=3'], /no channel 3: the input has 2/],
		[['Host=left'], /cannot be "left"/],
	])
		assertRefused(await livecap([file, ...words.flatMap(word => ['--channel', word])]), 2, pattern);
});

test('a voice on two inputs is captioned once, a repeat of its words is kept, and one flag turns that off', async () => {
	const [host, guest] = [track([0.5, 0]), track([4, 0])];
	const weaker = samples => samples.map(sample => sample / 4);
	const file = scratchFile('panel.wav', stereo(mix(host, weaker(guest)), mix(guest, weaker(host))));
	const {stdout, stderr} = await livecap([file, ...labels]);
	assert.equal(stdout, lines(['Host', 0], ['Guest', 0]));
	assert.match(stderr, /Guest also hears the voice on Host.*--keep-crosstalk/);
	assert.equal((await livecap([file, ...labels, '--keep-crosstalk'])).stdout.match(/Welcome/g).length, 4);
});

/** For each quarter second of the first phrase, whether it counts as a leak from the other input. */
function leaksIn(own, other, offset = 0) {
	const [ours, theirs] = [own, other].map(samples => {
		const levels = new Spectrogram();
		for (const frame of framesOf(samples)) levels.push(frame);
		return levels;
	});
	return [1.25, 1.5, 1.75, 2, 2.25, 2.5].map(start => isLeak({start, end: start + 0.25}, ours, theirs, offset));
}

test('a leak is known through delay, echo and another clock, and neither the source nor a second speaker is one', () => {
	const [voice, second] = [track([1, 0]), track([1, 1])];
	const leak = leakOf(voice, {gainDb: -15, delaySeconds: 0.15});
	assert.ok(leaksIn(leak, voice).every(Boolean));
	assert.ok(leaksIn(leak, concat(silence(3.2), voice), 100).every(Boolean));
	assert.ok(!leaksIn(voice, leak).some(Boolean));
	assert.ok(!leaksIn(mix(second, leak), mix(voice, leakOf(second, {gainDb: -15}))).some(Boolean));
	assert.ok(
		!leaksIn(
			second.map(sample => sample / 10),
			voice,
		).some(Boolean),
	);
});
