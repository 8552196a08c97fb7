import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import {describe, test} from 'node:test';
import {wavHeader} from '../../dist/audio/files/wav.js';
import {encodeS16le} from '../../dist/audio/pcm.js';
import {firstOwnSeconds, LevelTrack} from '../../dist/tuning/channels.js';
import {countAgreed} from '../support/calls.js';
import {assertRefused, livecap, scratch, scratchFile} from '../support/cli.js';
import {needs} from '../support/needs.js';
import {anySpeech, useScriptedModel} from '../support/scripted-model.js';
import {concat, mix, rate, say, silence, wav} from '../support/speech.js';
import {openTerminal} from '../support/terminal.js';

useScriptedModel();

const quick = ['--try-delays', 'none'];
const sides = ['--channel', '1', '--other-channel', '2'];
const tune = (...words) => livecap(['tune', ...words, ...quick], {env: anySpeech});

const remarks = [0, 1, 9, 7, 4].map(phrase => say([phrase], 0.8));
const [caller, agent] = [0, 1].map(side =>
	concat(...remarks.map((remark, index) => (index % 2 === side ? remark : silence(remark.length / rate)))),
);

function stereo(left, right) {
	const samples = Float32Array.from(
		{length: 2 * left.length},
		(_, index) => (index % 2 ? right : left)[index >> 1] ?? 0,
	);
	return Buffer.concat([wavHeader(rate, 2, 2 * samples.length), encodeS16le(samples)]);
}

const leaking = (own, other, lateSamples) =>
	own.map((sample, index) => 0.9 * sample + 0.09 * (other[index - lateSamples] ?? 0));
const call = scratchFile('call.wav', stereo(caller, agent));

describe('tune on calls', {concurrency: 2}, () => {
	test('two voices on two channels are not mixed, but one voice on both is', async () => {
		assertRefused(
			await tune(call),
			2,
			/different voice on each channel.*Which is the caller.*--channel 2 --other-channel 1/,
		);
		assert.equal(
			(
				await tune(
					scratchFile(
						'panned.wav',
						stereo(
							caller,
							caller.map(sample => sample / 5),
						),
					),
				)
			).code,
			0,
		);
	});

	test('two voices are noticed through loud crosstalk, or a quiet caller; one voice in a room is not two', () => {
		const firstsIn = (...channels) => {
			const tracks = channels.map(samples => {
				const track = new LevelTrack();
				track.push(samples);
				return track.levelsDb;
			});
			return firstOwnSeconds(...tracks);
		};

		const blend = (callerGain, agentGain, late = 0) =>
			caller.map((_, index) => callerGain * (caller[index - late] ?? 0) + agentGain * (agent[index - late] ?? 0));
		for (const [left, right] of [
			[blend(1, 0.3), blend(0.3, 1)],
			[blend(0.1, 0.1), blend(0, 1)],
		]) {
			const [first, second] = firstsIn(left, right) ?? [];
			assert.ok(first < 1 && second > remarks[0].length / rate, `${first}, ${second}`);
		}

		assert.equal(firstsIn(blend(1, 1), mix(blend(0.3, 0.3, 40), blend(0.2, 0.2, 700))), undefined);
	});

	test('in a terminal it asks which is the caller', needs('tmux'), async t => {
		const terminal = openTerminal(t, ['tune', call, ...quick], {env: anySpeech, rows: 50});
		await terminal.shows(/Which channel is the caller/);
		terminal.keys('2', 'Enter');
		await terminal.shows(/ of 2 turns[^]*exit 0/);
	});

	test('crosstalk at -20 dB, at once or as a late echo, leaves the true turns where they were', async () => {
		const leaky = [0, 2400].map(late =>
			scratchFile(`leak${late}.wav`, stereo(leaking(caller, agent, late), leaking(agent, caller, late))),
		);
		const [clean, ...others] = JSON.parse((await tune(call, ...leaky, ...sides, '--json')).stdout).recordings.map(
			({turns}) => turns,
		);
		assert.deepEqual(
			[clean.length, ...others.flatMap(turns => [turns.length, countAgreed(clean, turns)])],
			[3, 3, 3, 3, 3],
		);
	});

	test('crosstalk at -12 dB, with one party louder, is named and allowed for', async () => {
		const loud = (own, other) => own.map((sample, index) => 0.8 * sample + 0.2 * other[index]);
		const soft = agent.map(sample => sample / 2);
		const file = scratchFile('loud.wav', stereo(loud(caller, soft), loud(soft, caller)));
		const {stdout, stderr} = await tune(call, file, ...sides, '--json');
		const [clean, leaky] = JSON.parse(stdout).recordings.map(({turns}) => turns);
		assert.deepEqual([leaky.length, countAgreed(clean, leaky)], [3, 3]);
		assert.match(stderr, /leaks into channel 1 at -12 dB/);
	});

	test('a file that cannot be used is left out and named, and subfolders are searched', async () => {
		const folder = scratch();
		fs.mkdirSync(path.join(folder, 'monday'));
		fs.symlinkSync(folder, path.join(folder, 'monday/loop'));
		const files = {
			'monday/call.wav': fs.readFileSync(call),
			'empty.wav': '',
			'voicemail.wav': stereo(caller.subarray(8), []),
			'mono.wav': wav(agent),
		};
		for (const [name, content] of Object.entries(files)) fs.writeFileSync(path.join(folder, name), content);
		const {stdout, stderr, code} = await tune(folder, ...sides, '--json');
		const {recordings, leftOut} = JSON.parse(stdout);
		assert.deepEqual([code, recordings.length, leftOut.length], [0, 1, 3]);
		assert.match(
			stderr,
			/empty.wav is empty[^]*no channel 2 in .*mono.wav[^]*Nobody speaks on channel 2 of .*voicemail.wav/,
		);
		assertRefused(
			await tune(path.join(folder, 'mono.wav'), ...sides),
			2,
			/mono.wav, which has 1. Leave out --other-channel/,
		);
	});

	test('labels that overlap, or that miss half the speech, are queried', async () => {
		const words = [call, '--channel', '1', '--turns', scratchFile('turns.txt', '0\t1.5\n0.5\t1.8\n')];
		const {stdout} = await tune(...words);
		assert.match(stdout, /^.*\nTurns overlap in the labels of call.wav[^]*miss over half of the speech/);
		assert.match(JSON.parse((await tune(...words, '--json')).stdout).doubts[1], /miss over half/);
	});

	test('a full disk leaves the earlier report as it was', async () => {
		const report = scratchFile('report.html', 'earlier');
		const full = scratchFile(
			'full.cjs',
			`const fs = require('fs'), write = fs.writeFileSync;
			fs.writeFileSync = (file, text, ...rest) => {
				if (!String(text).startsWith('<!doctype')) return write(file, text, ...rest);
				write(file, '<!doc');
				throw Object.assign(new Error(), {code: 'ENOSPC'});
			};`,
		);
		const {stderr, code} = await livecap(['tune', '--demo', '--report', report, ...quick], {
			env: {NODE_OPTIONS: `${process.env.NODE_OPTIONS} --require ${full}`},
		});
		assert.deepEqual(
			[code, /disk is full/.test(stderr), fs.readFileSync(report, 'utf8'), fs.readdirSync(path.dirname(report))],
			[1, true, 'earlier', ['report.html']],
		);
	});
});
