import assert from 'node:assert/strict';
import {execFileSync} from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import {test} from 'node:test';
import {createTranscriber, LivecapError} from 'livecap';
import ts from 'typescript';
import {encodeS16le} from '../../dist/audio/pcm.js';
import {namingOptions} from '../../dist/library/arguments.js';
import {SilenceFiller} from '../../dist/library/silence-filler.js';
import {NoSpeech} from '../../dist/session/no-speech.js';
import {scratch, startNode, until} from '../support/cli.js';
import {needs, projectPath} from '../support/needs.js';
import {assertPromisesKept} from '../support/promises.js';
import {anySpeech, useScriptedModel, useRealModel} from '../support/scripted-model.js';
import {assertWords, concat, heardIn, ofType, phrases, say, silence, textOfPhrases, wav} from '../support/speech.js';
import {VirtualClock} from '../support/virtual-clock.js';
import {micTools, startVirtualMic} from '../support/virtual-mic.js';

useScriptedModel();

function create(t, options) {
	const transcriber = createTranscriber(options);
	t.after(() => transcriber.stop());
	const events = [];
	const read = (async () => {
		for await (const event of transcriber) events.push(event);
	})();
	return {transcriber, events, read};
}

test('several streams share one transcriber, at any rate, and stop completes them', async t => {
	const {transcriber, events, read} = create(t);
	const host = await transcriber.openSamples({sampleRateHz: 16_000, name: 'host'});
	const guest = await transcriber.openSamples({sampleRateHz: 48_000, channels: 2, name: 'guest'});
	const {samples} = phrases[7];
	void host.write(phrases[1].samples);
	void guest.write(
		Int16Array.from({length: 6 * samples.length}, (_, index) => 32_767 * samples[Math.floor(index / 6)]),
	);
	await transcriber.stop();
	await read;
	for (const [name, phrase] of [
		['host', 1],
		['guest', 7],
	]) {
		const own = events.filter(({stream}) => stream === name);
		assertPromisesKept(own);
		assertWords(heardIn(own), textOfPhrases([phrase]));
		assert.equal(ofType(own, 'end_of_utterance')[0].reason, 'end_of_stream');
	}

	await assert.rejects(host.write(samples), /has stopped/);
});

test('a listener that throws or rejects harms no other, and one removed hears no more', async t => {
	const {transcriber, events} = create(t, {silenceTriggerSeconds: 0});
	const heard = [];
	const listener = ({reason}) => heard.push(reason);
	transcriber.on('end_of_utterance', event => (event.reason = assert.fail('broken')));
	transcriber.on('end_of_utterance', () => Promise.reject(new Error('also broken')));
	transcriber.on('end_of_utterance', listener);
	const stream = await transcriber.openSamples({sampleRateHz: 16_000});
	void stream.write(say([0]));
	stream.forceEnd();
	await until(() => heard.length > 0);
	transcriber.off('end_of_utterance', listener);
	transcriber.update({silenceTriggerSeconds: 0.5});
	await stream.write(say([1]));
	await stream.stop();
	await until(() => ofType(events, 'notice').length === 4);
	assert.deepEqual(
		[heard, ofType(events, 'end_of_utterance').map(({reason}) => reason)],
		[['forced'], ['forced', 'silence']],
	);
});

test('a forced update shows the words so far', async t => {
	useRealModel(t);
	const {transcriber, events} = create(t, {maxDelaySeconds: 10});
	const stream = await transcriber.openSamples({sampleRateHz: 16_000});
	await stream.write(phrases[1].samples);
	stream.forceUpdate();
	await until(() => /machine\W*$/.test(ofType(events, 'partial').at(-1)?.text));
	assert.deepEqual(ofType(events, 'final'), []);
});

test('mistakes are errors where they are made', async t => {
	assert.throws(() => createTranscriber({maxDelaySeconds: 0}), LivecapError);
	const {transcriber} = create(t, {provider: 'assemblyai'});
	assert.throws(() => transcriber.on('finals', () => {}), /Choose from: partial, final/);
	await assert.rejects(transcriber.openSamples({sampleRateHz: 16}), /4000 to 384000 Hz/);
	await assert.rejects(transcriber.openSamples({sampleRateHz: 16_000}), /needs an API key/);
});

function startExample(t, index, options) {
	const examples = [...fs.readFileSync(projectPath('docs/library.md'), 'utf8').matchAll(/```js\n(.*?)```/gs)].map(
		([, code]) => code,
	);
	assert.ok(examples.length === 2 && examples[0].trim().split('\n').length <= 10);
	const cwd = scratch();
	fs.mkdirSync(path.join(cwd, 'node_modules'));
	fs.symlinkSync(projectPath('.'), path.join(cwd, 'node_modules/livecap'), 'junction');
	fs.writeFileSync(path.join(cwd, 'example.mjs'), examples[index]);
	return startNode(['example.mjs'], {t, home: cwd, ...options});
}

test('the docs’ microphone example runs, and exits by itself after Ctrl-C', needs(...micTools), async t => {
	const mic = await startVirtualMic(t);
	const run = startExample(t, 0, {env: mic.env});
	await mic.recording();
	await mic.play(say([1]));
	await run.shows(/\n/);
	run.child.kill('SIGINT');
	assert.equal((await run.done).code, 0);
	assertWords(run.stdout, textOfPhrases([1]));
});

test(
	'the docs’ agent example has no type error, and runs on telephone audio without loading React',
	needs('ffmpeg'),
	async t => {
		const input = execFileSync('ffmpeg', '-v error -i - -ar 8000 -f mulaw -'.split(' '), {input: wav(say([0, 1]))});
		const run = await startExample(t, 1, {input, env: {NODE_DEBUG: 'esm', ...anySpeech}}).done;
		assert.match(run.stdout, /^barge-in[^]*\nturn: .+\n$/);
		assert.deepEqual(
			[run.stdout.match(/^barge-in/gm).length >= 2, run.stdout.match(/^turn/gm).length >= 2, run.code],
			[true, true, 0],
		);
		assert.match(run.stderr, /library\/transcriber.js/);
		assert.doesNotMatch(run.stderr, /node_modules\/(react|ink)\/|dist\/ui\//);

		const names =
			'Encoding, EndOfUtteranceEvent, FinalEvent, NoticeEvent, PartialEvent, SpeechStartEvent, TranscriberSettings, Word';
		const file = path.join(run.home, 'agent.mts');
		fs.writeFileSync(
			file,
			`${fs.readFileSync(path.join(run.home, 'example.mjs'), 'utf8')}\nexport type {${names}} from 'livecap';`,
		);
		const options = {
			strict: true,
			skipLibCheck: true,
			target: ts.ScriptTarget.ES2022,
			module: ts.ModuleKind.NodeNext,
			typeRoots: [projectPath('node_modules/@types')],
			types: ['node'],
		};
		assert.deepEqual(
			ts.getPreEmitDiagnostics(ts.createProgram([file], options)).map(({messageText}) => messageText),
			[],
		);
	},
);

test('one caller’s trigger rises alone, and each stream hears its own onsets and turns', async t => {
	const {transcriber} = create(t, {preset: 'voice-agent', replace: {demo: null, 'small break': 'rest'}});
	const streams = await Promise.all(
		['a', 'b'].map(name => transcriber.openSamples({sampleRateHz: 16_000, encoding: 's16le', name})),
	);
	const heard = streams.map(stream => {
		const events = [];
		for (const type of ['speech_start', 'end_of_utterance']) stream.on(type, event => events.push(event));
		return events;
	});
	streams[1].update({silenceTriggerSeconds: 2});
	transcriber.update({maxDelaySeconds: 3});
	assert.deepEqual(
		streams.map(({settings}) => [settings.silenceTriggerSeconds, settings.maxDelaySeconds]),
		[
			[0.5, 3],
			[2, 3],
		],
	);
	const bytes = encodeS16le(concat(silence(1), say([0, 2])));
	for (let from = 0; from < bytes.length; from += 321)
		await Promise.all(streams.map(stream => stream.write(bytes.subarray(from, from + 321))));
	streams[1].update({silenceTriggerSeconds: null});
	assert.equal(streams[1].settings.silenceTriggerSeconds, 0.5);
	await transcriber.stop();
	const texts = heard.map(events => ofType(events, 'end_of_utterance').map(({text}) => text));
	assert.deepEqual(texts, [
		['Welcome to the live caption ****.', 'A rest,'],
		['Welcome to the live caption ****. A rest,'],
	]);
	assert.deepEqual(
		heard.map(events => ofType(events, 'speech_start').length),
		[2, 1],
	);
	assert.ok(heard[0][0].at > 1 && heard[0][0].at < 1.3, JSON.stringify(heard[0][0]));
});

test('a WAV file is not taken for raw samples', async t => {
	const stream = await create(t).transcriber.openSamples({sampleRateHz: 8000, encoding: 's16le'});
	await assert.rejects(async () => stream.write(wav(say([0]))), /is a WAV file/);
});

test('with fillsSilence, a turn ends though the packets have stopped', async t => {
	const {transcriber, events} = create(t);
	const stream = await transcriber.openSamples({sampleRateHz: 16_000, fillsSilence: true});
	await stream.write(phrases[2].samples);
	assert.equal((await until(() => ofType(events, 'end_of_utterance')[0])).reason, 'silence');
});

test('what would be misread is refused, in the library’s own terms', async t => {
	const {transcriber} = create(t);
	assert.throws(() => createTranscriber({maxDelaySeconds: 0}), /^UsageError: maxDelaySeconds cannot be 0/);
	assert.throws(
		() => transcriber.update({eotThreshold: 0.8}),
		error => !error.message.includes('--'),
	);
	await assert.rejects(transcriber.openSamples({sampleRateHz: 8000, format: 'mulaw'}), /no option "format"/);
	await assert.rejects(transcriber.openSamples({sampleRateHz: 8000, encoding: 'pcm'}), /Choose from: s16le/);
	const stream = await transcriber.openSamples({sampleRateHz: 8000});
	await assert.rejects(stream.write(Buffer.alloc(160)), /give openSamples\(\) an encoding/);
	await assert.rejects(stream.write(Float32Array.of(0, -12_000)), /floats from -1 to 1/);
});

test('the opening settings come first, and a channel of NaN silences no other', async t => {
	const {transcriber, events, read} = create(t, {});
	const stream = await transcriber.openSamples({sampleRateHz: 16_000, channels: 2});
	await stream.write(Float32Array.from([...say([0])].flatMap(sample => [Number.NaN, sample])));
	await transcriber.stop();
	await read;
	assert.equal(events[0].type, 'settings');
	assertWords(heardIn(events), textOfPhrases([0]));
});

test('a bad argument is a LivecapError', async t => {
	const {transcriber} = create(t);
	for (const call of [
		() => createTranscriber(null),
		() => createTranscriber({apiKey: 7}),
		() => transcriber.update(),
		() => transcriber.on('final'),
		() => transcriber.openSamples(),
		() => transcriber.openDevice({device: 3}),
	])
		await assert.rejects(async () => call(), LivecapError);
});

test('a write after stop that nobody awaits does not end the program', async () => {
	const program = `const transcriber = (await import('livecap')).createTranscriber();
		const stream = await transcriber.openSamples({sampleRateHz: 16000});
		await transcriber.stop();
		stream.write(new Int16Array(16));
		setTimeout(() => console.log('alive'), 100);`;
	const {stdout, code} = await startNode(['--input-type=module', '-e', program], {cwd: projectPath('.')}).done;
	assert.deepEqual([stdout, code], ['alive\n', 0]);
});

test('silence is filled as soon after steady packets, whatever burst came before them', async () => {
	const clock = new VirtualClock();
	let filledMs;
	const filler = new SilenceFiller({channels: 1, write: () => (filledMs ??= clock.nowMs())}, 1000, clock);
	for (let count = 0; count < 150; count++) filler.noteWritten(20);
	for (let count = 0; count < 50; count++) {
		await clock.run(clock.sleep(20));
		filler.noteWritten(20);
	}

	const lastMs = clock.nowMs();
	await clock.run(clock.sleep(3000));
	filler.stop();
	assert.ok(filledMs > lastMs && filledMs < lastMs + 250, `${filledMs - lastMs} ms`);
});

test('each advice for audio with no words names options, not flags', () => {
	for (const [levelDb, isSpeech] of [
		[-3, false],
		[-20, true],
		[-20, false],
	]) {
		const noSpeech = new NoSpeech();
		for (let count = 0; count < 30; count++) noSpeech.push({samples: Float32Array.of(0.5), isSpeech, levelDb});
		const message = namingOptions(noSpeech.notice('a call').message);
		assert.match(message, /sampleRateHz/);
		assert.doesNotMatch(message, /--/);
	}
});
