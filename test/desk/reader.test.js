import assert from 'node:assert/strict';
import http from 'node:http';
import {after, before, describe, test} from 'node:test';
import {speakerColors} from '../../dist/outputs/display/colors.js';
import {startDisplay} from '../../dist/outputs/display/display.js';
import {defaultStyle} from '../../dist/outputs/display/style.js';
import {openDisplay, phone, visitPage} from '../support/audience.js';
import {axeViolations, launchChromium} from '../support/browser.js';
import {until} from '../support/cli.js';
import {openDesk} from '../support/desk.js';
import {utterance} from '../support/events.js';
import {needs} from '../support/needs.js';
import {VirtualClock} from '../support/virtual-clock.js';

async function openEvent(t, options) {
	const desk = openDesk(t, options);
	const display = await startDisplay(desk.session, desk.view, {port: 0});
	display.announce();
	t.after(display.close);
	return {...desk, display, url: desk.events.at(-2).display.url};
}

const speakMany = (desk, from, count) => {
	for (let number = from; number < from + count; number++)
		desk.speak(`This is sentence number ${number} of a long talk.`);
};

test('--display-url gives the link, behind a secret, whether or not the proxy keeps its folder and host', async t => {
	const {url, notices} = await openDisplay(t, {port: 0, publicUrl: new URL('https://captions.example/hall/')});
	const [, secret] = /^https:\/\/captions.example\/hall\/([\w-]{22})\/$/.exec(url);
	const own = /proxy at (\S+)/.exec(notices.at(-1))[1];
	const statusOf = (route, host) =>
		new Promise(resolve =>
			http.get(own + route, {headers: {host}}, response => resolve(response.destroy().statusCode)),
		);
	const asked = [
		[`${secret}/`, 'localhost'],
		[`hall/${secret}/`, 'captions.example'],
		['hall/', 'localhost'],
		[`${secret}/`, 'other.example'],
	];
	assert.deepEqual(await Promise.all(asked.map(each => statusOf(...each))), [200, 200, 404, 403]);
});

test('the history ages out, but the last lines stay; with none, a blank leaves nothing', async t => {
	const clock = new VirtualClock();
	const views = await Promise.all([30, 0].map(historyMinutes => openDisplay(t, {historyMinutes, clock})));
	for (let minute = 0; minute < 100; minute++) {
		await clock.run(clock.sleep(60_000));
		for (const {publish} of views) publish(utterance(`Minute ${minute}.`, minute, minute + 1, {utterance: minute}));
	}

	assert.deepEqual(
		views.map(({view}) => view.historyIn()[0].text),
		['Minute 70.', 'Minute 86.'],
	);
	for (const mode of ['blank', 'live']) for (const {view} of views) view.setMode(mode);
	assert.deepEqual(
		views.map(({view}) => view.historyIn().length),
		[30, 0],
	);
});

test('speakers’ colours suit the background, and are never that of unsettled words', () => {
	assert.equal(speakerColors({...defaultStyle, partialColor: '#8be9fd'}).includes('#7fdcff'), false);
	for (const backgroundColor of ['#000000', '#ffffff', '#00b140'])
		assert.ok(speakerColors({...defaultStyle, backgroundColor}).length >= 4);
});

describe('a reader', needs('chromium'), () => {
	let browser;
	before(async () => (browser = await launchChromium()));
	after(() => browser?.close());

	/** The text of those of these elements whose last row is in the window. */
	const inView = (page, selector) =>
		page.locator(selector).evaluateAll(nodes => {
			const {top, bottom} = document.querySelector('#window').getBoundingClientRect();
			const middleOf = box => (box.top + box.bottom) / 2;
			const isIn = node =>
				[...node.getClientRects()].slice(-1).some(box => middleOf(box) > top && middleOf(box) < bottom);
			return nodes.filter(isIn).map(node => node.textContent.trim());
		});

	test('scrolls back with the text holding still through speech, a fix and a reconnect, and one tap returns', async t => {
		const desk = await openEvent(t);
		speakMany(desk, 0, 60);
		const page = await visitPage(t, browser, desk.url, {...phone, bypassCSP: true});
		await page.shows(/number 59/);
		await page.evaluate(() => document.fonts.ready);
		const row = page.getByText('number 20 of');
		await row.evaluate(node => node.scrollIntoView());
		const button = page.getByRole('button', {name: 'Back to live'});
		await button.waitFor();
		const {y} = await row.boundingBox();
		speakMany(desk, 60, 20);
		desk.ask({type: 'fix', heard: 'number 19', written: 'a much longer one that takes some more rows', scope: 'once'});
		await page.shows(/much longer[^]*number 79/);
		assert.ok(Math.abs((await row.boundingBox()).y - y) < 1.5);
		await desk.display.close();
		await page.getByRole('status').getByText('Connection lost').waitFor();
		t.after((await startDisplay(desk.session, desk.view, {port: Number(new URL(desk.url).port)})).close);
		speakMany(desk, 80, 1);
		await page.shows(/number 80/);
		assert.ok(Math.abs((await row.boundingBox()).y - y) < 1.5);
		assert.deepEqual(await axeViolations(page), []);
		await button.tap();
		speakMany(desk, 81, 1);
		await until(async () => /number 81/.test((await inView(page, '.final')).at(-1)));
		assert.equal(await button.isHidden(), true);
	});

	test('sees both speakers in cross-talk at every update, each in a colour, and always the current name', async t => {
		const desk = await openEvent(t, {inputs: ['Host', 'Guest']});
		const pages = await Promise.all(
			[[''], ['', phone], ['overlay']].map(([route, options]) =>
				visitPage(t, browser, desk.url + route, {...options, bypassCSP: true}),
			),
		);
		desk.partly('first', 'Host');
		for (let step = 0; step < 16; step++) {
			desk.hear(`I go on for a while without a stop ${step}`, {stream: 'Host'});
			desk.partly(`host${step}`, 'Host');
			desk.hear(`But I interrupt at very great length${step % 5 === 4 ? '.' : ''}`, {stream: 'Guest'});
			desk.partly(`Guest${step}`, 'Guest');
			for (const page of pages) {
				await page.shows(new RegExp(`Guest${step}`));
				assert.deepEqual((await inView(page, '.partial')).sort(), [`Guest${step}`, `host${step}`]);
				assert.deepEqual(new Set(await inView(page, '.label')), new Set(['Host:', 'Guest:']));
			}
		}

		const announced = await pages[0].locator('#spoken p').allTextContents();
		const voices = announced.map((_, index) => announced.findLast((text, at) => at <= index && text.includes(':')));
		for (const [index, text] of announced.entries())
			assert.equal(voices[index]?.startsWith('Guest:'), text.includes('interrupt'), text);
		const colors = await pages[0]
			.locator('.shared .label, .partial')
			.evaluateAll(nodes => nodes.map(node => getComputedStyle(node).color));
		assert.equal(new Set(colors).size, 3);
		desk.ask({type: 'say', text: 'One at a time, please.'});
		for (const page of pages.slice(0, 2)) assert.deepEqual(await axeViolations(page), []);
		desk.end('Guest');
		desk.hear('and on '.repeat(55), {stream: 'Host'});
		await pages[0].locator('#speaker').getByText('Host').waitFor();
	});

	test('is told of a pause, a lost microphone or service, and the end; a blank projector stays blank', async t => {
		const desk = await openEvent(t, {settings: {translate: 'fr,es'}});
		const [projector, hand] = await Promise.all(
			[{}, {...phone, locale: 'fr'}].map(options => visitPage(t, browser, desk.url, options)),
		);
		const status = state => desk.session.publish({type: 'status', state, input: 'Lectern', provider: 'local'});
		const says = (page, pattern) =>
			until(
				async () => pattern.test(await page.getByRole('status').textContent()),
				() => `${pattern}`,
			);
		desk.speak('Hello.');
		for (const [language, text] of [
			['fr', 'Bonjour.'],
			['es', 'Hola.'],
		])
			desk.session.publish({type: 'translation', utterance: 0, start: 0, end: 0.4, language, text});
		await hand.getByRole('combobox').selectOption('es');
		await hand.reload();
		await hand.shows(/^Hola.$/);
		for (const [state, pattern] of [
			['paused', /paused/],
			['no_input', /microphone is lost/],
			['reconnecting', /service is interrupted/],
			['listening', /^$/],
		]) {
			status(state);
			await says(projector, pattern);
		}

		desk.session.notify({level: 'warning', code: 'translation_failed', message: '', language: 'es'});
		await says(hand, /traduction est interrompue/);
		desk.session.notify({level: 'warning', code: 'input_silent', message: ''});
		await says(projector, /No sound/);
		desk.ask({type: 'blank', text: 'Back at two'});
		await Promise.all([says(hand, /en pause/), says(projector, /^$/), projector.shows(/^Operator: Back at two$/)]);
		assert.deepEqual(await hand.lines('#window'), ['Régie: Back at two']);
		assert.doesNotMatch(await hand.getByRole('log').textContent(), /Hola/);
		desk.ask({type: 'unblank'});
		await until(async () => (await projector.lines('#earlier')).length === 2);
		assert.deepEqual(await inView(projector, '.final'), []);
		status('ended');
		await desk.display.close();
		await projector.waitForEvent('requestfailed');
		await says(projector, /event is over/);
	});
});
