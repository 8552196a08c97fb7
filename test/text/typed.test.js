import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import {mock, test} from 'node:test';
import {withLock} from '../../dist/common/lock.js';
import {Store} from '../../dist/settings/store.js';
import {parseReplacements, parseVocabulary} from '../../dist/text/word-lists.js';
import {parseTriggerFile} from '../../dist/integrations/triggers/trigger-file.js';
import {parseTurns} from '../../dist/turns/turn-labels.js';
import {assertRefused, livecap, scratch, scratchFile} from '../support/cli.js';

function said(parse, text) {
	const messages = [];
	return {result: parse(text, 'list', ({message}) => messages.push(message)), messages: messages.join('\n')};
}

test('a word list is counted, and no line is dropped or reread without a word', () => {
	assert.equal(
		said(parseReplacements, 'darn\nheck\ntarget = Target # the shop\nc sharp = C#').messages,
		'Read 2 replacements and 2 masks from list.',
	);
	assert.throws(() => parseReplacements('a = b\nc = d\nlife cap, livecap', 'list'), /line 3: its separator/);
	assert.throws(() => parseReplacements('a = b #shop', 'list'), /line 1: its # may begin a comment/);
	assert.deepEqual(parseVocabulary('1. Okafor\n2) LiveKit\n- Ink', 'list').vocabulary, ['Okafor', 'LiveKit', 'Ink']);
	assert.throws(() => parseReplacements('{"a": "b", "c": "d"}', 'list'), /is JSON/);
	const {result, messages} = said(parseVocabulary, 'Smith, Jones & Co\n10,000 Maniacs # a band\nKubernetes');
	assert.deepEqual(result.vocabulary, ['Smith, Jones & Co', '10,000 Maniacs', 'Kubernetes']);
	assert.match(messages, /line 1 is taken as one entry.*\nRead 3 terms/);
});

test('a hand-edited settings file is read as flags are, and loses only its bad value', async () => {
	const stored = {
		version: 1,
		settings: {'silence-trigger': '1.1', maxDelaySeconds: 99},
		presets: {Hall: {maxDelaySeconds: '3'}},
	};
	const home = path.dirname(scratchFile('settings.json', JSON.stringify(stored)));
	const {stdout, stderr} = await livecap(['config', 'export', 'livecap', '--preset', 'Hall'], {home});
	assert.equal(stdout, 'livecap --silence-trigger 1.1 --max-delay 3\n');
	assert.match(stderr, /"maxDelaySeconds" is not used.*0.7 to 20/);
	assert.deepEqual(fs.readdirSync(home), ['settings.json']);
});

test('units and language names are taken, and config ignores nothing', async () => {
	const flags = '--provider speechmatics --language French --max-delay 1.5s --url ws://me:hunter2@127.0.0.1:1/v2';
	const {home} = await livecap(['config', 'set', 'silence-trigger', '900ms', ...flags.split(' ')]);
	const {stdout, stderr} = await livecap(['config', 'export', 'livecap'], {home});
	assert.equal(
		stdout,
		'livecap --provider speechmatics --language fr --url ws://127.0.0.1:1/v2 --silence-trigger 0.9 --max-delay 1.5\n',
	);
	assert.match(stderr, /password/);
	assert.match(
		(await livecap(['config'], {home, env: {LIVECAP_MAX_DELAY: '3'}})).stdout,
		/overrides.*\nmax-delay +3 +\(LIVECAP_MAX_DELAY/,
	);
	assertRefused(await livecap(['config', 'set', 'max-delay', '1', '--preset', 'captions']), 2, /--preset does nothing/);
});

test('a turns file headed start,duration is read as that', () => {
	assert.deepEqual(parseTurns('start,duration\n1,2\n4,5', 'turns'), [
		{start: 1, end: 3},
		{start: 4, end: 9},
	]);
});

test('triggers check catches missing commas and brackets', async () => {
	const check = lines =>
		livecap(['triggers', 'check', scratchFile('t.yaml', `version: 1\ntriggers:\n  - ${lines.join('\n    ')}\n`)]);
	assertRefused(await check(['phrase: next', 'run: [xdotool key Right]']), 1, /line 4.*\[xdotool, key, Right]/);
	assertRefused(await check(['phrases: wow, no way', 'run: [echo]']), 1, /line 3.*\[wow, no way]/);
});

test('a file that cannot be read just now is not set aside', () => {
	const file = scratchFile('keys.json', '{"version":1}');
	for (const name of ['openSync', 'readFileSync'])
		mock.method(fs, name, () => {
			throw Object.assign(new Error('too many open files'), {code: 'EMFILE'});
		});
	const messages = [];
	try {
		new Store(
			file,
			stored => stored,
			({message}) => messages.push(message),
		).read();
	} finally {
		mock.restoreAll();
	}

	assert.match(messages.join(), /too many/);
	assert.deepEqual(fs.readdirSync(path.dirname(file)), ['keys.json']);
});

test('a lock is never taken from a live holder, and at once from a dead one', async () => {
	const file = path.join(scratch(), 'settings.json');
	const holder = path.join(`${file}.lock`, String(process.ppid));
	fs.mkdirSync(path.dirname(holder));
	fs.writeFileSync(holder, '');
	await assert.rejects(
		withLock(file, () => assert.fail()),
		/another livecap/,
	);
	fs.renameSync(holder, path.join(`${file}.lock`, '99999999'));
	await withLock(file, () => fs.writeFileSync(file, ''));
	assert.deepEqual(fs.readdirSync(path.dirname(file)), ['settings.json']);
});

test('a trigger file takes units, aliases and merges, and a misspelt name in the settings is named', async () => {
	const text =
		'x-usual: &usual {cooldown: 500ms, run: &say [echo]}\ntriggers:\n  - {<<: *usual, phrase: a}\n  - {phrase: b, run: *say, cooldown: 2 min}';
	assert.deepEqual(
		parseTriggerFile(text, 'file').triggers.map(({cooldownSeconds, run}) => [cooldownSeconds, run]),
		[
			[0.5, ['echo']],
			[120, ['echo']],
		],
	);
	assert.throws(() => parseTriggerFile('triggers:\n  - &self {<<: *self}', 'file'), /line 2: this refers to itself/);
	const home = path.dirname(scratchFile('settings.json', '{"version": 1, "setings": {"max-delay": 3}}'));
	const {stderr} = await livecap(['config', 'set', 'device', 'no such thing'], {home});
	assert.match(
		stderr,
		/"setings" is not used. Choose from: version, settings[^]*remembered, but livecap cannot use it now/,
	);
});
