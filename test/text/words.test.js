import assert from 'node:assert/strict';
import {test} from 'node:test';
import fc from 'fast-check';
import {printable} from '../../dist/text/printable.js';
import {Replacer} from '../../dist/text/replacer.js';
import {readTextFile} from '../../dist/text/text-file.js';
import {parseReplacements, parseVocabulary} from '../../dist/text/word-lists.js';
import {splitWords, spreadWords, textOf} from '../../dist/text/words.js';
import {livecap, scratchFile} from '../support/cli.js';

const replacerOf = text => new Replacer(parseReplacements(text, 'file'));

test('replacements take whole words in any case, and keep the punctuation around them', () => {
	const replacer = replacerOf('doctor oak a four = Dr Okafor\ndarn\nacme = ACME\n');
	assert.equal(
		replacer.text('"DOCTOR Oak a four," Darn! Darning acme\'s l\'Acme darn-it'),
		'"Dr Okafor," ****! Darning ACME\'s l\'ACME ****-it',
	);
});

test('in scripts with no spaces, a phrase is found inside a clause, but not inside a word', () => {
	const replacer = replacerOf('カメラ = camera\n天气\nตา = X\nอากาศ = Y');
	assert.equal(replacer.text('このカメラはカメラマンのです'), 'このcameraはカメラマンのです');
	assert.equal(replacer.text('今天天气很好'), '今天****很好');
	assert.equal(replacer.text('ตามอากาศดี'), 'ตามYดี');
	for (const clause of ['今天天气很好，我们去公园。', '「はい」と言いました。iPhoneです', 'วันนี้อากาศดีมาก']) {
		assert.ok(splitWords(clause).length > 2);
		assert.equal(textOf(splitWords(clause).map(text => ({text}))), clause);
	}
});

test('the result is the same however the words are split into finals', () => {
	const rules = 'a b = X\na b c = Y\nb c = Z\nc\nd d = W';
	const finals = fc.array(
		fc.array(fc.constantFrom('a', 'B', 'c,', 'd', 'e', 'a-b', 'e-a'), {minLength: 1, maxLength: 3}),
	);
	const property = fc.property(finals, pieces => {
		const replacer = replacerOf(rules);
		const words = [...pieces.flatMap(texts => replacer.final(spreadWords(texts, 0, 1))), ...replacer.flush()];
		assert.equal(textOf(words), replacerOf(rules).text(pieces.flat().join(' ')));
	});
	fc.assert(property, {seed: 5, numRuns: 500});
});

test('a masked word reaches no output, not even as a partial', async () => {
	const replace = scratchFile('replace.txt', 'machine\nleft arrow => port key\n');
	const run = await livecap(['--demo', '--partials', '--format', 'jsonl', '--save', '--replace', replace]);
	const exported = await livecap(['export', '--format', 'srt'], {home: run.home});
	for (const {stdout} of [run, exported]) {
		assert.doesNotMatch(stdout, /\bmachine\b|left arrow/i);
		assert.match(stdout, /\*{4}.*port\skey/s);
	}
});

const text = 'Zoë Durand\ncœur\n';
const savedForms = {
	'a byte-order mark and CRLF': Buffer.from(`\uFEFF${text.replaceAll('\n', '\r\n')}`),
	'UTF-16': Buffer.from(`\uFEFF${text}`, 'utf16le'),
	'UTF-16, big-endian with no mark': Buffer.from(text, 'utf16le').swap16(),
	'decomposed accents': Buffer.from(text.normalize('NFD')),
	'commas on one line': Buffer.from('Zoë Durand, cœur,'),
	'a spreadsheet with a title and notes': Buffer.from(
		'sep=;\nSpeakers;\n;\nTerm;Note\n"Zoë  Durand";keynote\n;\ncœur;\n',
	),
};

for (const [name, bytes] of Object.entries(savedForms)) {
	test(`a vocabulary saved with ${name} reads the same`, () => {
		assert.deepEqual(parseVocabulary(readTextFile(scratchFile('words', bytes), assert.fail), 'file').vocabulary, [
			'Zoë Durand',
			'cœur',
		]);
	});
}

test('a legacy code page is read as Windows-1252, and that is said', () => {
	const notices = [];
	assert.equal(
		readTextFile(scratchFile('words', Buffer.from('Zo\u00EB c\u009Cur', 'latin1')), notice => notices.push(notice)),
		'Zoë cœur',
	);
	assert.match(notices[0].message, /"Zoë" looks wrong/);
});

test('a replacement file takes any usual separator, and names the line that is unclear', () => {
	for (const file of [
		'a b\tC, D',
		'a b;"C, D";',
		'Heard,Written\na b,"C, D"',
		'# names\n\n a b -> C, D',
		'right = write\na b = C, D',
		'note,heard,written\n"two\nlines",a b,"C, D"',
		'written;heard\nC, D;a b',
	]) {
		assert.equal(replacerOf(file).text('a b'), 'C, D', file);
	}

	assert.throws(() => replacerOf('a,b\nc,d,e'), /line 2: it has more than two parts/);
	assert.throws(() => replacerOf('a = b\nA = c'), /line 2: "A" already has another/);
	assert.throws(() => replacerOf('darn\na: b'), /line 2: put = between/);
	assert.throws(() => replacerOf('"a = b'), /line 1: a quotation mark/);
	assert.throws(() => readTextFile(scratchFile('a.xlsx', 'PK\u0003\u0004\0\0abcdefghijklmnop')), /not plain text/);
	assert.throws(() => readTextFile(scratchFile('big', Buffer.alloc(5e6, 'a'))), /over the limit/);
});

test('printable text holds no control character, and keeps its words', () => {
	assert.equal(printable('a\u001B[2Jb\u001B]0;title\u0007\r\nc\u009B\u202Ed'), 'ab cd');
	fc.assert(
		fc.property(fc.string({unit: 'binary'}), any => !/\p{Cc}/u.test(printable(any))),
		{seed: 1},
	);
	assert.deepEqual(splitWords('Où\u00A0? Ici'), ['Où\u00A0?', 'Ici']);
});
