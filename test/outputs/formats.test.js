import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import {test} from 'node:test';
import fc from 'fast-check';
import {wallClock} from '../../dist/common/clock.js';
import {CaptionLines} from '../../dist/outputs/captions/lines.js';
import {Names} from '../../dist/session/transcript/names.js';
import {createFormatter} from '../../dist/outputs/formats.js';
import {AppendFile} from '../../dist/outputs/journal/append-file.js';
import {assertRefused, livecap, scratch, scratchFile} from '../support/cli.js';
import {final, partial, utterance} from '../support/events.js';
import {needs} from '../support/needs.js';
import {useScriptedModel} from '../support/scripted-model.js';

useScriptedModel();

function format(kind, events) {
	let text = '';
	const formatter = createFormatter(kind, piece => (text += piece));
	events.forEach(formatter.event);
	formatter.end();
	return text;
}

const toSeconds = time =>
	time
		.replace(',', '.')
		.split(':')
		.reduce((total, part) => 60 * total + Number(part), 0);

test('cues have two lines of 42 characters, last at most 7 s, never overlap, and keep every letter', () => {
	const spoken = fc.record({
		words: fc.array(fc.stringMatching(/^[a-z]{1,9}[.,]?$|^[a-z]{50}$/), {minLength: 1, maxLength: 40}),
		tenths: fc.integer({min: 0, max: 200}),
		gapTenths: fc.integer({min: 7, max: 30}),
	});
	const property = fc.property(fc.array(spoken, {minLength: 1, maxLength: 6}), items => {
		let clock = 0;
		const events = items.flatMap(({words, tenths, gapTenths}) =>
			utterance(words.join(' '), (clock += gapTenths / 10), (clock += tenths / 10)),
		);
		let lastEnd = 0;
		let letters = '';
		for (const [index, cue] of format('srt', events).trimEnd().split('\n\n').entries()) {
			const [number, timing, ...lines] = cue.split('\n');
			const [start, end] = timing.split(' --> ').map(toSeconds);
			assert.ok(Number(number) === index + 1 && start >= lastEnd && end > start && end - start <= 7.001, cue);
			assert.ok(lines.length >= 1 && lines.length <= 2 && lines.every(line => line.length <= 42), cue);
			lastEnd = end;
			letters += lines.join('').replaceAll(' ', '');
		}

		assert.equal(letters, items.flatMap(({words}) => words).join(''));
	});
	fc.assert(property, {seed: 8, numRuns: 200});
});

test('markup in a transcript stays text in a subtitle file', () => {
	const events = utterance('<b>a</b> --> {\\an8} R&D', 1, 3);
	assert.equal(
		format('vtt', events),
		'WEBVTT\n\n00:00:01.000 --> 00:00:03.000\n&lt;b&gt;a&lt;/b&gt; --&gt; {\\an8} R&amp;D\n\n',
	);
	assert.equal(format('srt', events), '1\n00:00:01,000 --> 00:00:03,000\n‹b›a‹/b› --› (\\an8} R&D\n\n');
});

test('captions are a sentence to a line, whatever the size of the finals', () => {
	const text = 'Dr. Okafor paid 3.50 at 5 p.m. on Monday. Où es-tu\u00A0? J. K. Rowling knows, etc. Fine';
	const expected = [
		'Dr. Okafor paid 3.50 at 5 p.m. on Monday.',
		'Où es-tu\u00A0?',
		'J. K. Rowling knows, etc.',
		'Fine',
	];
	for (const pieces of [[text], text.split(' ')]) {
		const captions = new CaptionLines(new Names(), wallClock, 0);
		for (const piece of pieces) captions.take(final(piece, 0, 1));
		assert.deepEqual(
			captions.linesIn().map(line => line.text),
			expected,
		);
	}
});

test('a partial joins its sentence or starts the next, and each voice has its own line', () => {
	const captions = new CaptionLines(new Names(), wallClock, 0);
	const events = [final('One two', 0, 1, {speaker: 'S1'}), final('three.', 1, 2, {speaker: 'S2'}), partial('Four', 2)];
	for (const event of [...events, final('Five', 3, 4, {stream: 'Room'}), partial('six', 4, {stream: 'Room'})])
		captions.take(event);
	assert.deepEqual(
		captions.linesIn().map(line => `${line.label}|${line.text}|${line.partial}`),
		['S1|One two|', 'S2|three.|', 'S2||Four', 'Room|Five|six'],
	);
});

const journalOf = (events, version = 1) =>
	[{type: 'journal', version}, ...events].map(event => `${JSON.stringify(event)}\n`).join('');

test('export orders inputs by time, keeps an open utterance, and skips a torn line', async () => {
	const events = [
		...utterance('Second.', 2, 3, {stream: 'Room'}),
		...utterance('First,\u001B[2J and long.', 1, 6, {stream: 'Host'}),
		{type: 'translation', stream: 'Room', at: 7, utterance: 0, language: 'fr', text: 'Deuxième.', start: 2, end: 3},
		final('Cut off', 8, 9, {stream: 'Host', utterance: 1}),
	];
	const file = scratchFile('journal.jsonl', `${journalOf(events)}{"type":"fin`);
	const {stdout, stderr, code} = await livecap(['export', file]);
	assert.deepEqual([stdout, code], ['Host: First, and long.\nRoom: Second.\nHost: Cut off\n', 0]);
	assert.match(stderr, /Skipped 1 torn/);
	assert.match(
		(await livecap(['export', file, '--translation', '--format', 'vtt'])).stdout,
		/02.000 --> 00:00:03.000\nRoom: Deuxième/,
	);
	assertRefused(await livecap(['export', scratchFile('new.jsonl', journalOf([], 2))]), 1, /newer livecap/);
	assertRefused(await livecap(['export', scratchFile('notes.txt', 'hello')]), 1, /not a livecap journal/);
	assertRefused(await livecap(['export']), 1, /No sessions/);
});

test('an exported translation tells of a blank, of a gap, and of speech that has no translation', async () => {
	const spoken = (index, isTranslated) => {
		const [start, end] = [10 * index, 10 * index + 2];
		const translation = {
			type: 'translation',
			stream: 'main',
			at: end + 2,
			utterance: index,
			language: 'fr',
			start,
			end,
		};
		const events = utterance('Some words.', start, end, {utterance: index});
		return isTranslated ? [...events, {...translation, text: `Phrase ${index}.`}] : events;
	};

	const notice = (code, message) => ({type: 'notice', stream: 'main', at: 5, level: 'info', code, message});
	const events = [
		...spoken(0, true),
		...[notice('blanked', 'Blanked.'), notice('device_lost', 'Lost.')],
		...[false, false, true, false].flatMap((isTranslated, index) => spoken(index + 1, isTranslated)),
	];
	const {stdout, stderr} = await livecap(['export', scratchFile('journal.jsonl', journalOf(events)), '--translation']);
	assert.equal(stdout, 'Phrase 0.\nPhrase 3.\n');
	assert.deepEqual(stderr.match(/Blanked|Lost|from \S+ to \S+/g), [
		'Blanked',
		'Lost',
		'from 00:10 to 00:22',
		'from 00:40 to 00:42',
	]);
});

test('a saved session exports as it was written, and a file is saved only when asked', async () => {
	const home = scratch();
	await livecap(['--demo'], {home});
	assert.deepEqual(fs.readdirSync(home), []);
	const {stdout, stderr} = await livecap(['--demo', '--save', '--format', 'srt'], {home});
	assert.ok(stderr.includes(path.join(home, 'sessions')));
	fs.writeFileSync(path.join(home, 'sessions/restarted.jsonl'), journalOf([]));
	assert.equal((await livecap(['export', '--format', 'srt'], {home})).stdout, stdout);
});

test('a full disk is reported once, and what a failing disk refused is written when it can be', needs('linux'), () => {
	const changes = [];
	const full = new AppendFile('/dev/full', 1000, error => changes.push(error?.code));
	for (const text of ['a', 'b']) full.append(Buffer.from(text));
	full.close();

	const obstacle = scratchFile('folder', '');
	const file = new AppendFile(path.join(obstacle, 'journal'), 1000, error => changes.push(error?.code));
	file.append(Buffer.from('kept '));
	fs.rmSync(obstacle);
	file.append(Buffer.from('too'));
	file.close();
	assert.deepEqual([changes, fs.readFileSync(file.file, 'utf8')], [['ENOSPC', 'EEXIST', undefined], 'kept too']);
});

test('a fast cue is held into the silence after it, but not over the next', () => {
	const fast = 'Thank you for calling Harper Valley';
	const events = [...utterance(fast, 0, 1), ...utterance(fast, 5, 6), ...utterance('Yes.', 6.5, 8)];
	const ends = [...format('srt', events).matchAll(/--> (.*)/g)].map(([, time]) => toSeconds(time));
	assert.ok(fast.length / ends[0] < 20 && ends[0] < 3, String(ends));
	assert.deepEqual(ends.slice(1), [6.5, 8]);
});

test('what did not fit while a disk was failing is said to be lost', () => {
	const obstacle = scratchFile('folder', '');
	const changes = [];
	const file = new AppendFile(path.join(obstacle, 'audio'), 4, (_, lostBytes) => changes.push(lostBytes));
	for (const text of ['kept', 'lost!']) file.append(Buffer.from(text));
	fs.rmSync(obstacle);
	file.append(Buffer.from(' too'));
	file.close();
	assert.deepEqual([changes, fs.readFileSync(file.file, 'utf8')], [[0, 5], 'kept too']);
});
