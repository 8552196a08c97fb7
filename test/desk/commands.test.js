import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import {describe, test} from 'node:test';
import {encodeS16le} from '../../dist/audio/pcm.js';
import {logoutWarnings} from '../../dist/background/logout.js';
import {brokenPromises} from '../../dist/session/promise-check.js';
import {linkSecret, startZoom} from '../support/caption-services.js';
import {assertRefused, jsonLines, livecap, processesOf, scratch, scratchFile, start, until} from '../support/cli.js';
import {final, utterance} from '../support/events.js';
import {needs} from '../support/needs.js';
import {useScriptedModel} from '../support/scripted-model.js';
import {say} from '../support/speech.js';
import {openTerminal} from '../support/terminal.js';

useScriptedModel();

describe('from another terminal', {concurrency: 2}, () => {
	test('commands reach a session in the foreground, by name where there are two', async t => {
		const home = scratch();
		const run = (...words) => livecap(words, {home});
		assertRefused(await run('say', 'Hello'), 1, /No live session/);
		const [hall, other] = [['--name', 'hall'], []].map(name =>
			start(['-', '--save', '--format', 'jsonl', ...name], {t, home}),
		);
		for (const session of [hall, other]) session.child.stdin.write(encodeS16le(say([0], 3)));
		await Promise.all([hall, other].map(session => session.shows(/end_of_utterance/)));
		assertRefused(await run('say', 'Hello'), 2, /Several.*--name: .*hall/);
		assertRefused(await run('fix', 'live', 'caption', 'x', '--name', 'hall'), 2, /in quotes/);
		assertRefused(await run('rename', 'S1', 'x', '--name', 'hall'), 1, /Choose from: main/);
		assert.match((await run('fix', 'live caption', 'livecap', '--name', 'hall')).stdout, /1 place, and from now on/);
		await run('rename', 'main', 'Amara', '--name', 'hall');
		await run('say', 'Doors', '-5min', 'close.', '--name', 'hall');
		assert.deepEqual(JSON.parse((await run('status', '--json')).stdout), []);
		assert.match((await run('status')).stdout, /Amara +listening/);
		assertRefused(await run('stop', '--name', 'hall'), 1, /terminal of its own/);
		await run('blank', '--name', 'hall');
		hall.child.stdin.end(encodeS16le(say([0])));
		await hall.done;
		const line = 'Amara: Welcome to the livecap demo.\n';
		assert.equal((await run('export', 'hall')).stdout, `${line}[Operator] Doors -5min close.\n${line}`);
		const subtitles = await run('export', 'hall', '--format', 'srt');
		assert.match(subtitles.stdout, /\n\[Operator] Doors -5min close.\n/);
		assert.match(subtitles.stderr, /At 00:\d\d: The screens were blanked/);
		assert.deepEqual(
			hall.events.filter(({type}) => /message|rename/.test(type)).map(({text, name}) => text ?? name),
			['Amara', 'Doors -5min close.'],
		);
		assert.doesNotMatch(other.stdout, /Amara|Doors|livecap demo/);
	});

	test(
		'a link from a file, a variable, a pipe or a prompt is kept out of every output and the process list',
		needs('linux', 'tmux'),
		async t => {
			const home = scratch();
			t.after(() => processesOf(home).forEach(({pid}) => process.kill(pid, 'SIGKILL')));
			const zooms = await Promise.all([1, 2, 3, 4, 5].map(() => startZoom(t)));
			const said = [];
			async function run(words, options) {
				const result = await livecap(words, {home, ...options});
				said.push(result.stdout, result.stderr);
				return result;
			}

			const file = scratchFile('zoom.txt', Buffer.from(`\uFEFF\r\n${zooms[0].url} \r\n`, 'utf16le'));
			const sends = [`zoom=@${file}`, 'Zoom=env:MEETING', `zoom=${zooms[2].url}`].flatMap(target => ['--send', target]);
			assert.equal(
				(await run(['--demo', '--speed', '0.1', '--background', '--save', ...sends], {env: {MEETING: zooms[1].url}}))
					.code,
				0,
			);
			zooms[3].fault = () => 400;
			assert.match((await run(['send', 'zoom'], {input: zooms[3].url})).stderr, /meeting has not started/);
			const terminal = openTerminal(t, ['send', 'zoom'], {home});
			await terminal.shows(/hidden/);
			terminal.keys('-l', `${zooms[4].url}\r`);
			await terminal.shows(/Added zoom-5.\s+exit 0/);
			await run(['send', '--remove', 'zoom-4']);
			await run(['say', 'Hello']);
			await until(() => zooms.map(({shown}) => Number(shown.join().includes('Hello'))).join('') === '11101');
			assert.match((await run(['status'])).stdout, /zoom-5 +sending, 0 words missed/);
			for (const words of [
				['send', zooms[0].url],
				['send', '--remove', zooms[0].url],
				['send', `zoom=@${zooms[0].url}`],
				['--demo', '--send', `zoom=${zooms[0].url}`],
			])
				assert.notEqual((await run(words)).code, 0);
			said.push(terminal.screen(), JSON.stringify(processesOf(home)));
			await run(['stop']);
			const stored = fs.readdirSync(home, {recursive: true}).filter(name => /\.jsonl?$/.test(name));
			said.push(...stored.map(name => fs.readFileSync(path.join(home, name), 'utf8')));
			assert.equal(said.join().includes(linkSecret.slice(0, 6)), false);
		},
	);
});

test('export joins a room’s parts on one clock, and leaves out other rooms and other events', async () => {
	const home = scratch();
	const folder = path.join(home, 'sessions');
	fs.mkdirSync(folder, {recursive: true});
	function journal(time, name, events, header) {
		const lines = [{type: 'journal', version: 1, startedAt: `2026-12-20T${time}Z`, ...header}, ...events];
		fs.writeFileSync(
			path.join(folder, `2026-12-20_${time.replaceAll(':', '-')}_${name}.jsonl`),
			lines.map(line => `${JSON.stringify(line)}\n`).join(''),
		);
	}

	journal('08:00:00', 'hall', utterance('Sound check.', 1, 2));
	journal('10:00:00', 'hall', [...utterance('First.', 1, 2), final('Cut off', 58, 59, {utterance: 1})]);
	journal('10:01:10', 'hall-2', utterance('Elsewhere.', 1, 2), {room: 'hall-2'});
	journal(
		'10:01:30',
		'hall',
		[...utterance('Again.', 15, 16), {type: 'rename', stream: 'main', at: 20, name: 'Amara'}],
		{room: 'hall', at: 10},
	);
	const run = (...words) => livecap(['export', ...words], {home});
	const {stdout, stderr} = await run('--join');
	assert.equal(stdout, 'Amara: First.\nAmara: Cut off\nAmara: Again.\n');
	assert.match(stderr, /other sessions \(1\)[^]*Nothing was saved from 00:59 to 01:30/);
	const events = jsonLines((await run('--join', '--format', 'jsonl')).stdout);
	assert.deepEqual(brokenPromises(events), []);
	assert.deepEqual(
		events.filter(({type}) => type === 'final').map(({start}) => start),
		[1, 58, 95],
	);
	assert.match((await run('10-00-00', '08-00-00', '--format', 'vtt')).stdout, /Sound check.\n\n02:00:01.000 --> /);
});

test('a background session is warned of where its login’s end would stop it', () => {
	const user = {username: 'op', uid: 1000};
	const warned = (platform, env, ...files) =>
		logoutWarnings({platform, env, user, has: file => files.includes(file)})[0]?.message;
	const systemd = ['/run/systemd/system', '/run/user/1000/systemd'];
	assert.match(warned('linux', {}, ...systemd), /enable-linger/);
	assert.match(warned('win32', {SSH_CONNECTION: '1'}), /sshd ends/);
	assert.deepEqual(
		[warned('linux', {}, ...systemd, '/var/lib/systemd/linger/op'), warned('linux', {}), warned('win32', {})],
		[undefined, undefined, undefined],
	);
});

test('a room that crashes while blank comes back blank, and one that is stopped does not', async t => {
	const home = scratch();
	const file = path.join(home, 'captions.txt');
	async function begin() {
		const session = start(['-', '--name', 'hall', '--caption-file', file], {t, home});
		session.child.stdin.write(encodeS16le(say([0], 3)));
		await session.shows(/demo/);
		return session;
	}

	const first = await begin();
	await livecap(['blank', 'Closed'], {home});
	await until(
		() => fs.existsSync(`${home}/blank.json`) && /Closed/.test(fs.readFileSync(`${home}/blank.json`, 'utf8')),
	);
	first.child.kill('SIGKILL');
	await first.done;
	const second = await begin();
	await second.shows(/still is/, 'stderr');
	await until(() => fs.readFileSync(file, 'utf8') === '[Operator] Closed\n');
	second.child.stdin.end();
	await second.done;
	assert.doesNotMatch((await begin()).stderr, /still is/);
});
