// The turn and speaker models' own weights, on human speech.
import assert from 'node:assert/strict';
import {once} from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import path from 'node:path';
import {describe, test} from 'node:test';
import {mean} from '../../dist/common/numbers.js';
import {likeness} from '../../dist/speakers/voiceprint.js';
import {sha256Of} from '../../dist/providers/local/download.js';
import {campplus} from '../../dist/providers/local/stage-model-list.js';
import {turnFeatures} from '../../dist/stage-models/smart-turn/features.js';
import {load as loadTurnModel} from '../../dist/stage-models/smart-turn/runner.js';
import {load as loadSpeakerModel} from '../../dist/stage-models/campplus/runner.js';
import {middleOf} from '../../dist/text/words.js';
import {encodeS16le} from '../../dist/audio/pcm.js';
import {assertRefused, livecap, processesOf, scratch, scratchFile, start, until} from '../support/cli.js';
import {modelPath, modelsFolder, needs, sharedPath} from '../support/needs.js';
import {clipsOf, inTurn, readersOf, speechOf} from '../support/recordings.js';
import {throughBand} from '../support/rooms.js';
import {anySpeech, realModel, useScriptedModel} from '../support/scripted-model.js';
import {hollowModels} from '../support/scripted-stage-models.js';
import {assertWords, heardIn, ofType, rate, say, textOfPhrases, wav} from '../support/speech.js';

useScriptedModel();

const env = {LIVECAP_MODELS: modelsFolder};
const weightsOf = name => modelPath(`${name}/${fs.readdirSync(modelPath(name)).find(file => file.endsWith('.onnx'))}`);
const flagsOf = {'smart-turn': ['--turn-mode', 'smart'], campplus: ['--speakers']};
const fileOf = async clips => scratchFile('speech.wav', wav((await inTurn(clips)).samples));

describe('with real weights', {...needs('shared', 'linux'), concurrency: 2}, () => {
	test('Smart Turn’s features and answers are its publisher’s', async () => {
		const model = loadTurnModel({file: weightsOf('smart-turn')});
		for (const expected of JSON.parse(fs.readFileSync(sharedPath('models/smart-turn/expected.json'), 'utf8'))) {
			const samples = (await speechOf({path: sharedPath(expected.audio)})).subarray(0, expected.samples);
			const features = turnFeatures(samples);
			assert.ok(Math.abs(features.reduce((sum, value) => sum + value) / features.length - expected.mean) < 0.001);
			for (const {filter, frame, value} of expected.features)
				assert.ok(Math.abs(features[800 * filter + frame] - value) < 0.001, `${filter}, ${frame}`);
			// Its 8-bit arithmetic differs between processors.
			assert.ok(Math.abs(model.answer(samples)[0] - expected.probability) < 0.3);
		}
	});

	test('applause, music and silence have no voiceprint', async () => {
		const model = loadSpeakerModel({file: weightsOf('campplus')});
		const noises = await Promise.all(
			clipsOf('noise')
				.filter(({audio}) => /applause|music/.test(audio))
				.map(speechOf),
		);
		const sounds = [...noises, new Float32Array(2 * rate), await speechOf(clipsOf('read')[0])];
		assert.deepEqual(
			sounds.map(sound => model.answer(sound.subarray(0, 2 * rate)).length),
			[0, 0, 0, 0, 192],
		);
	});

	test('two people on a telephone line are not alike', async () => {
		const model = loadSpeakerModel({file: weightsOf('campplus')});
		const clips = clipsOf('voices')
			.filter(({subset}) => subset === 'es')
			.slice(0, 8);
		const sounds = await Promise.all(clips.map(async clip => (await speechOf(clip)).subarray(rate, 3 * rate)));
		const prints = sounds.map(sound => model.answer(throughBand(sound, [300, 3400]))).filter(print => print.length > 0);
		const pairs = prints.flatMap((print, index) => prints.slice(0, index).map(other => likeness(print, other)));
		assert.ok(pairs.length > 9 && mean(pairs) < 0.25, String(mean(pairs)));
	});

	test('a learnt reader is named and a stranger is not, in events and exports, and no print leaves its file', async () => {
		const [amara, stranger] = ['1580', '1089'].map(id => readersOf().get(id));
		const home = scratch();
		const added = await livecap(['voices', 'add', ' Amara ', await fileOf(amara.slice(0, 3))], {home, env});
		assert.equal(added.code, 0, added.stderr);
		const file = path.join(home, 'voices.json');
		const {version, voices} = JSON.parse(fs.readFileSync(file, 'utf8'));
		assert.deepEqual([version, fs.statSync(file).mode & 0o777], [1, 0o600]);

		const {samples, speakerAt} = await inTurn([amara[4], stranger[0], amara[5]]);
		const words = [scratchFile('panel.wav', wav(samples)), '--speakers', '--save', '--format', 'jsonl'];
		const run = await livecap(words, {home, env: {...env, ...realModel}});
		const isRight = ofType(run.events, 'final').flatMap(({speaker, words}) =>
			words.map(word => speaker === (speakerAt(middleOf(word)) === amara[0].speaker ? 'Amara' : 'S1')),
		);
		assert.ok(isRight.filter(Boolean).length > 0.85 * isRight.length, run.stdout);
		assert.match((await livecap(['export', '--format', 'srt'], {home})).stdout, /Amara: .*S1: .*Amara: /s);

		const listed = await livecap(['voices', 'list', '--json'], {home});
		const [journal] = fs
			.readdirSync(path.join(home, 'sessions'))
			.map(name => fs.readFileSync(path.join(home, 'sessions', name), 'utf8'));
		const telling = String(voices[0].print.find(value => /\.\d{5}/.test(value)));
		assert.ok(![run.stdout, journal, listed.stdout].some(text => text.includes(telling) || text.includes('"print"')));
		assert.equal(JSON.parse(listed.stdout)[0].name, 'Amara');
		assertRefused(
			await livecap(['voices', 'add', 'amara', await fileOf(stranger.slice(0, 3))], {home, env}),
			1,
			/does not sound like/,
		);
		await livecap(['voices', 'remove', 'AMARA'], {home});
		assert.deepEqual(JSON.parse(fs.readFileSync(file, 'utf8')).voices, []);
	});

	test('a voice is not learnt from too little speech, from two people, or without the model', async () => {
		const [one, other] = ['1580', '1089'].map(id => readersOf().get(id));
		const home = scratch();
		const add = (file, own = env) => livecap(['voices', 'add', 'Amara', file], {home, env: own});
		const short = scratchFile('short.wav', wav((await speechOf(one[0])).subarray(0, 4 * rate)));
		assertRefused(await add(short), 1, /only \d s of speech/);
		assertRefused(await add(await fileOf([one[0], other[0], one[1], other[1]])), 1, /more than one voice/);
		assertRefused(await add(short, {}), 1, /models pull campplus/);
		assert.deepEqual(fs.readdirSync(home), []);
	});

	test('tune fits smart mode to six callers, and scores the fit on calls left out', async () => {
		const callers = clipsOf('turns').filter(({role}) => role === 'caller');
		const turns = callers.flatMap(clip => [
			'--turns',
			scratchFile('turns.jsonl', clip.turns.map(turn => JSON.stringify(turn)).join('\n')),
		]);
		const words = ['tune', ...callers.map(clip => clip.path), ...turns, '--try-delays', 'none', '--json'];
		const {fit, recommendation} = JSON.parse((await livecap(words, {env: {...env, ...anySpeech}})).stdout);
		assert.equal(fit.advised, fit.savedSeconds > fit.chanceSeconds);
		assert.match(recommendation.why, new RegExp(`--turn-sound-trust ${fit.turnSoundTrust} .*left out`));
	});
});

for (const [name, flags] of Object.entries(flagsOf)) {
	describe(name, {...needs(name, 'linux'), concurrency: 2}, () => {
		test(`${name} is pulled from a mirror`, async t => {
			const file = weightsOf(name);
			const server = http.createServer((_, response) => fs.createReadStream(file).pipe(response));
			await once(server.listen(0, '127.0.0.1'), 'listening');
			t.after(() => server.close().closeAllConnections());
			const home = scratch();
			const pull = (...more) =>
				livecap(['models', 'pull', name, '--from', `http://127.0.0.1:${server.address().port}/`, ...more], {home});
			// The copy of CAM++ in ../shared is another export of the publisher's weights.
			const sha256 = await sha256Of(file);
			const trusting = name === 'campplus' && sha256 !== campplus.files[0].sha256 ? ['--sha256', sha256] : [];
			if (trusting.length > 0) assert.ok((await pull()).stderr.includes(trusting.join(' ')));
			assert.equal((await pull(...trusting)).stdout, `Installed ${name}. Use it with ${flags.join(' ')}.\n`);
			assert.match((await livecap(['models'], {home})).stdout, new RegExp(`${name} +installed`));
		});

		test(`a damaged ${name} costs no word, and gives one notice`, async () => {
			const words = [scratchFile('speech.wav', wav(say([0, 1]))), ...flags, '--format', 'jsonl'];
			const {events, code} = await livecap(words, {env: {LIVECAP_MODELS: hollowModels(name)}});
			assertWords(heardIn(events), textOfPhrases([0, 1]));
			assert.deepEqual([code, ofType(events, 'notice').map(notice => notice.code)], [0, ['stage_failed']]);
			assert.equal(ofType(events, 'end_of_utterance').length, 2);
		});

		for (const signal of ['SIGKILL', 'SIGSTOP']) {
			test(`${signal} to ${name} costs no word, and is told`, async t => {
				const run = start(['-', ...flags, '--format', 'jsonl'], {env, t});
				run.child.stdin.write(encodeS16le(say([0], 2)));
				await run.shows(/end_of_utterance/);
				const {pid} = await until(() => processesOf(run.home).find(({command}) => command.includes(`${name}/runner`)));
				process.kill(pid, signal);
				run.child.stdin.end(encodeS16le(say([1, 9, 10, 0], 2)));
				const {events, code} = await run.done;
				assertWords(heardIn(events), textOfPhrases([0, 1, 9, 10, 0]));
				assert.equal(code, 0);
				// Which it is depends on how busy the machine is. One that is too busy to load the model again gives both.
				assert.match(
					ofType(events, 'notice')
						.map(notice => notice.code)
						.join(' '),
					/^((model_restarted|stage_late)( stage_failed)?|stage_failed)$/,
				);
			});
		}
	});
}
