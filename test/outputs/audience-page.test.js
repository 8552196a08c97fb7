import assert from 'node:assert/strict';
import fs from 'node:fs';
import http from 'node:http';
import net from 'node:net';
import {after, before, describe, mock, test} from 'node:test';
import {setImmediate} from 'node:timers/promises';
import {startCaptionFile} from '../../dist/outputs/captions/caption-file.js';
import {wholeStates} from '../../dist/outputs/display/changes.js';
import {Feed} from '../../dist/outputs/display/feed.js';
import {DisplayServer} from '../../dist/outputs/display/server.js';
import {styleControls, stylePresets} from '../../dist/outputs/display/style.js';
import {openDisplay, visitPage} from '../support/audience.js';
import {axeViolations, launchChromium} from '../support/browser.js';
import {scratchFile, start, until} from '../support/cli.js';
import {final, partial, utterance} from '../support/events.js';
import {needs} from '../support/needs.js';
import {useScriptedModel} from '../support/scripted-model.js';
import {assertWords, say, textOfPhrases} from '../support/speech.js';
import {micTools, startVirtualMic} from '../support/virtual-mic.js';

useScriptedModel();

const statusOf = (url, options) =>
	new Promise((resolve, reject) => {
		http
			.request(url, options, response => resolve(response.destroy().statusCode))
			.on('error', reject)
			.end();
	});

test('the page is read-only, checks the Host header, and serves only its own files', async t => {
	const {url} = await openDisplay(t);
	assert.equal(await statusOf(url, {headers: {host: 'localhost:9999'}}), 200);
	assert.equal(await statusOf(url, {headers: {host: 'rebound.example'}}), 403);
	assert.equal(await statusOf(url, {method: 'POST'}), 405);
	assert.equal(await statusOf(url, {path: '/../cli.js'}), 404);
});

test('opened to the room, it answers only behind a link that lasts across restarts', async t => {
	const {url} = await openDisplay(t, {host: '127.0.0.1'});
	const {origin, pathname} = new URL(url);
	assert.match(pathname, /^\/[\w-]{22}\/$/);
	assert.deepEqual(
		await Promise.all([url, `${url}events`, origin, `${origin}/events`].map(address => statusOf(address))),
		[200, 200, 404, 404],
	);
	assert.equal(new URL((await openDisplay(t, {host: '127.0.0.1'})).url).pathname, pathname);
});

test('a reader that stops reading is dropped, and the others carry on', async t => {
	let state = '';
	const feed = new Feed(wholeStates(() => state));
	const show = next => feed.refresh((state = next));
	const server = new DisplayServer({host: '127.0.0.1', port: 0}, {find: () => feed, all: () => [feed]});
	const port = await server.listen();
	t.after(() => server.close());
	const [slow, quick] = [1, 2].map(() => net.connect(port, '127.0.0.1').on('error', () => {}));
	for (const socket of [slow, quick]) socket.write('GET /events HTTP/1.1\r\nHost: localhost\r\n\r\n');
	let tail = '';
	quick.on('data', data => (tail = (tail + data).slice(-100)));
	await until(() => server.readerCount === 2);
	for (let count = 0; count < 5000 && server.readerCount === 2; count++)
		await setImmediate(show(`${count}`.padEnd(8000)));
	show('the end');
	await until(() => tail.includes('the end'));
	assert.equal(server.readerCount, 1);
	slow.destroy();
});

describe('in Chromium', needs('chromium'), () => {
	let browser;
	before(async () => (browser = await launchChromium()));
	after(() => browser?.close());

	const visit = (t, url, options) => visitPage(t, browser, url, options);

	test('speech from the microphone appears', needs(...micTools), async t => {
		const mic = await startVirtualMic(t);
		const run = start(['--display', '--display-port', '0'], {t, env: mic.env});
		const [, url] = await run.shows(/page: (\S+) .*ssh -L/, 'stderr');
		const page = await visit(t, url);
		await mic.recording();
		await mic.play(say([0, 1]));
		await run.shows(/machine/);
		await page.shows(/machine/);
		assertWords((await page.lines()).join(' '), textOfPhrases([0, 1]));
	});

	test('markup stays text, and screen readers get finals only', async t => {
		const {url, publish} = await openDisplay(t);
		const page = await visit(t, url);
		publish(final('<img src=x onerror=alert(1)> &amp;', 0, 1, {speaker: '<b>'}), partial('<i>maybe', 1));
		await page.shows(/^<b>: <img src=x onerror=alert\(1\)> &amp; <i>maybe$/);
		assert.equal(await page.locator('main img, main b, main i').count(), 0);
		assert.equal((await page.getByRole('log').textContent()).includes('maybe'), false);
		assert.match(await page.getByRole('log').textContent(), /onerror/);
	});

	test('every preset passes axe, and every font is bundled', async t => {
		const {url, publish, session} = await openDisplay(t, {}, {translate: 'fr'});
		const page = await visit(t, url, {bypassCSP: true});
		publish(utterance('Welcome, everyone.', 0, 1, {speaker: 'S1'}), partial('Today we', 2));
		const styleOf = name =>
			page.evaluate(property => getComputedStyle(document.querySelector('#lines'))[property], name);
		for (const style of Object.values(stylePresets)) {
			session.send({type: 'display', style});
			await until(async () => Math.round(Number.parseFloat(await styleOf('fontSize'))) === style.sizePx);
			assert.deepEqual(await axeViolations(page), []);
		}

		for (const font of styleControls[0].choices) {
			session.send({type: 'display', style: {font}});
			await page.waitForFunction(
				family => [...document.fonts].some(face => face.family.includes(family) && face.status === 'loaded'),
				font,
			);
		}
	});

	test('settled words do not jump, and a long sentence stays on the screen', async t => {
		const {url, publish} = await openDisplay(t);
		const page = await visit(t, url);
		// A line that is being drawn again has no box for a moment.
		const box = selector => until(() => page.locator(selector).last().boundingBox());
		publish(final('These words are settled', 0, 1), partial('and these others run on to fill another line', 1));
		await page.shows(/another line/);
		await page.evaluate(() => document.fonts.ready);
		const settled = await box('.final');
		publish(partial('and', 1));
		await page.shows(/settled and$/);
		assert.deepEqual(await box('.final'), settled);

		publish(final(`${'on and '.repeat(50)}${'x'.repeat(200)}`, 1, 9), partial('the end', 9));
		await page.shows(/the end/);
		for (const viewport of [
			{width: 1920, height: 1080},
			{width: 360, height: 640},
		]) {
			await page.setViewportSize(viewport);
			await until(async () => {
				const {x, y, width, height} = await box('.partial');
				return x >= 0 && y >= 0 && x + width <= viewport.width && y + height <= viewport.height;
			});
		}
	});

	test('rehearsal is marked and gives way to speech; blank clears, and forgets what it hid', async t => {
		const {url, publish, session} = await openDisplay(t);
		const page = await visit(t, url);
		session.send({type: 'display', mode: 'rehearsal'});
		await page.getByRole('status').getByText('Rehearsal').waitFor();
		publish(utterance('Hello.', 0, 1));
		await page.shows(/^Hello.$/);
		session.send({type: 'display', mode: 'blank'});
		publish(utterance('Private.', 2, 3));
		await page.shows(/^$/);
		session.send({type: 'display', mode: 'live'});
		publish(utterance('Back.', 4, 5));
		await page.shows(/^Back.$/);
	});

	test('a reader enlarges their own text and picks the translation; a reload catches up', async t => {
		const {url, publish} = await openDisplay(t, {}, {translate: 'fr'});
		const page = await visit(t, url, {viewport: {width: 390, height: 844}, hasTouch: true, isMobile: true});
		publish(utterance('Hello.', 0, 1), {
			type: 'translation',
			utterance: 0,
			language: 'fr',
			text: 'Bonjour.',
			start: 0,
			end: 1,
		});
		await page.shows(/Hello/);
		const height = async () => (await page.locator('#lines p').boundingBox()).height;
		const usual = await height();
		await page.getByRole('button', {name: 'Larger text'}).click();
		await page.reload();
		await page.shows(/Hello/);
		assert.ok((await height()) > 1.1 * usual);
		await page.getByRole('combobox').selectOption('fr');
		await page.shows(/^Bonjour.$/);
	});

	test('a page that is cut off says so, and comes back by itself', async t => {
		const first = await openDisplay(t);
		const page = await visit(t, first.url);
		await page.getByRole('status').getByText('will appear').waitFor();
		await first.close();
		await page.getByRole('status').getByText('Connection lost').waitFor();
		(await openDisplay(t, {port: Number(new URL(first.url).port)})).publish(utterance('Again.', 0, 1));
		await page.shows(/Again/);
		assert.equal(await page.getByRole('status').textContent(), '');
	});

	test('the overlay paints no background', async t => {
		const {url, publish} = await openDisplay(t);
		const page = await visit(t, `${url}overlay`);
		publish(utterance('Hello.', 0, 1));
		await page.shows(/Hello/);
		const backgrounds = await page.evaluate(() =>
			[document.documentElement, document.body].map(node => getComputedStyle(node).backgroundColor),
		);
		assert.deepEqual(backgrounds, ['rgba(0, 0, 0, 0)', 'rgba(0, 0, 0, 0)']);
	});
});

test('what was spoken during a blank is never shown, however late its text comes', async t => {
	const {session, view, url, publish} = await openDisplay(t);
	const file = scratchFile('captions.txt', '');
	const captions = startCaptionFile(view, file, assert.fail);
	mock.getter(session.addStream('main'), 'clockSeconds', () => 10);
	session.send({type: 'display', mode: 'blank'});
	session.send({type: 'display', mode: 'live'});
	let sent = '';
	const request = http.get(`${url}events`, response => response.on('data', chunk => (sent += chunk)));
	t.after(() => request.destroy());
	await until(() => sent);
	let lastSizePx = 40;
	for (const event of [
		partial('secret', 8),
		final('secret secret', 8, 9.5),
		{...final('secret', 8, 9.5), type: 'translation', language: 'fr'},
		final('secret welcome', 9.5, 11.5),
	]) {
		publish(event);
		// The page gathers changes, so each is followed by one that it must show before the next is made.
		const sizePx = (lastSizePx += 2);
		session.send({type: 'display', style: {sizePx}});
		await until(() => sent.includes(`"sizePx":${sizePx}`));
		assert.doesNotMatch(fs.readFileSync(file, 'utf8'), /secret/);
	}

	await until(() => sent.includes('welcome') && fs.readFileSync(file, 'utf8').includes('welcome'));
	assert.doesNotMatch(sent, /secret/);
	await captions.close();
});
