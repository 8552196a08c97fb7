import assert from 'node:assert/strict';
import {test} from 'node:test';
import {startTranslation} from '../../dist/integrations/translation.js';
import {Translator} from '../../dist/integrations/translator.js';
import {LaneSettings} from '../../dist/session/lane-settings.js';
import {Session} from '../../dist/session/session.js';
import {livecap, scratchFile} from '../support/cli.js';
import {utterance} from '../support/events.js';
import {startEndpoint, startTranslator} from '../support/http.js';
import {useScriptedModel} from '../support/scripted-model.js';
import {assertWords, heardIn, ofType, say, textOfPhrases, wav} from '../support/speech.js';

useScriptedModel();

const speech = scratchFile('speech.wav', wav(say([0, 9])));
const translate = (url, flags, options) =>
	livecap([speech, '--translate', 'FR', '--translate-url', url, '--format', 'jsonl', ...flags], options);

test('each sentence is translated, tied to its utterance, and can be exported', async t => {
	const {url, requests} = await startTranslator(t);
	const run = await translate(url, ['--translate-model', 'tiny', '--save'], {env: {LIVECAP_TRANSLATE_API_KEY: 'key'}});
	const expected = ofType(run.events, 'end_of_utterance').map(({utterance, text}) => [
		utterance,
		'fr',
		text.toUpperCase(),
	]);
	assert.deepEqual(
		ofType(run.events, 'translation').map(({utterance, language, text}) => [utterance, language, text]),
		expected,
	);
	assert.deepEqual(
		[requests.length, requests[0].url, requests[0].body.model, requests[0].headers.authorization],
		[2, '/v1/chat/completions', 'tiny', 'Bearer key'],
	);
	assert.match(requests[0].body.messages[0].content, /French/);
	const {stdout, stderr} = await livecap(['export', '--translation'], {home: run.home});
	assert.deepEqual([stdout, stderr], [expected.map(([, , text]) => `${text}\n`).join(''), '']);
});

for (const [name, answer, flags] of [
	['fails', () => [500, {}], []],
	['talks nonsense', () => [200, []], []],
	['hangs', () => {}, ['--speed', '4']],
]) {
	test(`a translator that ${name} gets one warning, and the captions go on`, async t => {
		const run = await translate((await startEndpoint(t, answer)).url, flags);
		assertWords(heardIn(run.events), textOfPhrases([0, 9]));
		assert.deepEqual([run.code, ofType(run.events, 'notice').map(({level}) => level)], [0, ['warning']]);
	});
}

test('a busy translator is asked again, with thinking off, and a missing model names its cure', async t => {
	const answers = [
		[429, {}],
		[200, {choices: [{message: {content: 'Oui'}}]}],
		[404, {error: {message: 'model "qwen3" not found, try pulling it first'}}],
	];
	const {url, requests} = await startEndpoint(t, () => answers.shift());
	const translate = () => new Translator({url, model: 'qwen3'}).translate('Yes', 'fr', new AbortController().signal);
	assert.deepEqual([await translate(), requests[1].body.reasoning_effort], ['Oui', 'none']);
	await assert.rejects(translate(), /ollama pull qwen3/);
});

test('one failed sentence does not cost a recording the rest of its translation', async t => {
	const session = new Session({lanes: LaneSettings.from({translate: 'fr'}), timing: 'batch'});
	const events = [];
	session.subscribe(event => events.push(event));
	let count = 0;
	const {url} = await startEndpoint(t, () =>
		count++ === 0 ? [500, {}] : [200, {choices: [{message: {content: 'Oui'}}]}],
	);
	const {close} = startTranslation(session, {url});
	for (const index of [0, 1, 2])
		for (const event of utterance('Yes.', index, index + 1, {utterance: index})) session.publish(event);
	await close();
	assert.equal(ofType(events, 'translation').length, 2);
});
