import assert from 'node:assert/strict';
import fs from 'node:fs';
import http from 'node:http';
import {test} from 'node:test';
import {OpenWords} from '../../dist/providers/deepgram/open-words.js';
import {resolveSettings} from '../../dist/providers/resolve.js';
import {snippetOf} from '../../dist/settings/snippets.js';
import {splitWords, spreadWords, textOf} from '../../dist/text/words.js';
import {endsAtThreshold} from '../../dist/turns/thresholds.js';
import {jsonLines, livecap, scratchFile} from '../support/cli.js';
import {renderConsole} from '../support/console.js';
import {startDeepgram} from '../support/deepgram-stand-in.js';
import {needs, sharedPath} from '../support/needs.js';
import {assertPromisesKept} from '../support/promises.js';
import {listening, openSession, testKey, transcribe} from '../support/session.js';
import {simulateTime} from '../support/simulated-time.js';
import {demo, heardIn, ofType, phrases, say, silence, wav, wordErrors} from '../support/speech.js';
import {startStandIn} from '../support/stand-in.js';

const nova = {provider: 'deepgram'};
const flux = {provider: 'deepgram', model: 'flux'};
const live = {timing: 'live'};

/** Plays a recording's messages, each once the audio that it is about has come. */
async function replay(t, name, changes) {
	simulateTime(t);
	const lines = jsonLines(`${fs.readFileSync(sharedPath(`specs/deepgram/${name}.jsonl`), 'utf8').trim()}\n`);
	const messages = lines.filter(
		({direction = 'in', message}) => direction === 'in' && !(message.type === 'Metadata' && message.duration),
	);
	const dueOf = ({message, audioSent}) => audioSent ?? message.start + message.duration;
	function createSession(link) {
		const [ear, waiting] = [{seconds: 0}, [...messages]];
		function playUntil(seconds) {
			while (waiting[0] && dueOf(waiting[0]) <= seconds) link.send(waiting.shift().message);
		}

		return {
			ear,
			open: () => playUntil(0),
			audio: bytes => playUntil((ear.seconds += bytes.length / 32_000)),
			message: ({type}) => type === 'CloseStream' && link.send({type: 'Metadata', duration: ear.seconds}),
		};
	}

	const {url} = await startStandIn(t, http.createServer(), {scheme: 'ws', route: '', authorise() {}, createSession});
	const events = await transcribe(t, silence(30), {...nova, url, ...changes}, live);
	assertPromisesKept(events);
	const finals = messages.flatMap(
		({message}) => (message.is_final && message.channel.alternatives[0].transcript) || [],
	);
	return {events, said: finals.join(' ')};
}

test('a real Nova recording gives its finals once each, and an end for each speech_final', needs('shared'), async t => {
	const {events, said} = await replay(t, 'nova3-recording');
	assert.equal(heardIn(events), said);
	assert.deepEqual(
		ofType(events, 'end_of_utterance').map(({reason}) => reason),
		[...Array(4).fill('silence'), 'end_of_stream'],
	);
});

test('with a short max delay its words are final sooner, and none is lost or doubled', needs('shared'), async t => {
	const {events, said} = await replay(t, 'nova3-recording', {maxDelaySeconds: 1.5});
	assert.equal(wordErrors(said, heardIn(events)), 0);
	assert.ok(ofType(events, 'final')[0].at < 6);
});

test(
	'a real WhisperLiveKit recording shows the words that it has not yet timed, and no false confidence',
	needs('shared'),
	async t => {
		const {events, said} = await replay(t, 'whisperlivekit', {maxDelaySeconds: 20});
		assert.equal(heardIn(events), said);
		assert.ok(ofType(events, 'partial').some(({text}) => text.endsWith('Fresh Nelly is waiting on you.')));
		assert.ok(
			ofType(events, 'final').every(({words, speaker}) => !speaker && words.every(word => !('confidence' in word))),
		);
	},
);

test('a word that was settled early is not given again when the service rewrites what is around it', () => {
	const finals = [];
	const open = new OpenWords(({type, words}) => type === 'final' && finals.push(textOf(words)));
	const words = (text, start, end) => spreadWords(splitWords(text), start, end);
	for (const text of ['it is twenty five', 'it is twenty five or']) open.restate(words(text, 0, text.length / 10), 1.3);
	open.finalise(words('Its', 0, 0.6), 0.6);
	open.finalise(words('twenty five or so.', 0.7, 2.4), 2.5);
	assert.deepEqual(finals, ['it is twenty', 'five or so.']);
});

test('a trigger above a second goes by utterance_end_ms, and a change of trigger takes a new connection', async t => {
	simulateTime(t);
	const server = await startDeepgram(t);
	const {feed, finish, session, sees} = openSession(
		t,
		{...nova, url: server.url, speakers: true, vocabulary: ['Dr Okafor', 'x']},
		live,
	);
	await sees(listening('deepgram'));
	await feed(say([0], 1.2));
	session.update({silenceTriggerSeconds: 1.6});
	await feed(silence(2));
	await feed(say([2, 3], 1.2));
	await feed(silence(3));
	const events = await finish();
	const [first, second] = server.sessions.map(({url}) => url.searchParams);
	assert.deepEqual(
		[first.get('endpointing'), second.get('endpointing'), second.get('utterance_end_ms')],
		['700', 'false', '1600'],
	);
	assert.deepEqual(first.getAll('keyterm'), ['Dr Okafor', 'x']);
	assert.deepEqual(
		ofType(events, 'end_of_utterance').map(({reason}) => reason),
		['silence', 'silence'],
	);
	assert.deepEqual([ofType(events, 'final')[0].speaker, server.violations], ['S1', []]);
});

test('an input that stalls keeps Nova’s connection open, and Flux is sent nothing that it would hang up on', async t => {
	const time = simulateTime(t);
	const server = await startDeepgram(t);
	for (const changes of [nova, flux]) {
		const {feed, finish} = openSession(t, {...changes, url: server.url}, live);
		await feed(say([0]));
		await time.sleep(40_000);
		await feed(say([1]));
		assert.equal(ofType(await finish(), 'end_of_utterance').length, 2);
	}

	assert.deepEqual([server.sessions.length, server.violations], [2, []]);
});

test('Flux’s thresholds change on the open connection, and its words need no times', async t => {
	simulateTime(t);
	const server = await startDeepgram(t, {hasNoTimes: true});
	const {feed, finish, session} = openSession(
		t,
		{...flux, url: server.url, eotThreshold: 0.9, eagerEotThreshold: 0.8, maxDelaySeconds: 1},
		live,
	);
	await feed(say([0, 1], 0.8));
	await feed(silence(1));
	session.update({eotThreshold: 0.5});
	await feed(say([0, 1], 0.8));
	session.update({eagerEotThreshold: null, eotThreshold: 0.7});
	const events = await finish();
	assertPromisesKept(events);
	const ends = ofType(events, 'end_of_utterance');
	assert.equal(ends.at(-1).reason, 'semantic');
	assert.equal(textOf(ends.slice(0, -2)), textOf(ends.slice(-2)));
	assert.deepEqual([server.sessions.length, server.violations], [1, []]);
});

test('one run’s confidences tell where a lower threshold would have ended the turns', async t => {
	simulateTime(t);
	const {url} = await startDeepgram(t);
	const run = eotThreshold => transcribe(t, demo, {...flux, url, eotThreshold}, live);
	const confidences = ofType(await run(0.9), 'turn_confidence');
	const counts = [];
	for (const threshold of [0.5, 0.7, 0.9]) {
		const real = ofType(await run(threshold), 'turn_confidence').filter(({isEnd}) => isEnd);
		assert.deepEqual(
			endsAtThreshold(confidences, threshold).map(({seconds}) => seconds),
			real.map(({seconds}) => seconds),
		);
		counts.push(real.length);
	}

	assert.ok(counts[0] > counts[2], String(counts));
});

test('the console’s arrows, what-if and advice work on Flux’s threshold', async t => {
	const view = await renderConsole(t, {settings: flux, columns: 60, rows: 16});
	const sure = (seconds, confidence, isEnd) => ({
		type: 'turn_confidence',
		at: seconds,
		seconds,
		confidence,
		lastWordEnd: 1,
		isEnd,
	});
	await view.give(sure(1.2, 0.3), sure(1.45, 0.55), sure(1.7, 0.78, 'model'), {
		type: 'end_of_utterance',
		utterance: 0,
		text: 'a',
		start: 0,
		end: 1,
		at: 1.7,
	});
	await view.press('w', 'left');
	assert.match(view.screen(), /estimate[^]*Threshold +0.50 +0.60 +0.65[^]*mean wait +0.45 +0.70[^]*←→ Threshold 0.65/);
	await view.press('c', 'a');
	assert.deepEqual(
		view.commands.flatMap(({changes}) => changes ?? []),
		[{eotThreshold: 0.65}, {eotThreshold: 0.8}],
	);
});

test('tune pays for one run of Flux, and marks the other thresholds as estimates', async t => {
	const server = await startDeepgram(t);
	const file = scratchFile('talk.wav', wav(say([2, 3], 0.75)));
	const labels = scratchFile(
		'turns.txt',
		`0\t${phrases[2].end - phrases[2].start + 0.75 + phrases[3].end - phrases[3].start}`,
	);
	const words = [
		'tune',
		file,
		'--turns',
		labels,
		'--provider',
		'deepgram',
		'--model',
		'flux',
		'--url',
		server.url,
		'--try-delays',
		'none',
	];
	const {stdout, home} = await livecap([...words, '--yes']);
	assert.match(
		stdout,
		/^Recommended: --eot-threshold[^]*eager threshold[^]*THRESHOLD[^]*~0.5 +1 [^]* 0.9 +0 [^]*~ are estimates/,
	);
	const {sweep} = JSON.parse((await livecap([...words, '--json'], {home})).stdout);
	assert.deepEqual(
		sweep.map(({eotThreshold, measured}) => `${eotThreshold} ${measured}`),
		['0.5 false', '0.6 false', '0.7 false', '0.8 false', '0.9 true'],
	);
	assert.equal(server.sessions.length, 1);
});

test('a refusal gives the service’s own reason, and the key goes only where it may', async t => {
	const [secure, plain] = await Promise.all([startDeepgram(t, {apiKey: testKey}), startDeepgram(t)]);
	const keyTest = (url, env) =>
		livecap(['keys', 'test', 'deepgram', '--url', url], {env: {DEEPGRAM_API_KEY: testKey, ...env}});
	assert.equal((await keyTest(secure.url)).code, 0);
	assert.match(
		(await keyTest(secure.url, {DEEPGRAM_API_KEY: 'wrong-key'})).stderr,
		/refused the API key \(HTTP 401: Invalid credentials\)/,
	);
	await keyTest(plain.url);
	await keyTest(plain.url, {LIVECAP_DEEPGRAM_SEND_KEY: 'yes'});
	assert.deepEqual(
		plain.requests.map(({headers}) => headers.authorization),
		[undefined, `Token ${testKey}`],
	);
	const {stderr, code} = await livecap([
		'--demo',
		'--provider',
		'deepgram',
		'--model',
		'flux',
		'--url',
		plain.url,
		'--vendor-option',
		'diarize=true',
	]);
	assert.deepEqual([/HTTP 400: Unknown query parameter diarize/.test(stderr), code], [true, 1]);
});

test('settings export as the query, and a vocabulary that would silently stop the text is refused', () => {
	const exported = changes => JSON.parse(snippetOf('deepgram', resolveSettings(changes)).text);
	assert.deepEqual(exported({...flux, eotThreshold: 0.8}), {
		model: 'flux-general-en',
		eot_threshold: 0.8,
		eot_timeout_ms: 5000,
	});
	assert.equal(exported({silenceTriggerSeconds: 0.45}).endpointing, 450);
	assert.equal(exported({...nova, language: 'auto'}).language, 'multi');
	assert.throws(
		() => resolveSettings({...nova, vocabulary: Array.from({length: 90}, (_, index) => `Hydroxychloroquine ${index}`)}),
		/tokens/,
	);
});

test('a threshold that Flux refuses goes back to the one in force', async t => {
	simulateTime(t);
	const server = await startDeepgram(t, {refusesChanges: true});
	const {feed, finish, session} = openSession(t, {...flux, url: server.url, eotThreshold: 0.9}, live);
	await feed(say([0], 0.8));
	session.update({eotThreshold: 0.5});
	await feed(say([1], 0.8));
	const notices = ofType(await finish(), 'notice').filter(({message}) => /old settings stay/.test(message));
	assert.deepEqual([session.settings.eotThreshold, notices.length], [0.9, 1]);
});
