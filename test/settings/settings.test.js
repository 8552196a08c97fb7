import assert from 'node:assert/strict';
import {execFileSync} from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import {test} from 'node:test';
import {assertRefused, cliPath, livecap, scratch} from '../support/cli.js';
import {livecapHere} from '../support/in-process.js';
import {needs} from '../support/needs.js';

const config = async (home, ...words) => livecapHere(['config', ...words], {home});
const stored = async home => JSON.parse((await config(home, '--json')).stdout).settings;

test('flags override a preset, which overrides the environment, which overrides what is stored', async () => {
	const home = scratch();
	await config(home, 'set', 'end_of_utterance_silence_trigger', '0,9');
	const trigger = async (env, ...flags) =>
		/trigger (\S+)/.exec((await livecapHere(['config', 'export', ...flags], {home, env})).stdout)[1];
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

test('a preset keeps what was asked for, and not one model’s defaults', async () => {
	const home = scratch();
	await config(home, 'save-preset', 'quick', '--provider', 'assemblyai', '--silence-trigger', '0.3');
	assert.match((await config(home, 'export', '--preset', 'quick')).stdout, /trigger 0.3 --max-delay 2$/m);
});

test('a change of provider and back loses nothing, and pins no default', async () => {
	const home = scratch();
	const own = {speechmatics: '--model standard --domain medical', assemblyai: '--prompt Vets --min-turn-silence 200'};
	const seen = {};
	await config(home, 'set', ...'--provider speechmatics --language fr --speakers --region eu --max-delay 2'.split(' '));
	for (const [provider, flags] of Object.entries(own)) {
		await config(
			home,
			'set',
			'--provider',
			provider,
			'--url',
			`ws://127.0.0.1:9/${provider}?a=hunter22`,
			...flags.split(' '),
		);
		seen[provider] = await stored(home);
	}

	const {language, region, maxDelaySeconds, vadThreshold} = seen.assemblyai;
	assert.deepEqual([language, region, maxDelaySeconds, vadThreshold], ['fr', 'eu', 2, 0.5]);
	const {stdout, stderr} = await config(home, 'set', 'provider', 'local');
	assert.match(stderr, /^livecap: Transcribing in English, not "fr".*\n$/);
	assert.match(stdout, /Kept for speechmatics:\n(.+\n)*url +ws:\S+speechmatics\n/);
	assert.doesNotMatch(stdout + (await config(home, '--json')).stdout, /hunter22/);
	for (const provider of Object.keys(own)) {
		await config(home, 'set', 'provider', provider);
		assert.deepEqual(await stored(home), seen[provider]);
	}

	await config(home, 'reset', 'domain');
	assert.doesNotMatch((await config(home)).stdout, /medical/);
	await config(home, 'reset');
	assert.doesNotMatch((await config(home)).stdout, /Kept for/);
});

test('a mistake in a provider’s own settings is named, and the rest apply', async () => {
	const home = scratch();
	const providers = {speechmatics: {Domain: 'medical', url: 'http://a', region: 'us'}, acme: {}};
	fs.writeFileSync(path.join(home, 'settings.json'), JSON.stringify({providers}));
	const {stdout, stderr} = await config(home, 'export', 'speechmatics');
	assert.equal(JSON.parse(stdout).transcription_config.domain, 'medical');
	assert.match(stderr, /for speechmatics, "url" is not used.*"region" is not used.*"acme" is not used/s);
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
	const names = ['a', 'b', 'c', 'd', 'e', 'f'];
	await Promise.all(names.map(name => livecap(['config', 'save-preset', name], {home})));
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
