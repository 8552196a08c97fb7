import assert from 'node:assert/strict';
import {test} from 'node:test';
import {CaptionView} from '../../dist/outputs/captions/view.js';
import {cautionsOf} from '../../dist/providers/catalog.js';
import {fitsOf, resolveSettings} from '../../dist/providers/resolve.js';
import {LaneSettings} from '../../dist/session/lane-settings.js';
import {Session} from '../../dist/session/session.js';
import {replacementStage} from '../../dist/session/stages/replacements.js';
import {Corrections} from '../../dist/text/corrections.js';
import {parseReplacements} from '../../dist/text/word-lists.js';
import {ofType} from '../support/speech.js';

const whisper = language => resolveSettings({model: 'whisper-base', language});

test('a list of languages is read as people type it', () => {
	for (const typed of ['fr,en', ' FR, en-GB ', 'French+English', 'français;anglais', 'fr/en/fr,'])
		assert.equal(whisper(typed).language, 'fr,en', typed);
	assert.deepEqual(
		['fr,', 'fr,FR', 'AUTO'].map(typed => whisper(typed).language),
		['fr', 'fr', 'auto'],
	);
	for (const typed of ['fr,klingon', 'fr,auto']) assert.throws(() => whisper(typed), /No provider has the language/);
});

test('a model that cannot choose among languages refuses a list, or says what it does with an earlier one', () => {
	for (const provider of ['local', 'speechmatics', 'assemblyai'])
		assert.throws(() => resolveSettings({provider, language: 'fr,en'}), /cannot choose among languages.*whisper-/);
	for (const [changes, language] of [
		[{provider: 'speechmatics'}, 'fr'],
		[{provider: 'assemblyai'}, 'auto'],
		[{model: 'moonshine-tiny'}, 'en'],
	]) {
		const settings = resolveSettings(changes, whisper('fr,en'));
		assert.deepEqual([settings.language, fitsOf(settings).map(({key}) => key)], [language, ['language']]);
		assert.equal(resolveSettings({provider: 'local', model: 'whisper-base'}, settings).language, 'fr,en');
	}
});

test('a final’s language stays with its words, through a replacement that holds some back, to the captions', async () => {
	const word = (text, start) => ({text, start, end: start + 1});
	const session = new Session({
		lanes: LaneSettings.from({model: 'whisper-base', language: 'fr,en'}),
		timing: 'batch',
		stages: [replacementStage(new Corrections(parseReplacements('tous. hello = never', 'list')))],
		createProvider: async (_, {emit}) => ({
			start: async () => {},
			abort() {},
			async drain() {
				emit({type: 'final', words: [word('Bonjour', 0), word('tous.', 1)], language: 'fr'});
				emit({type: 'final', words: [word('Hello', 2)], language: 'en'});
			},
		}),
	});
	const [events, view] = [[], new CaptionView(session)];
	session.subscribe(event => events.push(event));
	await session.addStream('main').play({name: 'nothing', kind: 'recording', read: () => []});
	const told = list => list.map(({text, language}) => `${language}: ${text}`);
	assert.deepEqual(told(ofType(events, 'final')), ['fr: Bonjour', 'fr: tous.', 'en: Hello']);
	assert.deepEqual(told(view.lines), ['fr: Bonjour tous.', 'en: Hello']);
});

test('French on a Whisper that is too weak for it gets a warning, and English does not', () => {
	const codes = language => cautionsOf(whisper(language)).map(({code}) => code);
	assert.deepEqual(['fr', 'en,fr', 'en'].map(codes), [['weak_model'], ['weak_model'], []]);
});

test('a model for one other language takes it with no --language, and says so if English was asked for', () => {
	const plain = resolveSettings({model: 'kroko-fr'});
	assert.deepEqual([plain.language, fitsOf(plain)], ['fr', []]);
	const [{notice}] = fitsOf(resolveSettings({model: 'kroko-fr'}, resolveSettings({language: 'en'})));
	assert.match(notice.message, /^Transcribing in French, not "en".*Use --provider local --model moonshine-tiny/);
});
