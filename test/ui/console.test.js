import assert from 'node:assert/strict';
import {test} from 'node:test';
import stringWidth from 'string-width';
import {defaultStyle} from '../../dist/outputs/display/style.js';
import {panels} from '../../dist/ui/panels/index.js';
import {french} from '../../dist/ui/wording/french.js';
import {renderConsole} from '../support/console.js';
import {final, partial, utterance} from '../support/events.js';

const level = (at, levelDb, more) => ({type: 'level', at, levelDb, peakDb: levelDb + 6, isSpeech: true, ...more});
const pause = (start, seconds, waitReason = 'dangling') => ({
	type: 'pause',
	at: start + seconds,
	start,
	seconds,
	waitReason,
	waitFactor: 1,
});
const display = {
	type: 'display',
	display: {url: 'http://192.0.2.7:7860/AAAAAAAAAAAAAAAAAAAAAA/', readers: 3, mode: 'live', style: defaultStyle},
};
const device = (id, name) => ({id, name, kind: 'input', isDefault: id === 'a'});

const services = {
	listDevices: async () => [device('a', 'Lectern'), device('b', '会議室のマイク\u001B[2J'.repeat(9))],
	watchLevel: async (_device, signal, onLevel) => {
		const timer = setInterval(onLevel, 10, -12);
		signal.addEventListener('abort', () => clearInterval(timer));
	},
	hasKey: async () => false,
	ownPresets: () => ({}),
	rememberDevice() {},
	copy() {},
};

test('it shows the level, finals with their wait, and the partial', async t => {
	const view = await renderConsole(t);
	await view.give(utterance('Good morning.', 1, 2), partial('and welc', 3), level(3.1, -8), level(3.2, -30));
	assert.match(view.screen(), /Lectern +━+·+┃·+ +-30 dBFS +● speech/);
	assert.match(view.screen(), /00:01 {2}Good morning\. ◆\s0\.70\ss.*Hearing ─+\n and welc/s);
	await view.give(level(3.3, -1, {isClipping: true}));
	assert.match(view.screen(), /CLIP/);
	await view.give(
		level(6, -60, {isSpeech: false, wait: {elapsedSeconds: 0.35, totalSeconds: 0.7, waitReason: 'filler'}}),
	);
	assert.match(view.screen(), /━{5}·{5} 0\.\d\/0\.70 s hesitating/);
});

test('doubtful words are underlined, with or without colour, and the meter shows the line of --ignore-below', async t => {
	for (const hasColor of [true, false]) {
		const view = await renderConsole(t, {theme: {hasColor, hasUnicode: true}});
		const words = ['Ask', 'Okafor', 'today.'].map((text, index) => ({
			text,
			start: 1,
			end: 2,
			confidence: index === 1 ? 0.3 : 0.9,
		}));
		await view.give(
			final('Ask Okafor today.', 1, 2, {words}),
			level(3, -45, {isSpeech: false, isIgnored: true, ignoreLineDb: -30}),
		);
		assert.match(view.raw().replaceAll('\u001B', '^'), /Ask \^\[4m(\^\[33m)?Okafor(\^\[39m)?\^\[24m today/);
		assert.match(view.screen(), /━+·*┃·+╎·+ +-45 dBFS +○ too faint/);
	}
});

test('figures restart when a setting changes, with the previous ones beside them', async t => {
	const view = await renderConsole(t);
	await view.give([0.71, 0.73, 0.9].map(seconds => ({type: 'delay', kind: 'end', seconds})));
	assert.match(view.screen(), /end of turn +0.90 +0.73 +0.90\n/);
	await view.press('left', 'left', '++');
	assert.deepEqual(
		view.commands.slice(1).map(({changes}) => changes),
		[{silenceTriggerSeconds: 0.6}, {maxDelaySeconds: 2.1}, {maxDelaySeconds: 2.2}],
	);
	assert.match(view.screen(), /was 0.70\n.*end of turn +- +- +- +0.73 +0.90\n/);
});

test('the settings pane is drawn from the provider’s declaration', async t => {
	const view = await renderConsole(t, {settings: {provider: 'speechmatics'}});
	await view.press('s');
	assert.match(
		view.screen(),
		/› end_of_utterance_silence_trigger +0.70 s +0–2 s +now.*diarization +off +next pause.*Silence that ends/s,
	);
	await view.press('down', 'down', 'down', 'right', 'backspace');
	assert.deepEqual(
		view.commands.map(({changes}) => changes),
		[{maxDelayMode: 'fixed'}, {maxDelayMode: null}],
	);
});

test('what-if splits the speech again as the trigger moves, and advises from a mark', async t => {
	const view = await renderConsole(t, {settings: {provider: 'assemblyai'}});
	await view.give(
		final('I would like', 0, 1),
		pause(1, 0.62),
		utterance('a coffee', 1.62, 2),
		pause(2, 0.9),
		final('with milk.', 2.9, 4, {utterance: 1}),
	);
	await view.press('w');
	assert.match(view.screen(), /estimate.*Too little to go on.*At 0.70 s: 2 utterances.*I would like a coffee ◆/s);
	await view.press('left', 'left');
	assert.match(view.screen(), /At 0.60 s: 3 utterances.*I would like ◆/s);
	await view.press('c', 'a');
	assert.match(view.screen(), /Try 1.00 s.*At 1.00 s: 1 utterance/s);
});

test('the turn model’s probability shows with the wait that it earned, live and in what-if, and late answers are counted', async t => {
	const view = await renderConsole(t, {settings: {turnMode: 'smart'}});
	const heard = (start, soundProbability) => ({...pause(start, 0.6), sound: {soundProbability, wordFactor: 1}});
	await view.give(
		final('I would like', 0, 1),
		heard(1, 0.04),
		final('a coffee', 1.62, 2),
		heard(2, 0.97),
		{...pause(4, 1), isSoundLate: true},
		level(6, -60, {isSpeech: false, wait: {elapsedSeconds: 0.2, totalSeconds: 0.48, soundProbability: 0.97}}),
	);
	assert.match(view.screen(), /1 late.*0\.2\/0\.48 s sounds done 97%/s);
	await view.press('w');
	assert.match(view.screen(), /0\.60\s97%\s0\.48◆ · 0\.60\s4%\s1\.31\s/);
});

test('the device picker shows a level for the highlighted input, and switches to it', async t => {
	const view = await renderConsole(t, {services});
	await view.press('d');
	await view.shows(/Demo recording/);
	await view.press('down');
	await view.shows(/› 会議室.*━{8}/);
	await view.press('enter');
	assert.deepEqual(view.commands, [{type: 'device', query: 'b', stream: 'main'}]);
});

test('a provider with no key asks for one, masked, and switches only once it works', async t => {
	const addKey = async (_settings, key) => (key === 'quick-secret' ? 'a file' : Promise.reject(new Error('Refused.')));
	const view = await renderConsole(t, {services: {...services, addKey}});
	await view.press('p', 'down', 'enter', 'wrong-secret');
	assert.match(view.screen(), /Speechmatics API key.*› \*{12}_/s);
	await view.press('enter');
	assert.match(view.screen(), /Refused/);
	await view.press('quick-secret\r');
	assert.deepEqual(view.commands, [{type: 'settings', changes: {provider: 'speechmatics'}}]);
	assert.doesNotMatch(view.screen(), /secret/);
});

test('the language picker filters, and presets apply', async t => {
	const view = await renderConsole(t, {settings: {provider: 'speechmatics'}, services});
	await view.press('l', 'f', 'r', 'enter', 'o', 'down', 'enter');
	assert.deepEqual([view.model.settings.language, view.model.settings.silenceTriggerSeconds], ['fr', 1.2]);
});

test('export copies the tuned values in the chosen form', async t => {
	const copies = [];
	const view = await renderConsole(t, {services: {copy: text => copies.push(text)}});
	await view.press('left', 'e', 'right');
	assert.equal(copies[0], 'livecap --silence-trigger 0.65 --max-delay 2');
	assert.equal(JSON.parse(copies[1]).transcription_config.conversation_config.end_of_utterance_silence_trigger, 0.65);
});

test('scrolled back, the view holds still while words arrive', async t => {
	const view = await renderConsole(t);
	const line = index => utterance(`Line ${index}.`, index, index + 0.1, {utterance: index});
	await view.give(...Array.from({length: 40}, (_, index) => line(index)));
	await view.press('up', 'up');
	const shown = () => view.screen().match(/Line \d+/g);
	const before = shown();
	await view.give(line(40));
	assert.deepEqual([shown(), before.at(-1)], [before, 'Line 37']);
	await view.press('end');
	assert.equal(shown().at(-1), 'Line 40');
});

test('with no input it says so and offers the demo', async t => {
	const view = await renderConsole(t);
	await view.give({type: 'status', state: 'no_input', input: '', provider: 'local'});
	assert.match(view.screen(), /No input device. Press Enter for the demo/);
	await view.press('enter');
	assert.deepEqual(view.commands, [{type: 'demo'}]);
});

test('it shows who is transcribing, and what it costs', async t => {
	const view = await renderConsole(t, {settings: {provider: 'assemblyai', fallback: 'local'}});
	await view.give(
		{type: 'status', state: 'listening', input: 'Lectern', provider: 'local'},
		{type: 'usage', provider: 'assemblyai', seconds: 3600, usd: 0.45},
	);
	assert.match(view.screen(), /Local for AssemblyAI.*1:00:00 ~\$0.45/);
});

test('the operator restyles, rehearses and blanks the audience page, and shows its QR code', async t => {
	const view = await renderConsole(t);
	await view.give(display);
	await view.press('v', 'down', 'down', 'right', 'h', 'b', 'k');
	assert.deepEqual(
		view.commands,
		[{style: {sizePx: 86}}, {mode: 'rehearsal'}, {mode: 'blank'}].map(command => ({type: 'display', ...command})),
	);
	assert.match(view.screen(), /192.0.2.7.*\n( [█▀▄ ]{33}\n){16}/);
});

for (const [columns, rows] of [
	[60, 16],
	[80, 24],
	[200, 60],
]) {
	test(`every pane fits ${columns}x${rows}, in French, with wide and hostile text`, async t => {
		const view = await renderConsole(t, {columns, rows, services, wording: french, settings: {provider: 'assemblyai'}});
		const text = `${'日本語のテキスト'.repeat(30)} 👩‍👩‍👧 \u001B]0;title\u0007\u009B2J fin`;
		await view.give(display, utterance(text, 0, 9), partial(text, 9), pause(9, 0.5), {
			type: 'notice',
			level: 'error',
			code: 'x',
			message: text,
		});
		await view.give(
			{type: 'status', stream: text, state: 'listening', input: text, provider: 'assemblyai'},
			{type: 'delay', kind: 'end', seconds: 1},
		);
		for (const key of ['left', ...panels.map(panel => panel.key)]) {
			await view.press(key);
			const lines = view.screen().split('\n');
			assert.equal(lines.length, rows, key);
			assert.ok(
				lines.every(line => stringWidth(line) < columns),
				view.screen(),
			);
			assert.doesNotMatch(view.raw().replaceAll(/\p{Cc}\[\d+m|\n/gu, ''), /\p{Cc}/u);
			await view.press('escape');
			await view.shows(/Transcription/);
		}
	});
}

test('with no colour and no UTF-8, it is plain ASCII', async t => {
	const view = await renderConsole(t, {theme: {hasColor: false, hasUnicode: false}});
	await view.give(utterance('Déjà vu 日本', 1, 2), level(3, -20));
	assert.match(view.screen(), /Lectern +=+\.+\|.*Deja vu \?{4} \* 0.70 s/s);
	assert.match(view.screen(), /^[\n -~]+$/);
	assert.doesNotMatch(view.raw(), /\[[349]\dm/);
});
