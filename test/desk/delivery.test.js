import assert from 'node:assert/strict';
import {once} from 'node:events';
import fs from 'node:fs';
import https from 'node:https';
import {before, test} from 'node:test';
import {generate} from 'selfsigned';
import {startCaptionFile} from '../../dist/outputs/captions/caption-file.js';
import {request} from '../../dist/outputs/delivery/http.js';
import {zoomLanguage} from '../../dist/outputs/delivery/zoom.js';
import {linkSecret, startTeams, startYouTube, startZoom} from '../support/caption-services.js';
import {scratch, scratchFile, until} from '../support/cli.js';
import {openDesk} from '../support/desk.js';
import {startObs} from '../support/obs-stand-in.js';
import {simulateTime} from '../support/simulated-time.js';
import {VirtualClock} from '../support/virtual-clock.js';

const services = {zoom: startZoom, teams: startTeams, youtube: startYouTube};

// A process's first request waits for its HTTP parser to compile, and simulated time would run on meanwhile.
before(async t => request((await startZoom(t)).url, undefined, new AbortController().signal));

/** The test closes it, in simulated time. That is also why a busy machine makes no text stale. */
function sendingTo(kind, address, options) {
	const desk = openDesk(undefined, options);
	assert.equal(desk.ask({type: 'send', kind, address}).did, 'send');
	return desk;
}

const plain = service => service.shown.join(' ').replaceAll('<br>', ' ').replaceAll(/\s+/g, ' ').trim();

for (const [kind, startService] of Object.entries(services)) {
	test(`${kind} gets each final once, no partial and nothing blanked, and is not flooded after an outage`, async t => {
		const time = simulateTime(t);
		const service = await startService(t);
		const desk = sendingTo(kind, service.url);
		desk.partly('maybe');
		desk.hear('Good');
		desk.speak('morning.');
		await time.until(() => plain(service) === 'Good morning.');

		let refusals = 2;
		service.fault = () => (refusals-- > 0 ? 503 : undefined);
		desk.speak('Tried again.');
		await time.until(() => plain(service).endsWith('again.'));
		assert.equal(
			new Set(
				service
					.posts()
					.slice(-3)
					.map(({url}) => url),
			).size,
			1,
			'a retry keeps its number',
		);

		service.fault = () => 503;
		desk.speak('Not sent before the blank.');
		await time.sleep(50);
		desk.ask({type: 'blank', text: 'A break'});
		desk.speak('Private.');
		service.fault = () => undefined;
		await time.until(() => plain(service).endsWith('break'));
		desk.ask({type: 'unblank'});
		desk.pass(1);

		service.fault = () => 'hang';
		for (let count = 0; count < 20; count++) await time.sleep(1000, desk.speak('Lost words.'));
		await time.sleep(15_000);
		assert.deepEqual([desk.target(kind).state, desk.target(kind).missedWords], ['failing', 5 + 40]);
		service.fault = () => undefined;
		desk.speak('Back.');
		await time.run(desk.close());
		assert.equal(plain(service), 'Good morning. Tried again. [Operator] A break Back.');
		const notices = desk.events.filter(({code}) => code?.startsWith('delivery')).map(({message}) => message);
		assert.match(notices.join('\n'), /^Captions are not reaching .*\n.*It missed 45 words.\nIn all/);
		assert.equal(JSON.stringify(desk.events).includes(linkSecret.slice(0, 6)), false);
	});
}

test('Zoom goes on from its last number, is not sent twice what it took in silence, and gets a waiting word as fixed', async t => {
	const time = simulateTime(t);
	const zoom = await startZoom(t);
	zoom.lastSeq = 40;
	const desk = sendingTo('zoom', `"${zoom.url.replaceAll('&', '&amp;')}"`, {
		inputs: ['Host', 'Room'],
		settings: {language: 'en-GB'},
	});
	await time.until(() => desk.target('zoom').state === 'sending');
	zoom.fault = ({body}) => (body.includes('One') ? 'mute' : undefined);
	desk.hear('One');
	await time.sleep(3000);
	desk.hear('too');
	desk.speak('Three.', {stream: 'Room'});
	desk.ask({type: 'fix', heard: 'too', written: 'two', scope: 'once'});
	await time.until(() => zoom.shown.length === 3);
	assert.equal(zoom.shown.join(''), 'Host: One two \nRoom: Three.\n');
	assert.deepEqual(
		zoom.posts().map(({query}) => `${query.get('seq')} ${query.get('lang')}`),
		['41 en-GB', '42 en-GB', '43 en-GB'],
	);
	assert.equal(desk.target('zoom').missedWords, 0);
	assert.deepEqual(['fr', 'ja', 'cmn', 'auto', 'de,en'].map(zoomLanguage), [
		'fr-FR',
		'jp-JP',
		'zh-CN',
		'en-US',
		'de-DE',
	]);
	await time.run(desk.close());
});

test('Teams gets clauses of at most 120 characters, and a link that has expired is named as the cause', async t => {
	const time = simulateTime(t);
	const teams = await startTeams(t);
	const desk = sendingTo('teams', teams.url);
	const words = `Hello there. ${'on and on '.repeat(30)}with no end`.split(' ');
	for (const word of words) await time.sleep(50, desk.hear(word));
	await time.until(() => plain(teams) === words.join(' '));
	assert.equal(teams.shown[0], 'Hello there.');
	assert.ok(teams.shown.length <= 5 && teams.shown.every(line => line.length <= 120), teams.shown.join('\n'));
	teams.fault = () => 401;
	desk.speak('Lost.');
	await time.until(() => /expired/.test(desk.target('teams').problem));
	await time.run(desk.close());
});

test('YouTube gets its own clock’s times, text that stays text, and numbers that go on after a restart', async t => {
	process.env.LIVECAP_HOME = scratch();
	const time = simulateTime(t);
	const youtube = await startYouTube(t, 300_000);
	for (const text of ['First<br>run.', 'Second run.']) {
		const desk = sendingTo('youtube', youtube.url);
		desk.speak(text);
		await time.until(() => youtube.shown.at(-1)?.startsWith(text.slice(0, 5)));
		await time.run(desk.close());
	}

	assert.deepEqual(youtube.shown, ['First‹br›run.<br>', 'Second run.<br>']);
	assert.doesNotMatch(fs.readFileSync(`${process.env.LIVECAP_HOME}/delivery.json`, 'utf8'), /S3cr3t/);
});

test('OBS gets whole screens that it can hold, a burst a page at a time, and an empty one at a blank', async t => {
	const time = simulateTime(t);
	const obs = await startObs(t, 'p@ss/wörd');
	const desk = sendingTo('obs', `ws://:p@ss/wörd@${obs.host}`);
	desk.speak('Un cœur… à 5 € ici Привет fin.');
	await time.until(() => obs.captions.at(-1)?.replace('\n', ' ') === 'Un coeur... à 5 EUR ici ______ fin.');
	assert.equal(desk.target('obs').missedWords, 1);
	const burst = Array.from({length: 40}, (_, index) => `éé${index}éé`);
	desk.speak(burst.join(' '));
	await time.until(() => obs.captions.at(-1).includes(burst.at(-1)));
	const seen = obs.captions.join(' ').split(/\s/);
	assert.deepEqual(
		burst.filter(word => !seen.includes(word)),
		[],
	);
	assert.ok(obs.captions.every(screen => screen.split('\n').every(row => row.length <= 32)));
	desk.ask({type: 'blank'});
	await time.until(() => obs.captions.at(-1) === '');
	await time.run(desk.close());
});

test('OBS says what is wrong, comes back with only the current text, and stays away once it is kicked', async t => {
	const time = simulateTime(t);
	const obs = await startObs(t, 'secret');
	obs.isStreaming = false;
	const desk = sendingTo('obs', `obsws://${obs.host}/secret`);
	for (const rest of ['?source=Words', '?source=Camera', '?source=None'])
		desk.ask({type: 'send', kind: 'obs', address: `ws://:secret@${obs.host}${rest}`});
	desk.ask({type: 'send', kind: 'obs', address: `ws://:wrong@${obs.host}`});
	const problems = {
		obs: /not streaming/,
		'obs-3': /not a text source/,
		'obs-4': /no source called "None"/,
		'obs-5': /password/,
	};
	await time.until(() => Object.entries(problems).every(([name, pattern]) => pattern.test(desk.target(name).problem)));
	for (const name of ['obs-3', 'obs-4', 'obs-5']) desk.ask({type: 'unsend', name});
	desk.speak('Un cœur.');
	await time.until(() => obs.texts.at(-1) === 'Un cœur.');
	await time.sleep(9000);
	assert.deepEqual([obs.texts.at(-1), desk.target('obs').missedWords], ['', 2]);
	obs.isStreaming = true;
	obs.hangUp(1001);
	await time.sleep(5000);
	desk.partly('now');
	await time.until(() => obs.captions.at(-1) === 'now' && obs.texts.at(-1) === 'now');
	assert.doesNotMatch(obs.captions.join(), /Un/);
	obs.hangUp(4011);
	const {connections} = obs;
	await time.sleep(30_000);
	assert.equal(obs.connections, connections);
	await time.run(desk.close());
});

test('the caption file wraps, shares its rows in cross-talk, and clears after silence and at exit', async t => {
	const clock = new VirtualClock();
	const desk = openDesk(t, {clock, inputs: ['A', 'B']});
	const file = scratchFile('captions.txt', 'old');
	const output = startCaptionFile(desk.view, file, assert.fail, 12);
	async function holds(text, afterMs = 0) {
		await clock.run(clock.sleep(afterMs));
		await until(
			() => fs.readFileSync(file, 'utf8') === text,
			() => fs.readFileSync(file, 'utf8'),
		);
	}

	desk.speak('One two three four five.');
	await holds('three four\nfive.\n', 1500);
	await holds('', 8000);
	desk.ask({type: 'fix', heard: 'five', written: 'six', scope: 'once'});
	desk.partly('mine');
	desk.partly('and also some of mine', 'B');
	await holds('A: mine\nB: of mine\n');
	// Each keeps a name and a row, whoever's sentence ends first.
	desk.hear('mine. Yes');
	await holds('A: Yes\nB: of mine\n');
	await output.close();
	assert.equal(fs.readFileSync(file, 'utf8'), '');
});

for (const kind of ['zoom', 'youtube'])
	test(`${kind} gets cross-talk a phrase at a time, on a clock that never goes back`, async t => {
		const time = simulateTime(t);
		const service = await services[kind](t);
		const desk = sendingTo(kind, service.url, {inputs: ['Host', 'Room']});
		for (const [own, other] of [
			['We', 'But'],
			['should', 'why'],
			['begin.', 'not'],
		]) {
			desk.hear(own, {stream: 'Host'});
			desk.hear(other, {stream: 'Room'});
			await time.until(() => plain(service).includes(own));
		}

		await time.until(() => plain(service).includes('not'));
		// The other waits no longer than a moment for a sentence that does not end.
		desk.hear('Because', {stream: 'Host'});
		await time.until(() => plain(service).includes('Because'));
		await time.run(desk.close());
		assert.equal(plain(service), 'Host: We should begin. Room: But why not Host: Because');
		const stamps = kind === 'youtube' ? service.posts().map(({body}) => body.split('\n')[0]) : [];
		assert.deepEqual(stamps, stamps.toSorted());
	});

test('a link whose certificate is not trusted says so, and does not show the link', async t => {
	const {cert, private: key} = await generate(undefined, {keyType: 'ec', algorithm: 'sha256'});
	const server = https.createServer({cert, key});
	await once(server.listen(0, '127.0.0.1'), 'listening');
	t.after(() => server.close());
	const url = `https://127.0.0.1:${server.address().port}/${linkSecret}`;
	const {message} = await request(url, 'Hello.', new AbortController().signal).catch(error => error);
	assert.match(message, /SELF_SIGNED_CERT/);
	assert.ok(!message.includes(linkSecret));
});
