import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import {test} from 'node:test';
import {resolveSettings} from '../../dist/providers/resolve.js';
import {inLane} from '../../dist/session/events.js';
import {rowUpdate} from '../../dist/ui/screen/row-update.js';
import {french} from '../../dist/ui/wording/french.js';
import {renderConsole} from '../support/console.js';
import {partial, utterance} from '../support/events.js';
import {needs} from '../support/needs.js';
import {openTerminal} from '../support/terminal.js';

const of = (lane, ...events) => events.flat().map(event => inLane(lane, {stream: 'main', at: 0, ...event}));

async function renderLanes(t, names, options) {
	const view = await renderConsole(t, options);
	await view.give(
		{type: 'lanes', lanes: names},
		{type: 'scores', scores: names.map(lane => ({lane, sinceSeconds: 0, utterances: 1, endSeconds: 0.75, usd: 0}))},
	);
	for (const [index, name] of names.slice(1).entries()) {
		const settings = resolveSettings({silenceTriggerSeconds: (3 + index) / 10});
		await view.give(of(name, {type: 'settings', settings}, {type: 'status', state: 'listening', provider: 'local'}));
	}

	return view;
}

test('lanes are stacked at 80x24 and in columns at 160x45, and fit in both languages', async t => {
	const names = ['A', 'B', 'C', 'D'];
	for (const options of [{}, {wording: french}]) {
		const view = await renderLanes(t, names, options);
		for (const name of names)
			await view.give(of(name, utterance(`Heard in ${name}.`, 1, 2), partial(`more ${name}`, 4)));
		for (const [columns, rows, pattern] of [
			[80, 24, /›A 0.7 s.*\n.*Heard in A.*\n.*more A\n(.*\n)? +B 0.3 s[^]*more D/],
			[160, 45, /Heard in A.*│.*Heard in B.*│.*Heard in C.*│.*Heard in D/],
			[60, 16, /›A 0.7 s/],
		]) {
			await view.resize(columns, rows);
			const lines = view.screen().split('\n');
			assert.match(view.screen(), pattern);
			assert.ok(lines.length <= rows && lines.every(line => line.length < columns), view.screen());
			assert.match(view.screen(), /D .* 1 +0\.75 +- +- +- +0\/0 +\$0$/m);
		}
	}
});

test('words that another lane did not hear are marked, once it has had its chance', async t => {
	const view = await renderLanes(t, ['A', 'B']);
	const marked = () =>
		view
			.raw()
			.split('\u001B[7m')
			.slice(1)
			.map(part => part.split('\u001B')[0]);
	await view.give(utterance('Send me a new card, please.', 1, 4));
	assert.deepEqual(marked(), []);
	await view.give(of('B', utterance('send me a', 1.1, 2.05)));
	assert.deepEqual(marked(), []);
	await view.give(of('B', utterance('new cart please', 2.2, 4.1, {utterance: 1})));
	assert.deepEqual(marked(), ['card,', 'cart']);

	// A lane that joins later has missed nothing.
	await view.give(
		{type: 'lanes', lanes: ['A', 'B', 'C']},
		of('C', {type: 'settings', at: 5, settings: resolveSettings({})}),
	);
	await view.give(of('C', utterance('Yes.', 6, 7)));
	assert.deepEqual(marked(), ['card,', 'cart']);
});

test('each lane has its own row of ends under one strip of speech', async t => {
	const view = await renderLanes(t, ['A', 'B']);
	for (let cell = 0; cell < 12; cell++) {
		const at = 0.192 * cell + 0.01;
		await view.give({type: 'level', at, levelDb: -10, peakDb: -10, isSpeech: cell < 3 || (cell > 5 && cell < 8)});
		const ended = utterance('Word.', 0, at, {utterance: cell}).map(event => ({...event, at}));
		if (cell === 4 || cell === 9) await view.give(of('B', ended));
		if (cell === 11) await view.give(ended);
	}

	const [strip, a, b] = view.screen().split('\n').slice(-6);
	const from = strip.indexOf('▇');
	assert.deepEqual(
		[strip, a, b].map(row => row.slice(from, from + 12)),
		['▇▇▇···▇▇····', '           ◆', '    ◆    ◆  '],
	);
});

test('the keys act on the focused lane', async t => {
	const view = await renderLanes(t, ['A', 'B']);
	await view.give(utterance('One.', 1, 2), of('B', utterance('One.', 1, 2)));
	await view.press('x', 'A', '\t', 'right', 'f', 'c', 'n', 'A', 'x');
	assert.deepEqual(view.commands, [
		{type: 'settings', changes: {silenceTriggerSeconds: 0.35}, lane: 'B'},
		{type: 'force_end', stream: 'main', lane: 'B'},
		{type: 'mark', stream: 'main', utterance: 0, kind: 'cut_off', speechEnd: 2, waitSeconds: 0.7, lane: 'B'},
		...['copy_lane', 'promote_lane', 'remove_lane'].map(type => ({type, lane: 'B'})),
	]);
	assert.match(view.screen(), /^ {2}A .* 0\/0 .*\n ›B .* 1\/0 /m);
	await view.give({type: 'lanes', lanes: ['A']}, of('B', partial('too late', 3)));
	assert.match(view.screen(), /Transcript[^]*Silence trigger 0.70 s/);
	assert.doesNotMatch(view.screen(), /too late/);
});

test('in a terminal, the demo gains a lane, makes it A, and prints the scoreboard', needs('tmux'), async t => {
	const terminal = openTerminal(t, ['--demo'], {columns: 110, rows: 30});
	await terminal.shows(/Press n/);
	terminal.keys('n');
	await terminal.shows(/›B 0.7 s/);
	terminal.keys('Left', 'Left');
	await terminal.shows(/│.*\b(you|will|cut|hear|written)\b/);
	assert.ok(!fs.existsSync(path.join(terminal.home, 'settings.json')));
	await terminal.shows(/^ ›B .* [1-9] +0\.\d\d/m);
	terminal.keys('c', 'A');
	await terminal.shows(/›A 0.6 s.* B 0.7 s/);
	terminal.keys('q');
	await terminal.shows(
		/^A +Trigger 0.6 s[^]*^A +\d+ +0\.\d\d.* 1\/0 +\$0\nB .* 0\/0[^]*--silence-trigger 0.6[^]*exit 0/m,
	);
});

test('a row in columns is written again only where it changed', () => {
	assert.equal(rowUpdate(2, 'one │ 日本 │ x', 'one │ 日本 │ yz'), '\u001B[3;14Hyz\u001B[K');
	assert.equal(rowUpdate(0, '  three  │', '   one   │'), '\u001B[1;3H one ');
	assert.equal(rowUpdate(2, 'one │ two', 'three │ two'), '\u001B[3Hthree │ two\u001B[K');
	assert.equal(rowUpdate(0, undefined, `a${' '.repeat(20)}b`), '\u001B[1Ha\u001B[20X\u001B[20Cb\u001B[K');
});

test('where two lanes swapped settings, both transcripts say so', async t => {
	const view = await renderLanes(t, ['A', 'B']);
	await view.give(utterance('One.', 1, 2), of('B', utterance('One.', 1, 2)));
	await view.give({type: 'lanes', at: 3, lanes: ['A', 'B'], promoted: 'B'}, utterance('Two.', 4, 5, {utterance: 1}));
	assert.match(view.screen(), /One.*\n.*swapped.*\n.*Two[^]*One.*\n.*swapped/);
});
