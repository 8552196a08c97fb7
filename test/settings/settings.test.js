import assert from 'node:assert/strict';
import {execFileSync} from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import {test} from 'node:test';
import {resolveSettings} from '../../dist/providers/resolve.js';
import {remember} from '../../dist/settings/preferences.js';
import {assertRefused, cliPath, livecap, scratch} from '../support/cli.js';
import {needs} from '../support/needs.js';

const config = async (home, ...words) => livecap(['config', ...words], {home});
const stored = async home => JSON.parse((await config(home, '--json')).stdout).settings;

test('flags override a preset, which overrides the environment, which overrides what is stored', async () => {
	const home = scratch();
	await config(home, 'set', 'end_of_utterance_silence_trigger', '0,9');
	const trigger = async (env, ...flags) =>
		/trigger (\S+)/.exec((await livecap(['config', 'export', ...flags], {home, env})).stdout)[1];
	const env = {LIVECAP_SILENCE_TRIGGER: '1.1'};
	assert.equal(await trigger({}), '0.9');
	assert.equal(await trigger(env), '1.1');
	assert.equal(await trigger(env, '--preset', 'Voice Agent'), '0.5');
	assert.equal(await trigger(env, '--preset', 'voice-agent', '--silence-trigger', '0.3'), '0.3');
	await config(home, 'reset', 'silence-trigger');
	assert.equal(await trigger({}), '0.7');
});

test('a preset of one’s own serves any provider, and outlives a reset', async () => {
	const home = scratch();
	await config(home, 'save-preset', 'Slow talker', '--silence-trigger', '3', '--max-delay', '3');
	await config(home, 'reset');
	const {transcription_config: exported} = JSON.parse(
		(await config(home, 'export', '--provider', 'speechmatics', '--preset', 'slow-talker')).stdout,
	);
	assert.deepEqual([exported.conversation_config.end_of_utterance_silence_trigger, exported.max_delay], [2, 3]);
	const parameters = JSON.parse((await config(home, 'export', 'assemblyai', '--preset', 'slow-talker')).stdout);
	assert.deepEqual([parameters.speech_model, parameters.max_turn_silence], ['universal-3-6-pro', 3000]);
	assertRefused(await config(home, 'set', 'max-delay', '99'), 2, /0.7 to 20/);
});

test('a change in the console is remembered without the flags of that run', () => {
	const preferences = {settings: {maxDelaySeconds: 3}};
	remember(
		preferences,
		{silenceTriggerSeconds: 0.4},
		resolveSettings({provider: 'speechmatics', url: 'ws://127.0.0.1', maxDelaySeconds: 1}),
	);
	assert.deepEqual(preferences.settings, {silenceTriggerSeconds: 0.4, maxDelaySeconds: 3});
});

for (const content of ['{"settings": {"max', '[]']) {
	test(`the damaged file ${content} is set aside, never overwritten`, async () => {
		const home = scratch();
		fs.writeFileSync(path.join(home, 'settings.json'), content);
		assert.match((await config(home, 'set', 'max-delay', '3')).stderr, /is damaged.*settings.json.damaged-/);
		const aside = fs.readdirSync(home).find(name => name.includes('damaged'));
		assert.equal(fs.readFileSync(path.join(home, aside), 'utf8'), content);
		assert.equal((await stored(home)).maxDelaySeconds, 3);
	});
}

test('version 1 opens whole, even as Notepad saves it, and a later version is left alone', async () => {
	const home = scratch();
	const file = path.join(home, 'settings.json');
	fs.writeFileSync(
		file,
		'\uFEFF{"version": 1,\r\n"settings": {"provider": "speechmatics", "language": "fr", "speakers": true}}',
		'utf16le',
	);
	const {provider, language, speakers} = await stored(home);
	assert.deepEqual([provider, language, speakers], ['speechmatics', 'fr', true]);
	fs.writeFileSync(file, '{"version": 2}');
	assertRefused(await config(home, 'set', 'max-delay', '3'), 1, /newer livecap/);
	assert.equal(fs.readFileSync(file, 'utf8'), '{"version": 2}');
});

test('instances that write at once keep each other’s changes', async () => {
	const home = scratch();
	const names = ['a', 'b', 'c', 'd', 'e', 'f', 'g', 'h'];
	await Promise.all(names.map(name => config(home, 'save-preset', name)));
	assert.deepEqual(Object.keys(JSON.parse((await config(home, '--json')).stdout).presets).sort(), names);
});

test('with no keychain a key goes in a file of mode 0600, and it says so', needs('linux'), async () => {
	const {home, stdout} = await livecap(['keys', 'set', 'speechmatics'], {input: ' "abc123"\n'});
	assert.match(stdout, /keys.json \(mode 0600\)/);
	assert.equal(fs.statSync(path.join(home, 'keys.json')).mode & 0o777, 0o600);
	assert.deepEqual(JSON.parse(fs.readFileSync(path.join(home, 'keys.json'))), {
		version: 1,
		keys: {speechmatics: 'abc123'},
	});
	assertRefused(await livecap(['keys', 'set', 'speechmatics'], {input: 'two words'}), 2, /has a space/);
});

test('a keychain that answers takes the key', needs('dbus-run-session', 'gnome-keyring-daemon'), () => {
	const home = scratch();
	const script = `printf secret | gnome-keyring-daemon --unlock --components=secrets >/dev/null
		echo abc123 | "$0" "$1" keys set speechmatics; "$0" "$1" keys; "$0" "$1" keys remove speechmatics`;
	const env = {
		...process.env,
		HOME: scratch(),
		XDG_DATA_HOME: scratch(),
		XDG_RUNTIME_DIR: scratch(),
		LIVECAP_HOME: home,
	};
	const said = execFileSync('dbus-run-session', ['--', 'sh', '-c', script, process.execPath, cliPath], {
		env,
		encoding: 'utf8',
		stdio: ['ignore', 'pipe', 'ignore'],
	});
	assert.match(
		said,
		/Stored .* in the system keychain.*speechmatics +the system keychain.*Removed .* from the system keychain/s,
	);
	assert.deepEqual(fs.readdirSync(home), []);
});

test('the console never leaves a provider remembered without its private server', () => {
	const url = 'ws://127.0.0.1:9/v2';
	const stored = {settings: {provider: 'speechmatics', url}};
	remember(stored, {provider: 'local', silenceTriggerSeconds: 0.4}, resolveSettings({silenceTriggerSeconds: 0.4}));
	assert.deepEqual(stored.settings, {provider: 'speechmatics', url, silenceTriggerSeconds: 0.4});
	const empty = {settings: {}};
	remember(empty, {speakers: true}, resolveSettings({provider: 'speechmatics', url, speakers: true}));
	assert.deepEqual(empty.settings, {});
});
