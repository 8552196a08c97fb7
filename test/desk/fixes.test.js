import assert from 'node:assert/strict';
import fs from 'node:fs';
import {test} from 'node:test';
import fc from 'fast-check';
import {watchReplacements, watchVocabulary} from '../../dist/desk/reloading.js';
import {startTranslation} from '../../dist/integrations/translation.js';
import {createFormatter} from '../../dist/outputs/formats.js';
import {History} from '../../dist/session/history.js';
import {Transcript} from '../../dist/session/transcript/transcript.js';
import {startOutputs} from '../../dist/wiring/outputs.js';
import {loadCorrections} from '../../dist/wiring/replacements.js';
import {scratchFile, until} from '../support/cli.js';
import {openDesk} from '../support/desk.js';
import {startEndpoint, startTranslator} from '../support/http.js';
import {VirtualClock} from '../support/virtual-clock.js';

const fix = (heard, written, scope = 'always') => ({type: 'fix', heard, written, scope});
const undo = {type: 'undo'};

test('a fix reaches five minutes back on every input, and then all that is heard, until it is undone', t => {
	const desk = openDesk(t, {inputs: ['Host', 'Room']});
	desk.speak('Long ago, oak a four.');
	desk.pass(300);
	desk.hear('Welcome, Oak');
	desk.speak('a four’s team.');
	desk.speak('Is oak a four here?', {stream: 'Room'});
	assert.equal(desk.ask(fix('oak a four', 'Okafor')).count, 2);
	desk.hear('Yes, oak a');
	desk.speak('four is.');
	const fixed = ['Long ago, oak a four.', 'Welcome, Okafor’s team.', 'Is Okafor here?', 'Yes, Okafor is.'];
	assert.deepEqual(desk.texts(), fixed);
	assert.deepEqual(
		desk.shown().map(line => line.slice(6)),
		fixed,
	);
	assert.equal(desk.ask(undo).count, 3);
	desk.speak('Bye, oak a four.');
	const heard = ['Welcome, Oak a four’s team.', 'Is oak a four here?', 'Yes, oak a four is.', 'Bye, oak a four.'];
	assert.deepEqual(desk.texts().slice(1), heard);
	assert.equal(desk.ask(undo).did, 'nothing');
});

test('once is the last time alone; a fix acts on an earlier one, and does not double a name said whole', t => {
	const desk = openDesk(t);
	desk.speak('Ann met Ann Lee and ann.');
	desk.ask(fix('met', 'mit'));
	desk.ask(fix('mit', 'meets'));
	desk.ask(fix('ann', 'Ann Lee'));
	desk.speak('Ann Lee met Ann.');
	desk.ask(fix('meets', 'greets', 'once'));
	assert.deepEqual(desk.texts(), ['Ann Lee meets Ann Lee and Ann Lee.', 'Ann Lee greets Ann Lee.']);
	assert.match(desk.ask(fix('nobody', 'x', 'once')).message, /not in the last five minutes/);
	assert.equal(desk.ask(fix('...', 'x')).did, 'nothing');
});

test('a fix of words that an earlier entry already changes is refused, since it would never act', async t => {
	const replaceFile = scratchFile('list.txt', 'eyes = ice\n');
	const desk = openDesk(t, {replaceFile, corrections: await loadCorrections(replaceFile, () => {})});
	desk.speak('The smell.');
	desk.ask(fix('ship', 'sheep'));
	desk.ask(fix('um', ''));
	for (const [heard, written, pattern] of [
		['ship', 'boat', /Nothing was fixed.*already written as "sheep"/],
		['Ship', '', /already written as "Sheep"/],
		['the ship', 'a boat', /already written as "the sheep"/],
		['eyes', 'ears', /already written as "ice".*--replace/],
		['um', 'hum', /already deleted/],
	]) {
		const {did, message} = desk.ask(fix(heard, written));
		assert.deepEqual([did, pattern.test(message)], ['nothing', true], message);
	}

	assert.equal(desk.ask(fix('ship', 'sheep', 'saved')).isSaved, true);
	desk.corrections.fromFile = (await loadCorrections(scratchFile('list.txt', 'smell = odour'), () => {})).fromFile;
	assert.match(desk.ask(fix('smell', 'reek')).caveat, /will not act on new speech/);
	assert.deepEqual(desk.texts(), ['The reek.']);
});

test('stacked fixes of several words are undone in what was heard since, or the undo says where not', t => {
	const desk = openDesk(t);
	desk.ask(fix('red', 'dark red'));
	desk.ask(fix('dark red', 'deep red'));
	desk.speak('So red, red.');
	assert.deepEqual([desk.ask(undo).count, desk.ask(undo).count, desk.texts()], [2, 2, ['So red, red.']]);
	desk.ask(fix('blue', 'green'));
	desk.speak('blue');
	const [{id}] = desk.session.transcript.passages.at(-1).finals[0].words;
	desk.session.send({type: 'revise', stream: 'main', replaces: [id], text: 'grey'});
	assert.match(desk.ask(undo).caveat, /In 1 place the words could not be put back/);
});

test('a deletion says where the words are still on show', t => {
	const desk = openDesk(t);
	desk.speak('A secret and a secret.');
	assert.match(desk.ask(fix('secret', '', 'once')).caveat, /still in 1 place/);
	assert.equal(desk.ask(fix('secret', '', 'once')).caveat, undefined);
	desk.ask({type: 'say', text: 'The password is hunter2.'});
	assert.match(desk.ask(fix('hunter2', '', 'once')).message, /does not change your own messages/);
	assert.match(desk.ask(fix('hunter2', '')).caveat, /does not change your own messages/);
});

test('any fixes, undone in turn, give back the words as they were, on the screens too', () => {
	const word = fc.constantFrom('a', 'b', 'c,', 'D', 'e.');
	const phrase = length => fc.array(word, length).map(words => words.join(' '));
	const fixes = fc.array(fc.tuple(phrase({minLength: 1, maxLength: 2}), phrase({maxLength: 3})), {maxLength: 4});
	const property = fc.property(phrase({minLength: 1, maxLength: 12}), fixes, (text, pairs) => {
		const desk = openDesk();
		desk.speak(`So ${text}`);
		const before = structuredClone(desk.session.transcript.wordsSince('main', 0));
		for (const pair of pairs) desk.ask(fix(...pair));
		assert.equal(desk.shown().join(' '), desk.texts()[0]);
		pairs.forEach(() => desk.ask(undo));
		assert.deepEqual(desk.session.transcript.wordsSince('main', 0), before);
		assert.equal(desk.shown().join(' '), `So ${text}`);
	});
	fc.assert(property, {seed: 23, numRuns: 400});
});

test('a blank holds through a fix and its undo, and keeps what was said before it for scrolling back', t => {
	const desk = openDesk(t);
	desk.hear('Before');
	desk.ask({type: 'blank', text: 'Back soon'});
	desk.hear('secret');
	desk.ask(fix('before', 'Earlier'));
	assert.deepEqual(desk.shown(), ['Back soon']);
	desk.ask({type: 'unblank'});
	desk.pass(1);
	desk.speak('after.');
	desk.ask(fix('secret', 'hidden'));
	desk.ask(fix('hidden', ''));
	desk.ask(undo);
	desk.ask(undo);
	assert.deepEqual(desk.shown(), ['Earlier', 'Back soon', 'after.']);
	assert.deepEqual(
		desk.view.lines.map(({text}) => text),
		['after.'],
	);
	assert.deepEqual(desk.texts(), ['Earlier', 'Back soon', 'secret after.']);
});

const utf16 = text => Buffer.from(`\uFEFF${text}`, 'utf16le');

for (const [kind, content] of Object.entries({
	'with no last line break': 'darn',
	'from a spreadsheet': 'note;written;heard\r\nx;****;darn\r\n',
	'in UTF-16': utf16('darn\t****\r\n'),
	'in Windows-1252': Buffer.from('darn = ****\nété = Été\n', 'latin1'),
})) {
	test(`a fix is saved to a list ${kind}, holds at the next start, and is taken out by an undo`, async t => {
		const replaceFile = scratchFile('list.txt', content);
		const desk = openDesk(t, {replaceFile});
		assert.equal(desk.ask(fix('see sharp', 'C#, Zoé; "x"', 'saved')).isSaved, true);
		assert.equal((await loadCorrections(replaceFile, () => {})).rewritten('darn see sharp'), '**** C#, Zoé; "x"');
		desk.ask(undo);
		assert.deepEqual(fs.readFileSync(replaceFile), Buffer.from(content));
	});
}

test('a fix that cannot be saved, or that another line would undo, says so', t => {
	const replaceFile = scratchFile('list.txt', 'oak a four = Okafur\n');
	const desk = openDesk(t, {replaceFile});
	assert.match(
		desk.ask(fix('oak a four', 'Okafor', 'saved')).caveat,
		/not saved to \S+ "oak a four" already has another/,
	);
	assert.match(desk.ask(fix('Okafur', 'Okafor', 'saved')).caveat, /still writes "Okafur"/);
	assert.match(openDesk(t).ask(fix('a', 'b', 'saved')).message, /--replace FILE/);
});

test('lists are read again when saved, and a broken save keeps the old one', async t => {
	const clock = new VirtualClock();
	const [list, terms] = [scratchFile('list.txt', 'a = one'), scratchFile('terms.txt', 'Okafor')];
	const desk = openDesk(t, {
		clock,
		corrections: await loadCorrections(list, () => {}),
		settings: {vocabulary: ['Okafor']},
	});
	watchReplacements(desk.session, list, desk.corrections);
	watchVocabulary(desk.session, terms);
	async function save(file, text) {
		// As many editors do it.
		fs.writeFileSync(`${file}~`, text);
		fs.renameSync(`${file}~`, file);
		await clock.run(clock.sleep(1000));
		return desk.events.findLast(({type}) => type === 'notice');
	}

	for (const [text, code] of [
		['a = two', 'word_list'],
		['a = "three', 'word_list_kept'],
		['', 'word_list_kept'],
	]) {
		assert.equal((await save(list, text)).code, code);
		desk.speak('a');
	}

	assert.deepEqual(desk.texts(), ['two', 'two', 'two']);
	await save(terms, 'Okafor\nNguyen');
	assert.match((await save(terms, '\0\0\0x')).message, /old list stays/);
	assert.deepEqual(desk.session.settings.vocabulary, ['Okafor', 'Nguyen']);
});

test('a name goes back through the screens and a late console, and on to stdout; a message is marked', t => {
	const desk = openDesk(t, {inputs: ['Host', 'Room']});
	const history = new History(desk.session);
	let stdout = '';
	desk.session.subscribe(createFormatter('text', text => (stdout += text)).event);
	const rename = (from, to) => desk.ask({type: 'rename', from, to});
	desk.speak('One.', {speaker: 'S1'});
	desk.speak('Two.', {stream: 'Room', speaker: 'S1'});
	assert.match(rename('s1', 'Amara').message, /several inputs.*Host S1, Room S1/);
	assert.match(rename('Room', 'host').message, /Another input/);
	assert.match(rename('S7', 'x').message, /Choose from: Host, Room, Host S1/);
	rename('host s1', 'Amara');
	rename('Room', 'Floor');
	desk.ask({type: 'say', text: 'Lunch\u001B[2J\nis at one.'});
	desk.speak('Three.', {speaker: 'S1'});
	assert.deepEqual(desk.shown(), ['Host Amara: One.', 'Floor S1: Two.', 'Lunch is at one.', 'Host Amara: Three.']);
	assert.match(stdout, /\n\[Operator] Lunch is at one.\nHost Amara: Three.\n$/);
	const late = new Transcript();
	history.subscribe(event => late.take(event));
	assert.deepEqual(
		late.passages.map(({finals, message}) => message?.text ?? late.names.labelOf(finals[0])),
		['Host Amara', 'Floor S1', 'Lunch is at one.', 'Host Amara'],
	);
});

test('each language is translated, and a corrected sentence alone is translated again', async t => {
	const {url, requests} = await startTranslator(t);
	const desk = openDesk(t, {settings: {translate: 'French, es'}});
	const translation = startTranslation(desk.session, {url});
	desk.speak('Hello all. Meet oak a four. Um.');
	await until(() => desk.shown('fr').length === 3 && desk.shown('es').length === 3);
	desk.ask(fix('oak a four', 'Okafor'));
	desk.ask(fix('um', ''));
	// This one is corrected while the translator has it.
	desk.speak('Thanks, win.');
	desk.ask(fix('win', 'Nguyen', 'once'));
	await translation.close();
	for (const language of ['fr', 'es'])
		assert.deepEqual(desk.shown(language), ['HELLO ALL.', 'MEET OKAFOR.', 'THANKS, NGUYEN.']);
	assert.equal(requests.filter(({body}) => body.messages[1].content === 'Hello all.').length, 2);
	assert.throws(() => openDesk(t, {settings: {translate: 'fr,es,de,it,nl,pt'}}), /up to 5/);
});

test('deleted words leave a translation even if the translator is away, and speech after a blank is translated', async t => {
	let isAway = false;
	const {url} = await startEndpoint(t, ({body}) => (isAway ? [500] : [200, {choices: [{message: body.messages[1]}]}]));
	const desk = openDesk(t, {settings: {translate: 'fr'}});
	const translation = startTranslation(desk.session, {url});
	desk.speak('It is private, really.');
	await until(() => desk.shown('fr').length === 1);
	desk.ask({type: 'blank'});
	desk.hear('Hidden');
	desk.ask({type: 'unblank'});
	desk.pass(1);
	desk.speak('and then shown.');
	await until(() => desk.shown('fr').length === 2);
	isAway = true;
	desk.ask(fix('private', '', 'once'));
	await translation.close();
	assert.deepEqual(desk.shown('fr'), ['and then shown.']);
});

test('a sentence that is fixed while the translator is away is translated again on its return', async t => {
	let isAway = false;
	const {url} = await startEndpoint(t, ({body}) => (isAway ? [500] : [200, {choices: [{message: body.messages[1]}]}]));
	const desk = openDesk(t, {settings: {translate: 'fr'}});
	const translation = startTranslation(desk.session, {url});
	desk.speak('It was foolish.');
	await until(() => desk.shown('fr').length === 1);
	isAway = true;
	desk.ask(fix('foolish', 'wise'));
	await until(() => desk.events.some(({code}) => code === 'translation_failed'));
	isAway = false;
	desk.speak('Next.');
	await translation.close();
	assert.deepEqual(desk.shown('fr'), ['It was wise.', 'Next.']);
});

test('a translation is masked, but takes no entry that was meant for the spoken language', async t => {
	const content = 'Es geht um das Gift, Mist.';
	const {url} = await startEndpoint(t, () => [200, {choices: [{message: {content}}]}]);
	const corrections = await loadCorrections(scratchFile('list.txt', 'um =\ngift = GIF\nmist'), () => {});
	const desk = openDesk(t, {corrections, settings: {translate: 'de'}});
	const outputs = await startOutputs(desk.session, {translation: {url}}, corrections, () => {});
	desk.speak('It is about the poison.');
	await outputs[0].close();
	assert.deepEqual(desk.shown('de'), ['Es geht um das Gift, ****.']);
	// A vendor translates what it heard, so there a name still needs correcting.
	assert.equal(corrections.rewritten(content), 'Es geht um das GIF, ****.');
});

test('one language that fails is named once, to its own readers too, and is back only when it works', async t => {
	let isFrenchDown = true;
	const {url} = await startEndpoint(t, ({body}) =>
		isFrenchDown && /French/.test(body.messages[0].content) ? [500] : [200, {choices: [{message: body.messages[1]}]}],
	);
	const desk = openDesk(t, {settings: {translate: 'fr,es'}});
	desk.session.publish({type: 'status', state: 'listening', provider: 'local'});
	const translation = startTranslation(desk.session, {url});
	for (const count of [1, 2]) {
		desk.speak('Hello.');
		await until(() => desk.shown('es').length === count);
	}

	await until(() => desk.events.some(({code}) => code === 'translation_failed'));
	const troubles = () => [undefined, 'fr', 'es'].map(language => desk.view.troubleIn(language)?.kind);
	assert.deepEqual(troubles(), [undefined, 'no_translation', undefined]);
	isFrenchDown = false;
	desk.speak('Again.');
	await translation.close();
	assert.deepEqual(troubles(), [undefined, undefined, undefined]);
	assert.deepEqual(
		desk.events.filter(({type}) => type === 'notice').map(({code, message}) => [code, /\bfr\b/.test(message)]),
		[
			['translation_failed', true],
			['translation_back', true],
		],
	);
});

test('a saved fix follows its line in the file, and an undo puts back what that line has replaced', async t => {
	const clock = new VirtualClock();
	const replaceFile = scratchFile('list.txt', 'solicitor = doctor\n');
	const desk = openDesk(t, {clock, replaceFile, corrections: await loadCorrections(replaceFile, () => {})});
	watchReplacements(desk.session, replaceFile, desk.corrections);
	const reread = () => clock.run(clock.sleep(1000));
	desk.ask(fix('lawyer', 'doctor', 'saved'));
	await reread();
	desk.speak('lawyer solicitor');
	desk.ask(undo);
	await reread();
	desk.ask(fix('judge', 'nurse', 'saved'));
	fs.writeFileSync(replaceFile, 'a = b\n');
	await reread();
	desk.speak('judge');
	assert.deepEqual(desk.texts(), ['lawyer doctor', 'judge']);
	assert.equal(desk.ask(undo).caveat, undefined);
});
