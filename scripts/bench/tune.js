// `livecap tune` on the shared calls: its turns against the labelled ones, and how it grows with the audio.
import {execFileSync} from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import {countAgreed, twoChannelCalls} from '../../test/support/calls.js';
import {livecap, scratch} from '../../test/support/cli.js';

async function tuneSide(input, side, ...words) {
	const run = await livecap([
		'tune',
		input,
		'--json',
		'--channel',
		`${1 + side}`,
		'--other-channel',
		`${2 - side}`,
		...words,
	]);
	if (run.code !== 0) throw new Error(run.stderr);
	return run;
}

export async function* tune() {
	const folder = scratch();
	const calls = twoChannelCalls(folder);
	const pairs = [];
	for (const side of [0, 1]) {
		const {recordings} = JSON.parse((await tuneSide(folder, side, '--try-delays', 'none')).stdout);
		pairs.push(...recordings.map(({name, turns}) => [calls.find(call => call.name === name).turns[side], turns]));
	}

	const count = measure => pairs.reduce((total, pair) => total + measure(...pair), 0);
	const agreed = `${count(countAgreed)} of ${count(labelled => labelled.length)}; ${count((_, found) => found.length)} found`;
	yield ['Labelled turns that `--other-channel` finds, both edges within 0.5 s', agreed, ''];

	const list = path.join(scratch(), 'list.txt');
	fs.writeFileSync(
		list,
		calls
			.map(({name}) => `file '${path.join(folder, name)}'\n`)
			.join('')
			.repeat(10),
	);
	const results = [];
	for (const minutes of [6, 60]) {
		const file = path.join(scratch(), 'calls.wav');
		execFileSync('ffmpeg', ['-v', 'error', '-f', 'concat', '-safe', '0', '-i', list, '-t', `${60 * minutes}`, file]);
		const startMs = performance.now();
		const {home} = await tuneSide(file, 0, '--report', 'report.html');
		results.push([
			Math.round((performance.now() - startMs) / 1000),
			(fs.statSync(path.join(home, 'report.html')).size / 1e6).toFixed(1),
		]);
	}

	yield ['`tune` on 6 and on 60 minutes of calls, s', results.map(([seconds]) => seconds).join(', '), ''];
	yield ['Their reports, MB', results.map(([, megabytes]) => megabytes).join(', '), ''];
}
