import assert from 'node:assert/strict';
import fs from 'node:fs';
import net from 'node:net';
import path from 'node:path';
import {test} from 'node:test';
import {assertRefused, livecap, nothingLeftOf, processesOf, scratch, until} from '../support/cli.js';
import {needs} from '../support/needs.js';

const slowDemo = ['--demo', '--speed', '0.2', '--background'];

test('rooms are told apart, kept from other users, and cleaned up when stale', needs('linux'), async t => {
	const home = scratch();
	t.after(() => processesOf(home).forEach(({pid}) => process.kill(pid, 'SIGKILL')));
	const run = (...words) => livecap(words, {home});
	const rooms = async () => JSON.parse((await run('status', '--json')).stdout);
	assertRefused(await run('stop'), 1, /No session is running/);
	assertRefused(await run(...slowDemo, '--name', '../x'), 2, /--name takes/);
	assertRefused(await run(...slowDemo, '--max-delay', '0'), 2, /0.7 to 20/);
	assertRefused(await run(...slowDemo, '--provider', 'assemblyai'), 1, /needs an API key/);
	for (const name of ['a', 'b']) assert.match((await run(...slowDemo, '--name', name)).stdout, /livecap attach --name/);
	assertRefused(await run(...slowDemo, '--name', 'a'), 1, /already running/);
	assertRefused(await run('stop'), 2, /--name: a, b/);

	const socket = path.join(home, 'run/a.sock');
	assert.deepEqual(
		[socket, path.dirname(socket)].map(file => fs.statSync(file).mode & 0o777),
		[0o600, 0o700],
	);

	// Nonsense from one client harms neither the session nor that client's next command.
	const client = net.connect(socket).resume();
	client.write(`${'x'.repeat(1e6)}\nnull\n{"type":"settings","changes":{"model":7}}\n{"type":"pause"}\n`);
	await until(async () => (await rooms())[0].streams[0].state === 'paused');
	client.destroy();

	process.kill((await rooms())[0].pid, 'SIGKILL');
	await until(async () => (await rooms()).length === 1);
	assert.equal(fs.existsSync(socket), false);
	assert.match((await run('stop')).stdout, /Stopped "b"/);
	await nothingLeftOf(home);
});
