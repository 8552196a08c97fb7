import assert from 'node:assert/strict';
import {once} from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import path from 'node:path';
import {test} from 'node:test';
import {messageOf} from '../../dist/common/errors.js';
import {folderOf} from '../../dist/providers/local/model-files.js';
import {offerBetterModel} from '../../dist/ui/model/model-tip.js';
import {createServices} from '../../dist/ui/services.js';
import {french} from '../../dist/ui/wording/french.js';
import {livecap, nothingLeftOf, scratch, until} from '../support/cli.js';
import {renderConsole} from '../support/console.js';
import {modelPath, needs} from '../support/needs.js';
import {useScriptedModel} from '../support/scripted-model.js';
import {script} from '../support/demo.js';
import {openTerminal} from '../support/terminal.js';

useScriptedModel();

/** A console in a new home, whose pulls the test ends by hand. */
async function openPicker(t, options) {
	process.env.LIVECAP_HOME = scratch();
	const fetches = [];
	const fetchModel = (name, signal, progress) =>
		new Promise((resolve, reject) => fetches.push({name, signal, progress, resolve, reject}));
	const services = {...createServices(assert.fail), fetchModel};
	return Object.assign(await renderConsole(t, {services, ...options}), {fetches, services});
}

const warning = {type: 'notice', level: 'warning', code: 'other', message: 'Mind the gap.'};
const ended = {type: 'end_of_utterance', utterance: 0, text: 'Hello.', start: 0, end: 1, at: 2, reason: 'silence'};

test('a missing model is pulled beside any warning, and asked for only once it has loaded', async t => {
	const view = await openPicker(t, {columns: 60, rows: 16});
	await view.press('m', 'down');
	assert.match(view.screen(), /› moonshine-base +↓ 63 MB +en +[\d.]+% read[^]*Licence MIT/);
	await view.press('enter');
	view.fetches[0].progress({step: 'downloading', share: 0.5});
	await view.give(warning);
	assert.match(view.screen(), /Transcript[^]*Mind the gap.*\n Pulling moonshine-base ━+·+ +50%/);
	assert.equal(view.screen().split('\n').length, 16);
	assert.deepEqual(view.commands, []);
	view.fetches[0].resolve();
	await view.shows(/takes over at the next pause/);
	assert.deepEqual(view.commands, [{type: 'settings', changes: {model: 'moonshine-base'}}]);
});

test('a failure keeps the old model and shows its cause, as plain text', async t => {
	const view = await openPicker(t, {wording: french, theme: {hasColor: false, hasUnicode: false}});
	await view.press('m', 'down', 'enter');
	view.fetches[0].reject(new Error('HTTP 404\u001B[2J'));
	await view.shows(/! Impossible d'utiliser moonshine-base. HTTP 404/);
	await view.give(warning);
	await view.press('m');
	assert.match(view.screen(), /> moonshine-base[^]*! HTTP 404/);
	assert.ok(!view.raw().includes('[2J'));
	assert.deepEqual(view.commands, []);
});

test('a pull can be stopped, goes one at a time, and undoes no later choice', async t => {
	const view = await openPicker(t);
	await view.press('m', 'down', 'enter', 'm', 'down', 'enter');
	assert.match(view.screen(), /moonshine-base is on its way/);
	await view.press('mx');
	assert.doesNotMatch(view.screen(), /Lane A feeds/);
	await view.press('x');
	assert.match(view.screen(), /pull of moonshine-base has stopped/);
	assert.deepEqual([view.fetches.length, view.fetches[0].signal.aborted], [1, true]);
	view.fetches[0].resolve();

	await view.press('enter');
	view.model.change({provider: 'speechmatics'});
	view.fetches[1].resolve();
	await view.shows(/moonshine-base is ready/);
	assert.equal(view.commands.length, 1);
});

test('a model that lacks the language brings its own, and French is warned off Whisper base', async t => {
	const view = await openPicker(t);
	await view.press('m', 'down', 'down', 'down');
	assert.match(view.screen(), /› kroko-fr[^]*language becomes French. Never tested/);
	await view.press('enter');
	view.fetches[0].resolve();
	await view.shows(/kroko-fr · fr/);
	await view.press('m', 'end', 'up');
	assert.match(view.screen(), /› whisper-base .* fr \+98[^]*^ Too weak to caption French/m);
});

test('choosing the missing model of a failed lane pulls it, and tries that lane again', async t => {
	const view = await openPicker(t, {settings: {model: 'moonshine-base'}});
	const message = await Promise.resolve('moonshine-base').then(folderOf).catch(messageOf);
	await view.give(
		{type: 'notice', level: 'error', code: 'provider_failed', message},
		{type: 'status', state: 'failed', input: 'Lectern', provider: 'local'},
	);
	assert.match(view.screen(), /moonshine-base is not on this machine. Press m/);
	await view.press('m', 'enter');
	view.fetches[0].resolve();
	await view.shows(/takes over/);
	assert.deepEqual(view.commands, [{type: 'retry'}]);
});

test('a better model is offered once, after the first words, and never over a warning', async t => {
	async function isOffered(view) {
		const stop = offerBetterModel(view.model, view.services);
		await view.give(ended);
		await stop();
		return /one key away/.test(view.screen());
	}

	assert.equal(await isOffered(await openPicker(t, {settings: {model: 'moonshine-base'}})), false);
	const warned = await openPicker(t);
	await warned.give(warning);
	assert.deepEqual([await isOffered(warned), warned.services.isModelTipDue()], [false, true]);

	const first = await openPicker(t);
	assert.equal(await isOffered(first), true);
	await first.give(warning);
	assert.match(first.screen(), /Mind the gap/);
	const services = createServices(assert.fail);
	assert.equal(await isOffered(Object.assign(await renderConsole(t, {services}), {services})), false);
});

test(
	'an attached console stops and resumes a real pull, changes model with no word lost, and remembers it',
	needs('tmux', 'linux', 'moonshine-base'),
	async t => {
		const resumedFrom = [];
		const server = http.createServer((request, response) => {
			const bytes = fs.readFileSync(modelPath(`moonshine-base${request.url}`));
			const from = Number(/\d+/.exec(request.headers.range ?? '0')[0]);
			if (from > 0) resumedFrom.push(from);
			response.writeHead(from ? 206 : 200, {'Content-Length': bytes.length - from});
			if (from === 0 && /decoder/.test(request.url)) response.write(bytes.subarray(0, bytes.length / 2));
			else response.end(bytes.subarray(from));
		});
		await once(server.listen(0, '127.0.0.1'), 'listening');
		t.after(() => server.close().closeAllConnections());
		const home = scratch();
		t.after(() => livecap(['stop'], {home}));
		const env = {LIVECAP_MIRROR: `http://127.0.0.1:${server.address().port}`};
		const terminal = openTerminal(t, ['--demo', '--background', '--save'], {home, env, columns: 60, rows: 16});
		await terminal.shows(/Q stop/);
		terminal.keys('m');
		await terminal.shows(/↓ 63 MB/);
		terminal.keys('Down', 'Enter');
		await terminal.shows(/Pulling moonshine-base ━+·+ +66%/);
		terminal.keys('m');
		await terminal.shows(/› moonshine-base +coming/);
		terminal.keys('x');
		await terminal.shows(/› moonshine-base +↓ 6\d% in/);
		assert.ok(!fs.existsSync(path.join(home, 'settings.json')));
		terminal.keys('Enter');
		await terminal.shows(/Local · moonshine-base/);
		assert.equal(resumedFrom.length, 1);
		await terminal.shows(/finished|has ended/);
		terminal.keys('Q', 'Q');
		await until(() => /exit 0/.test(terminal.screen()), terminal.screen);
		await nothingLeftOf(home);
		const wordsOf = text => text.toLowerCase().match(/[a-z]+/g);
		assert.deepEqual(
			wordsOf((await livecap(['export'], {home})).stdout),
			wordsOf(script.map(({text}) => text).join(' ')),
		);
		assert.match((await livecap(['config'], {home})).stdout, /model +moonshine-base/);
	},
);
