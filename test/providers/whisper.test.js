import assert from 'node:assert/strict';
import fs from 'node:fs';
import {describe, test} from 'node:test';
import {Decoder} from '../../dist/providers/local/decoder.js';
import {textOf} from '../../dist/text/words.js';
import {scratch} from '../support/cli.js';
import {decoded} from '../support/media.js';
import {needs, sharedPath} from '../support/needs.js';
import {assertPromisesKept} from '../support/promises.js';
import {assertFewWrong, hear, models, shifted} from '../support/real-model.js';
import {useModelsIn} from '../support/scripted-stage-models.js';
import {listening, openSession} from '../support/session.js';
import {concat, heardIn, ofType, phrases, rate, say, silence, wordsIn} from '../support/speech.js';
import {expandEmbedding, flattenAttention, rename, whisperFolder} from '../support/whisper-exports.js';

async function clip(folder, matches) {
	const lines = fs
		.readFileSync(sharedPath(`speech/${folder}/manifest.jsonl`), 'utf8')
		.trim()
		.split('\n');
	const entry = lines.map(line => JSON.parse(line)).find(({audio}) => audio.includes(matches));
	return {...entry, samples: (await decoded(sharedPath(`speech/${folder}/${entry.audio}`))).samples};
}

const apart = clips => concat(...clips.flatMap(({samples}) => [samples, silence(1.5)]));
const warningsIn = events => ofType(events, 'notice').filter(({level}) => level === 'warning');

describe('Whisper', needs('shared'), () => {
	process.env.LIVECAP_HOME = scratch();
	// Every test but the last few runs on a model with the names and the embedding of another export.
	let folder;
	const whisper = () => ({
		model: (folder ??= whisperFolder({
			encoder: rename,
			decoder(graph) {
				expandEmbedding(graph);
				rename(graph);
			},
		})),
		threads: 1,
	});

	test('runs on livecap’s own loop whatever its nodes are called, and reads human speech', async t => {
		const read = await clip('read', '3729-6852-0037');
		const events = await hear(t, read.samples, whisper());
		assert.deepEqual(warningsIn(events), []);
		assertFewWrong(t, heardIn(events), read.text, 0.25);
		const finals = ofType(events, 'final');
		assert.ok(finals.every(({language, words}) => !language && words.every(({confidence}) => confidence > 0)));
	});

	test('keeps the provider contract', async t => {
		const {feed, finish, sees, stream, events} = openSession(t, whisper(), {timing: 'stepped', models});
		await sees(listening('local'));
		await feed(concat(silence(1), say([0], 1.5), say([2], 0.4)));
		stream.main.forceEnd();
		await sees(({reason}) => reason === 'forced');
		stream.main.forceEnd();
		await feed(concat(silence(2), phrases[1].samples));
		assertPromisesKept(await finish());
		const ends = ofType(events, 'end_of_utterance');
		assert.deepEqual(
			ends.map(({reason}) => reason),
			['silence', 'forced', 'end_of_stream'],
		);
		assert.ok(Math.abs(ends[0].end - 1 - phrases[0].samples.length / rate) < 0.35, `ended at ${ends[0].end}`);
		assert.equal(events.find(({type, text}) => text && ['partial', 'final'].includes(type)).type, 'partial');
		assertFewWrong(t, heardIn(events), [0, 2, 1].map(index => phrases[index].text).join(' '), 0.2);
		assert.equal(wordsIn(heardIn(events)).at(-1), wordsIn(phrases[1].text).at(-1));
	});

	test('takes a draft and a prefix, and gives word times and the chance of a sentence end', async t => {
		const decoder = new Decoder({...whisper(), language: 'en'}, models);
		t.after(() => decoder.release());
		const samples = shifted(silence(0.2), say([0, 1], 0.05));
		const request = {samples, speech: [{start: 0, end: samples.length / rate}], prefix: [], draft: []};
		const {words, sentenceEndProbability} = await decoder.read(request, true);
		const read = async more => wordsIn(textOf((await decoder.read({...request, ...more}, true)).words));
		assert.deepEqual(await read({draft: [...words.slice(0, 3), ...words.toReversed()]}), wordsIn(textOf(words)));
		assert.deepEqual(await read({prefix: words.slice(0, 4)}), wordsIn(textOf(words.slice(4))));
		const second = words.at(-phrases[1].text.split(' ').length);
		assert.ok(Math.abs(second.start - 0.2 - say([0], 0.05).length / rate) < 0.2, `at ${second.start}`);
		assert.ok(sentenceEndProbability > 0.2);
	});

	test('gives each utterance of a French and English recording its language', async t => {
		const french = await Promise.all(['fr_18220520', 'fr_19741190'].map(name => clip('voices', name)));
		const samples = apart([french[0], phrases[1], french[1], phrases[0]]);
		const events = await hear(t, samples, {...whisper(), language: 'fr,en'});
		const languages = ofType(events, 'final').map(({language}) => language);
		assert.deepEqual(
			languages.filter((language, index) => language !== languages[index - 1]),
			['fr', 'en', 'fr', 'en'],
		);
		const textIn = code => textOf(ofType(events, 'final').filter(({language}) => language === code));
		assertFewWrong(t, textIn('fr'), textOf(french), 0.7);
		assertFewWrong(t, textIn('en'), textOf([phrases[1], phrases[0]]), 0.25);
	});

	test('warns once when French is taken for English', async t => {
		const french = await Promise.all(['002', '004', '008'].map(name => clip('french', name)));
		const [warning, ...rest] = warningsIn(await hear(t, apart(french), whisper()));
		assert.deepEqual([warning.code, rest], ['wrong_language', []]);
		assert.match(warning.message, /French.*--language fr\b/);
	});

	test('warns of French that ends too soon for the usual warning, and of its own weakness once it finds French', async t => {
		const {samples} = await clip('french', '002');
		const codesWith = async changes =>
			warningsIn(await hear(t, samples.subarray(0, 7 * rate), {...whisper(), ...changes}));
		assert.deepEqual(
			(await codesWith({})).map(({code}) => code),
			['wrong_language'],
		);
		useModelsIn(t, sharedPath('models'));
		const events = await hear(t, samples, {model: 'whisper-base', language: 'auto'});
		assert.equal(events.filter(({code}) => code === 'weak_model').length, 1);
	});

	test('finds Chinese and Greek by itself, and writes them in whole words and letters', async t => {
		const clips = await Promise.all(['19705465', '20813133'].map(name => clip('voices', name)));
		const finals = ofType(await hear(t, apart(clips), {...whisper(), language: 'auto'}), 'final');
		const [chinese, greek] = ['zh', 'el'].map(code => finals.filter(({language}) => language === code));
		assert.match(textOf(chinese), /^[\p{Script=Han}\p{P}]{15,}$/u);
		assert.ok(chinese.flatMap(({words}) => words).length > 5);
		assert.match(textOf(greek), /^[\p{Script=Greek}\p{P} ]{35,}$/u);
	});

	test('hears no words in noise', async t => {
		const noises = await Promise.all(['baby', 'sneeze-4', 'dog'].map(name => clip('noise', name)));
		assert.equal(heardIn(await hear(t, apart(noises), whisper())), '');
	});

	test('a decoder that the edits would change runs on sherpa-onnx, with a notice', async t => {
		const model = whisperFolder({encoder() {}, decoder: flattenAttention});
		const decoder = new Decoder({model, language: 'en', threads: 1}, models);
		t.after(() => decoder.release());
		const {abilities, caution} = await decoder.load();
		assert.deepEqual([abilities.forcesPrefix, caution.code], [false, 'plain_recogniser']);
		assert.match(caution.message, /decoder gives other answers/);
	});

	test('on sherpa-onnx, a list of languages is still chosen from', async t => {
		process.env.LIVECAP_LOOP = 'sherpa';
		t.after(() => delete process.env.LIVECAP_LOOP);
		const samples = apart([await clip('voices', 'fr_18220520'), phrases[0]]);
		const finals = ofType(await hear(t, samples, {...whisper(), language: 'en,fr'}), 'final');
		assert.deepEqual([finals[0].language, finals.at(-1).language], ['fr', 'en']);
		assert.equal(finals[0].words[0].confidence, undefined);
	});
});
