// Speaker labels, with voiceprints that are made up.
import assert from 'node:assert/strict';
import {test} from 'node:test';
import {resolveSettings} from '../../dist/providers/resolve.js';
import {snippetOf} from '../../dist/settings/snippets.js';
import {Labeller} from '../../dist/speakers/labeller.js';
import {startAssemblyai} from '../support/assemblyai-stand-in.js';
import {assertRefused, livecap} from '../support/cli.js';
import {assertPromisesKept} from '../support/promises.js';
import {useScriptedModel} from '../support/scripted-model.js';
import {scriptedHost, voice} from '../support/scripted-stage-models.js';
import {listening, openSession, transcribe} from '../support/session.js';
import {simulateTime} from '../support/simulated-time.js';
import {assertWords, heardIn, ofType, say, textOfPhrases} from '../support/speech.js';
import {startSpeechmatics} from '../support/speechmatics-stand-in.js';

useScriptedModel();

const [first, second, third] = [0, 1, 2].map(index => voice({[index]: 1}));

/** The label of each turn's word, as first shown. A turn is a print, or has `print` with `seconds` or `isWordless`. */
function labelsOf(turns, rule = {}) {
	const labeller = new Labeller(() => ({voices: [], ...rule}));
	return turns
		.flatMap((turn, stretch) => {
			const {print = turn, seconds = 2, isWordless} = turn;
			const span = {start: 5 * stretch, end: 5 * stretch + seconds};
			labeller.expect({...span, stretch, addedSeconds: seconds})(print);
			if (isWordless) return [];
			labeller.noteFinal([span, span]);
			labeller.learn();
			return labeller.labelOf(span);
		})
		.join(' ');
}

test('a new voice gets the next label, within the cap and by the sensitivity', () => {
	const near = voice({0: 0.35, 1: 0.94});
	assert.equal(labelsOf([first, second, first, third, second]), 'S1 S2 S1 S3 S2');
	assert.equal(labelsOf([first, second, voice({1: 0.1, 2: 1}), first], {maxSpeakers: 2}), 'S1 S2 S2 S1');
	const slip = {print: voice({7: 1}), seconds: 1};
	assert.match(
		labelsOf([first, first, slip, ...Array(3).fill(voice({0: 0.1, 1: 1}))], {maxSpeakers: 2}),
		/^S1 S1 S2 S\d S2 S2$/,
	);
	assert.deepEqual(
		[0.5, 0.9].map(speakerSensitivity => labelsOf([first, near], {speakerSensitivity})),
		['S1 S1', 'S1 S2'],
	);
});

test('a sound with no words, or a brief word, makes no speaker', () => {
	assert.equal(labelsOf([first, {print: third, isWordless: true}, {print: third, seconds: 0.4}, second]), 'S1 S1 S2');
});

test('a voice that is only somewhat like a known one is parted from it, and two halves of one voice are joined', () => {
	const like = voice({0: 0.38, 1: 0.92});
	assert.equal(labelsOf([first, first, first, like, like, first, like]), 'S1 S1 S1 S1 S2 S1 S2');
	const usual = [voice({0: 1, 1: 0.6}), voice({0: 0.6, 1: 1})];
	assert.match(labelsOf([first, second, ...usual, ...usual, ...usual, first, second]), /^S1 S2 .* (S\d) \1$/);
});

test('a learnt voice is named from its first word, and a stranger never is for being nearest', () => {
	const voices = [{name: 'Amara', print: first}];
	const amara = voice({0: 0.7, 5: 0.7});
	assert.equal(labelsOf([{print: amara, seconds: 0.5}, amara, second, amara], {voices}), 'Amara Amara S1 Amara');
	assert.equal(labelsOf([voice({0: 0.4, 1: 0.9})], {voices}), 'S1');
	assert.equal(labelsOf([amara, {print: second, seconds: 0.5}], {voices}), 'Amara S?');
	assert.equal(labelsOf([amara, second], {voices, maxSpeakers: 1}), 'Amara S?');
});

const runsOf = finals =>
	finals.map(({speaker}) => speaker).filter((label, index, all) => index === 0 || label !== all[index - 1]);
const revisedFinals = ({transcript}) => transcript.passages.flatMap(({finals}) => finals);

test('a final that two people spoke is parted between them', async t => {
	const models = scriptedHost(t, 'campplus', (_, count) => (count < 2 ? first : second));
	const events = await transcribe(t, say([0, 1], 0.4), {speakers: true, maxDelaySeconds: 20}, {models});
	assertPromisesKept(events);
	assert.deepEqual(
		ofType(events, 'final').map(({speaker, text, utterance}) => [speaker, text, utterance]),
		[
			['S1', textOfPhrases([0]), 0],
			['S2', textOfPhrases([1]), 0],
		],
	);
});

test('no final waits for a slow model: its label comes as a revision', async t => {
	const time = simulateTime(t);
	const timesOf = events => ofType(events, 'final').flatMap(({at, words}) => words.map(({text}) => [text, at]));
	const samples = say([0, 1], 2.5);
	const plain = await transcribe(t, samples, {}, {timing: 'live'});
	const models = scriptedHost(t, 'campplus', (_, count) => time.sleep(1500).then(() => (count < 2 ? first : second)));
	const {session, feed, finish} = openSession(t, {speakers: true}, {models, timing: 'live'});
	await feed(samples);
	const events = await finish();
	assert.deepEqual(timesOf(events), timesOf(plain));
	assert.ok(ofType(events, 'revision').every(({cause}) => cause === 'speaker'));
	assert.notDeepEqual(runsOf(ofType(events, 'final')), ['S1', 'S2']);
	assert.deepEqual(runsOf(revisedFinals(session)), ['S1', 'S2']);
});

test('labels hold through a pause and a change of provider, and the vendor is not asked for its own', async t => {
	const time = simulateTime(t);
	const server = await startSpeechmatics(t);
	let speaking = first;
	const models = scriptedHost(t, 'campplus', () => speaking);
	const {session, stream, feed, sees, finish} = openSession(t, {speakers: true}, {models, timing: 'live'});
	await feed(say([0], 2));
	session.update({provider: 'speechmatics', url: server.url});
	speaking = second;
	await feed(say([1], 2));
	await sees(listening('speechmatics'));
	stream.setPaused(true);
	await time.sleep(500);
	stream.setPaused(false);
	speaking = first;
	await feed(say([0], 2));
	await finish();
	assert.deepEqual(runsOf(revisedFinals(session)), ['S1', 'S2', 'S1']);
	const configs = server.sessions.map(({received}) => received[0].transcription_config);
	assert.deepEqual(
		configs.map(({diarization}) => diarization),
		[undefined, undefined],
	);
});

test('with no model, captions go on unlabelled, and one notice says what to pull', async t => {
	const events = await transcribe(t, say([0, 1, 9, 10]), {speakers: true});
	assertWords(heardIn(events), textOfPhrases([0, 1, 9, 10]));
	assert.deepEqual(runsOf(ofType(events, 'final')), [undefined]);
	assert.match(
		ofType(events, 'notice')
			.map(({message}) => message)
			.join('\n'),
		/^[^\n]*models pull campplus$/,
	);
});

test('AssemblyAI’s late corrections become revisions of the words that they change', async t => {
	simulateTime(t);
	const server = await startAssemblyai(t);
	const {session, feed, finish} = openSession(t, {provider: 'assemblyai', url: server.url, speakers: true});
	await feed(say([0, 1, 9], 4));
	const events = await finish();
	const [before, after] = [ofType(events, 'final'), revisedFinals(session)].map(finals =>
		[0, 1, 2].map(number => runsOf(finals.filter(({utterance}) => utterance === number)).join('')),
	);
	assert.deepEqual(
		[before, after],
		[
			['AB', 'B', 'A'],
			['C', 'B', 'AC'],
		],
	);
	assert.deepEqual(
		ofType(events, 'revision').map(({speaker}) => speaker),
		['C', 'C'],
	);
});

test('--speakers takes local after an equals sign, and an export says that no vendor has it', async () => {
	const speakersAfter = async (...words) =>
		ofType((await livecap(['-', '--format', 'jsonl', ...words])).events, 'settings')[0].settings.speakers;
	const given = [['--speakers=LOCAL'], ['--speakers=local', '--speakers'], ['--speakers=local', '--no-speakers']];
	assert.deepEqual(await Promise.all(given.map(words => speakersAfter(...words))), ['local', true, false]);
	assertRefused(await livecap(['--speakers', 'local']), 2, /--speakers=local/);
	const settings = resolveSettings({provider: 'assemblyai', speakers: 'local'});
	assert.match(snippetOf('livecap', settings).text, / --speakers=local/);
	assert.doesNotMatch(snippetOf('assemblyai', settings).text, /speaker/);
	assert.ok(snippetOf('assemblyai', settings).caveats.includes('labels'));
});
