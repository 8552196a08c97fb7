import assert from 'node:assert/strict';
import {once} from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import {test} from 'node:test';
import {WebSocketServer} from 'ws';
import {Spotter} from '../../dist/integrations/triggers/spotter.js';
import {parseTriggerFile} from '../../dist/integrations/triggers/trigger-file.js';
import {VtubeStudio} from '../../dist/integrations/triggers/vtube-studio.js';
import {livecap, scratch, scratchFile, start, until} from '../support/cli.js';
import {final, partial, utterance} from '../support/events.js';
import {freePort, startEndpoint} from '../support/http.js';
import {projectPath} from '../support/needs.js';
import {useScriptedModel} from '../support/scripted-model.js';
import {assertWords, say, textOfPhrases, wav} from '../support/speech.js';

useScriptedModel();

const speech = scratchFile('speech.wav', wav(say([0, 7])));

function fired(entries, events) {
	const spotter = new Spotter(
		parseTriggerFile(`triggers: [${entries.map(entry => `{${entry}, hotkey: x}`)}]`, 'file').triggers,
	);
	return events.flat().flatMap(event => spotter.take(event).map(({phrase}) => `${phrase ?? 'end'}@${event.start}`));
}

test('a phrase fires once per occurrence: whole words, any case, across finals', () => {
	const events = [
		final('Next', 0, 1),
		partial('slide', 1),
		final('SLIDE, next slides, next', 2, 3),
		final('slide.', 4, 5),
	];
	assert.deepEqual(fired(['phrase: next slide, cooldown: 0'], events), ['next slide@2', 'next slide@4']);
});

test('on partials it fires early, and not again for the final', () => {
	const events = [
		partial('wow', 0),
		partial('now', 1),
		partial('wow look', 2),
		final('Wow', 3, 4),
		partial('look wow', 5),
		utterance('look, wow.', 6, 7),
	];
	assert.deepEqual(fired(['phrase: wow, partials: yes, cooldown: 0', 'on: end_of_utterance'], events), [
		'wow@0',
		'wow@5',
		'end@6',
	]);
});

test('a trigger rests for 60 s after firing twice in a row', () => {
	const said = (...pairs) => pairs.map(([text, start]) => final(text, start, start));
	assert.deepEqual(fired(['phrase: a'], said(['a', 0], ['a', 1], ['a', 2], ['a', 60], ['a', 62])), [
		'a@0',
		'a@1',
		'a@62',
	]);
	assert.deepEqual(fired(['phrase: a', 'phrase: b'], said(['a b', 0], ['a b', 1], ['a', 2])), [
		'a@0',
		'b@0',
		'a@1',
		'b@1',
		'a@2',
	]);
});

test('an error in the file names its line', () => {
	const cases = [
		['triggers:\n  - phrase: a\n    hotky: b', /line 3: "hotky" is not known/],
		['triggers:\n\n  - phrase: a', /line 3: a trigger needs an action/],
		['triggers:\n  - phrase: a\n    run: echo hi', /line 3: there is no shell/],
		['triggers:\n\t- phrase: a', /line 2: .*tab/],
		['triggers:\n  - phrase: a\n    hotkey: b\n    cooldown: soon', /line 4: expected a time/],
		['version: 2', /line 1: .*newer/],
	];
	for (const [text, pattern] of cases) assert.throws(() => parseTriggerFile(text, 'file'), pattern);
});

test('the docs’ example file is valid', () => {
	const [, text] = /```yaml\n(.*?)```/s.exec(fs.readFileSync(projectPath('docs/integrations.md'), 'utf8'));
	assert.equal(parseTriggerFile(text, 'docs').triggers.length, 3);
});

test('programs and webhooks get the text; ones that fail or hang stop nothing', async t => {
	const [hook, hanging] = [await startEndpoint(t, () => [204]), await startEndpoint(t, () => {})];
	const program =
		"const {env} = process; fs.writeFileSync('out', [fs.readFileSync(0), env.LIVECAP_PHRASE, env.ASSEMBLYAI_API_KEY, process.argv[1]].join('|'))";
	const triggers = [
		{phrase: 'left arrow', run: [process.execPath, '-e', program, '$HOME; x']},
		{on: 'end_of_utterance', webhook: `${hook.url}/hook`, cooldown: 0},
		{phrase: 'welcome', run: ['no-such-program'], webhook: `${hanging.url}/secret`, hotkey: 'Smile'},
	];
	const file = scratchFile(
		'triggers.yaml',
		JSON.stringify({vtube_studio: {url: `ws://127.0.0.1:${await freePort()}`}, triggers}),
	);
	const run = await livecap([speech, '--triggers', file], {env: {ASSEMBLYAI_API_KEY: 'hidden'}});
	assertWords(run.stdout, textOfPhrases([0, 7]));
	assert.match(
		fs.readFileSync(path.join(path.dirname(file), 'out'), 'utf8'),
		/^Press the left arrow.*\n\|left arrow\|\|\$HOME; x$/,
	);
	assert.deepEqual(hook.requests.map(({body}) => body.text).sort(), run.stdout.trim().split('\n').sort());
	assert.match(run.stderr, /could not run no-such-program: no such program/);
	assert.match(run.stderr, /VTube Studio is not answering/);
	assert.doesNotMatch(run.stderr, /secret/);
	assert.equal(run.code, 0);
});

const expression = (name, file) => ({
	name,
	file: `${file}.exp3.json`,
	type: 'ToggleExpression',
	hotkeyID: `id-${file}`,
});

/** VTube Studio as its API is described: a bad token is no error, and a hotkey pressed again is on cooldown. */
async function startVtubeStudio(t, {denies = false} = {}) {
	const server = new WebSocketServer({host: '127.0.0.1', port: 0});
	const studio = {
		prompts: 0,
		listings: 0,
		pressed: [],
		hotkeys: [
			expression('Welcome', 'hi'),
			expression('', 'LeftArrow'),
			{name: 'Wave', type: 'TriggerAnimation', hotkeyID: 'id-wave'},
		],
	};
	const envelope = (messageType, data, requestID) =>
		JSON.stringify({apiName: 'VTubeStudioPublicAPI', apiVersion: '1.0', timestamp: 1, messageType, data, requestID});
	server.on('connection', socket => {
		let isAuthenticated = false;
		const open = {
			APIState: () => ({active: true, currentSessionAuthenticated: false}),
			AuthenticationToken: () => (++studio.prompts && denies ? {errorID: 50} : {authenticationToken: 'token'}),
			Authentication: ({authenticationToken}) => ({authenticated: (isAuthenticated = authenticationToken === 'token')}),
		};
		const guarded = {
			EventSubscription: () => ({}),
			HotkeysInCurrentModel: () => ++studio.listings && {modelLoaded: true, availableHotkeys: studio.hotkeys},
			HotkeyTrigger: ({hotkeyID}) =>
				studio.pressed.includes(hotkeyID) ? {errorID: 203} : studio.pressed.push(hotkeyID) && {hotkeyID},
		};
		socket.on('message', text => {
			const {messageType, data, requestID} = JSON.parse(text);
			const name = messageType.replace('Request', '');
			const answer = open[name]?.(data) ?? (isAuthenticated ? guarded[name](data) : {errorID: 8});
			socket.send(envelope(answer.errorID ? 'APIError' : `${name}Response`, {message: 'no', ...answer}, requestID));
		});
	});
	await once(server, 'listening');
	t.after(() => server.close());
	studio.url = `ws://127.0.0.1:${server.address().port}`;
	studio.load = hotkeys => {
		studio.hotkeys = hotkeys;
		for (const socket of server.clients) socket.send(envelope('ModelLoadedEvent', {modelLoaded: true}, 'event'));
	};

	return studio;
}

test('expression names are keywords, and the token is asked for once', async t => {
	const studio = await startVtubeStudio(t);
	const home = scratch();
	const file = scratchFile(
		'triggers.yaml',
		`vtube_studio: {url: '${studio.url}', expressions: true}\ntriggers:\n  - {phrase: you will, hotkey: wave}`,
	);
	for (const count of [1, 2]) {
		const run = start(['-', '--triggers', file], {home, t});
		await until(() => studio.listings === count);
		run.child.stdin.end(fs.readFileSync(speech));
		assert.doesNotMatch((await run.done).stderr, /could not/);
	}

	assert.deepEqual([studio.prompts, studio.pressed], [1, ['id-hi', 'id-LeftArrow', 'id-wave']]);
});

test('it follows a change of model', async t => {
	const studio = await startVtubeStudio(t);
	const client = new VtubeStudio(studio.url, () => {});
	t.after(() => client.close());
	client.connect();
	await assert.rejects(client.press('angry'), /no such hotkey/);
	studio.load([expression('Angry', 'mad')]);
	await until(() => client.hotkeys.length === 1);
	await client.press('mad.exp3.json');
	assert.deepEqual(studio.pressed, ['id-mad']);
});

test('a denial is final', async t => {
	const studio = await startVtubeStudio(t, {denies: true});
	const client = new VtubeStudio(studio.url, () => {});
	// The library tries again by itself after 5 s. Here that time passes at once.
	const {setTimeout: wait} = globalThis;
	t.mock.method(globalThis, 'setTimeout', (run, ms, ...rest) => wait(run, ms === 5000 ? 0 : ms, ...rest));
	client.connect();
	await assert.rejects(client.ready(), /denied/);
	// A retry would have asked again before this later client does.
	const later = new VtubeStudio(studio.url, () => {});
	later.connect();
	await assert.rejects(later.ready(), /denied/);
	assert.equal(studio.prompts, 2);
});

test('sync adds new expressions, and keeps entries and comments', async t => {
	const studio = await startVtubeStudio(t);
	const text = `# Mine\nvtube_studio:\n  url: ${studio.url}\n\ntriggers:\n  # Greeting\n  - phrase: hello there # short\n    hotkey: welcome\n`;
	const file = scratchFile('triggers.yaml', text);
	assert.match((await livecap(['triggers', 'sync', file])).stdout, /Added .*: left arrow\n/);
	assert.match((await livecap(['triggers', 'sync', file])).stdout, /already/);
	assert.equal(fs.readFileSync(file, 'utf8'), `${text}  - phrase: left arrow\n    hotkey: LeftArrow\n`);
});

test('a slow program may finish after a file has ended', async () => {
	const run = [process.execPath, '-e', 'setTimeout(() => fs.writeFileSync("done", ""), 6000)'];
	const file = scratchFile('triggers.yaml', JSON.stringify({triggers: [{on: 'end_of_utterance', run}]}));
	await livecap([speech, '--triggers', file]);
	assert.ok(fs.existsSync(path.join(path.dirname(file), 'done')));
});
