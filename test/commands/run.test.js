import assert from 'node:assert/strict';
import http from 'node:http';
import net from 'node:net';
import path from 'node:path';
import {once} from 'node:events';
import {test} from 'node:test';
import {commands} from '../../dist/commands/index.js';
import {encodeS16le} from '../../dist/audio/pcm.js';
import {
	assertRefused,
	cliPath,
	livecap,
	nothingLeftOf,
	scratch,
	scratchFile,
	start,
	startNode,
	until,
} from '../support/cli.js';
import {needs} from '../support/needs.js';
import {assertPromisesKept} from '../support/promises.js';
import {useScriptedModel, realModel} from '../support/scripted-model.js';
import {
	assertHeard,
	assertWords,
	concat,
	demo,
	heardIn,
	ofType,
	phrases,
	say,
	textOfPhrases,
	wav,
} from '../support/speech.js';

useScriptedModel();

const all = [...phrases.keys()];
const speech = scratchFile('speech.wav', wav(say([0, 1])));

test('the demo comes out one utterance a line, split as the trigger says', async () => {
	for (const [flag, seconds, env, check] of [
		['--silence-trigger', 0.7, realModel, assertHeard],
		['--end-of-utterance-silence-trigger', 1.35, {}, assertWords],
	]) {
		const {stdout, stderr, code} = await livecap(['--demo', flag, String(seconds).replace('.', ',')], {env});
		check(stdout, textOfPhrases(all));
		const lines = phrases.slice(0, -1).filter(({pauseSeconds}) => pauseSeconds > seconds).length + 1;
		assert.deepEqual([stdout.trim().split('\n').length, stderr.replaceAll(/.*%.*\n/g, ''), code], [lines, '', 0]);
	}
});

test('with --partials a file gives the same events on every run', async () => {
	const [first, second] = await Promise.all(
		[1, 2].map(() => livecap([speech, '--partials', '--format', 'jsonl'], {env: realModel})),
	);
	assert.equal(first.stdout, second.stdout);
	assert.ok(ofType(first.events, 'partial').length > 8);
	assert.deepEqual(
		new Set(first.events.map(({type}) => type)),
		new Set(['settings', 'status', 'speech_start', 'partial', 'final', 'end_of_utterance']),
	);
	assertPromisesKept(first.events);
});

test('audio that comes too fast on stdin is held back, not dropped', async () => {
	// A minute of it, and the real model, which is slower than the pipe.
	const indexes = Array(9).fill([0, 1]).flat();
	const options = {input: encodeS16le(say(indexes)), env: realModel};
	const {events} = await livecap(['-', '--format', 'jsonl', '--max-delay', '20'], options);
	assertHeard(heardIn(events), textOfPhrases(indexes));
	assertPromisesKept(events);
});

test('a closed pipe ends it quietly', needs('linux'), async t => {
	const run = start([scratchFile('long.wav', wav(concat(demo, demo, demo))), '--speed', '2'], {t});
	await run.shows(/\n/);
	run.child.stdout.destroy();
	assert.deepEqual([(await run.done).code, run.stderr.replaceAll(/.*%.*\n/g, '')], [0, '']);
	await nothingLeftOf(run.home);
});

test('a blocked stdout holds up no other output, and gets every final once it is read', async t => {
	// Each word becomes so long that a few fill the pipe.
	const replace = scratchFile('replace.txt', `the = ${'x'.repeat(19_000)}\nyou = ${'y'.repeat(19_000)}`);
	const run = start(['-', '--format', 'jsonl', '--replace', replace, '--display-port', '0'], {t});
	run.child.stdout.pause();
	const [, url] = await run.shows(/page: (\S+)/, 'stderr');
	const [reader] = await once(http.get(`${url}events`), 'response');
	let hasEnding = false;
	reader.on('error', () => {}).on('data', text => (hasEnding ||= /end of/.test(text)));
	run.child.stdin.end(encodeS16le(demo));
	await until(() => hasEnding);
	run.child.stdout.resume();
	await run.done;
	assertWords(
		heardIn(run.events)
			.replaceAll(/x{99,}/g, 'the')
			.replaceAll(/y{99,}/g, 'you'),
		textOfPhrases(all),
	);
});

test('a jumping wall clock changes nothing', async () => {
	const jumps = 'data:text/javascript,const now = Date.now; let n = 0; Date.now = () => now() + 864e5 * (-1) ** n++';
	const run = await startNode(['--import', jumps, cliPath, speech, '--speed', '3', '--save', '--format', 'jsonl']).done;
	assertWords(heardIn(run.events), textOfPhrases([0, 1]));
	assertPromisesKept(run.events);
});

test('a data folder that cannot be written raises a notice, and the captions go on', async () => {
	const run = await livecap([speech, '--save', '--record'], {
		home: path.join(scratchFile('file', ''), 'home'),
		cwd: scratch(),
	});
	assert.match(run.stderr, /Cannot save the transcript.*Captions go on/);
	assertWords(run.stdout, textOfPhrases([0, 1]));
	assert.equal(run.code, 0);
});

test('a port in use is named, with the flag that changes it', async t => {
	const server = net.createServer().listen(0, '127.0.0.1');
	await once(server, 'listening');
	t.after(() => server.close());
	const port = String(server.address().port);
	assertRefused(await livecap([speech, '--display', '--display-port', port]), 1, /in use.*--display-port/);
	assertRefused(await livecap(['serve', '--port', port]), 1, /in use.*--port/);
});

test('wrong usage exits with 2 and names what is allowed', async () => {
	const cases = [
		[['--silence', '1'], /Unknown flag --silence\..*--silence-trigger/],
		[['--silence-triger', '1'], /Did you mean --silence-trigger\?$/m],
		[['--api-key=hunter2'], /Unknown flag --api-key\./],
		[['--silence-trigger', '-1'], /0 to 5 s/],
		[['--max-delay', 'soon'], /0.7 to 20 s/],
		[['--max-delay'], /needs a value/],
		[['--format', 'xml'], /text, jsonl, srt, vtt/],
		[['--provider', 'acme'], /local, speechmatics, assemblyai/],
		[['--language', 'fr'], /models pull kroko-fr/],
		[['--preset', 'loud'], /voice-agent, dictation, captions/],
		[['--replace', 'words.txt', '--caption-file', './words.txt'], /would overwrite/],
		[[speech], /not a file and --demo/],
	];
	for (const [words, pattern] of cases) {
		const run = await livecap(['--demo', ...words]);
		assert.match(run.stderr, pattern);
		assert.deepEqual([run.code, run.stdout], [2, '']);
	}
});

test('--help fits a screen and leads to each command’s own', async () => {
	const {stdout} = await livecap(['--help']);
	const lines = stdout.trimEnd().split('\n');
	assert.ok(lines.length < 24 && lines.every(line => line.length <= 80));
	for (const name of commands.keys()) {
		assert.match(stdout, new RegExp(`\\b${name}\\b`));
		assert.match((await livecap([name, '--help'])).stdout, new RegExp(`^Usage: livecap \\[?${name}`));
	}
});
