// The event promises, for every provider. With LIVECAP_TEST_LIVE=1 and a key, also for the real service.
import assert from 'node:assert/strict';
import {describe, test} from 'node:test';
import {startAssemblyai} from '../support/assemblyai-stand-in.js';
import {startDeepgram} from '../support/deepgram-stand-in.js';
import {modelPath, needs} from '../support/needs.js';
import {assertPromisesKept} from '../support/promises.js';
import {models} from '../support/real-model.js';
import {listening, openSession} from '../support/session.js';
import {simulateTime} from '../support/simulated-time.js';
import {concat, ofType, phrases, say, silence} from '../support/speech.js';
import {startSpeechmatics} from '../support/speechmatics-stand-in.js';

const standIn = (start, changes, options) => async t => {
	simulateTime(t);
	const server = await start(t, options);
	t.after(() => assert.deepEqual(server.violations, []));
	return {changes: {...changes, url: server.url}, options: {timing: 'live'}};
};

function real(provider, variable, more) {
	const isOptedIn = process.env.LIVECAP_TEST_LIVE && process.env[variable];
	return {
		skip: !isOptedIn && `set LIVECAP_TEST_LIVE=1 and ${variable}`,
		setUp: () => ({changes: {provider, ...more}, options: {timing: 'live', key: process.env[variable]}}),
	};
}

/** A model that is not bundled. Its tests share a host, so that it is loaded once. */
const otherModel = name => ({
	...needs(name),
	setUp: () => ({changes: {model: modelPath(name)}, options: {timing: 'stepped', models}}),
});

/** Flux has no trigger. With its model's ends off, its timeout does the same. */
const flux = {model: 'flux', eotThreshold: 1, eotTimeoutMs: 700};
const asTimeout = seconds => ({eotTimeoutMs: 1000 * seconds || 60_000});
const asTrigger = silenceTriggerSeconds => ({silenceTriggerSeconds});

const subjects = {
	local: {setUp: () => ({changes: {}, options: {timing: 'stepped'}})},
	'moonshine-base': otherModel('moonshine-base'),
	'whisper-base': otherModel('whisper-base'),
	'zipformer-3m': otherModel('zipformer-3m'),
	'speechmatics stand-in': {setUp: standIn(startSpeechmatics, {provider: 'speechmatics'})},
	'assemblyai stand-in, Pro': {setUp: standIn(startAssemblyai, {provider: 'assemblyai'})},
	'assemblyai stand-in, closing turns twice': {
		setUp: standIn(
			startAssemblyai,
			{provider: 'assemblyai', model: 'universal-streaming-english'},
			{closesTwice: true, leavesTurnOpen: true},
		),
	},
	'deepgram stand-in, Nova': {setUp: standIn(startDeepgram, {provider: 'deepgram'})},
	'deepgram stand-in, WhisperLiveKit': {
		setUp: standIn(startDeepgram, {provider: 'deepgram', language: 'en-US'}, {isWhisperLiveKit: true}),
	},
	'deepgram stand-in, Flux': {
		setUp: standIn(startDeepgram, {provider: 'deepgram', ...flux}, {endsEmpty: true}),
		trigger: asTimeout,
	},
	'deepgram Nova, the real service': real('deepgram', 'DEEPGRAM_API_KEY'),
	'deepgram Flux, the real service': {...real('deepgram', 'DEEPGRAM_API_KEY', flux), trigger: asTimeout},
	'speechmatics, the real service': real('speechmatics', 'SPEECHMATICS_API_KEY'),
	'assemblyai, the real service': real('assemblyai', 'ASSEMBLYAI_API_KEY'),
};

for (const [name, {skip, setUp, trigger = asTrigger}] of Object.entries(subjects)) {
	describe(name, {skip}, () => {
		async function open(t, more) {
			const {changes, options} = await setUp(t);
			const run = openSession(t, {...changes, ...more}, options);
			await run.sees(listening(changes.provider ?? 'local'));
			return {
				...run,
				async ends() {
					assertPromisesKept(await run.finish());
					assert.equal(run.stream.error, undefined);
					return ofType(run.events, 'end_of_utterance');
				},
			};
		}

		test('each pause longer than the trigger ends one utterance, dated when speech stopped', async t => {
			// Longer than either phrase, so that the max delay forces no end.
			const {feed, ends, events} = await open(t, {maxDelaySeconds: 4});
			await feed(say([0, 1], 2.5));
			const [first, second, ...rest] = await ends();
			assert.deepEqual([first.reason, second.reason, rest], ['silence', 'silence', []]);
			assert.ok(Math.abs(first.end - (phrases[0].end - phrases[0].start)) < 0.35, `ended at ${first.end}`);
			assert.ok(first.at - first.end > 0.5);
			assert.ok(
				events.findIndex(({type, text}) => type === 'partial' && text) < events.findIndex(({type}) => type === 'final'),
			);
			assert.ok(ofType(events, 'partial').length > 0);
		});

		test('silence gives no words and no ends', async t => {
			const {feed, ends, events} = await open(t);
			await feed(silence(3));
			assert.deepEqual([await ends(), ofType(events, 'final')], [[], []]);
		});

		test('input that stops dead still delivers its last word', async t => {
			const {feed, ends} = await open(t);
			await feed(phrases[0].samples);
			const [end] = await ends();
			assert.equal(end.reason, 'end_of_stream');
			assert.ok(end.at - end.end < 0.4);
		});

		test('a trigger of 0 is off, and a change applies while running', async t => {
			const {feed, ends, session} = await open(t, {...trigger(0), maxDelaySeconds: 4});
			await feed(concat(say([2], 1.2), phrases[3].samples));
			session.update(trigger(0.5));
			await feed(silence(2.5));
			assert.deepEqual(
				(await ends()).map(({reason}) => reason),
				['silence'],
			);
		});

		test('a forced end closes the utterance, and forcing again adds nothing', async t => {
			const {feed, ends, stream, sees} = await open(t, {...trigger(0), maxDelaySeconds: 4});
			await feed(say([0], 0.4));
			stream.main.forceEnd();
			await sees(({type}) => type === 'end_of_utterance');
			stream.main.forceEnd();
			await feed(silence(0.5));
			assert.deepEqual(
				(await ends()).map(({reason}) => reason),
				['forced'],
			);
		});

		test('a monologue gets finals before it ends', async t => {
			const {feed, ends, events} = await open(t, {maxDelaySeconds: 1.5});
			await feed(say([1, 7, 8], 0.45));
			await ends();
			assert.ok(ofType(events, 'final')[0].at < 6);
		});

		test('smart mode ends turns too', async t => {
			const {feed, ends} = await open(t, {turnMode: 'smart', silenceTriggerSeconds: 0.5});
			await feed(say([0, 9], 2.5));
			const reasons = (await ends()).map(({reason}) => reason);
			assert.ok(
				reasons.length === 2 && reasons.every(reason => ['silence', 'semantic'].includes(reason)),
				String(reasons),
			);
		});

		test('a pause hears nothing, and the clock runs on through it', async t => {
			const {feed, ends, session, sees} = await open(t);
			await feed(say([2], 0.2));
			session.send({type: 'pause_input'});
			await sees(({type}) => type === 'end_of_utterance');
			await feed(say([1], 0.5));
			session.send({type: 'resume_input'});
			await feed(concat(silence(1), say([9], 2)));
			const [first, second, ...rest] = await ends();
			assert.deepEqual([first.reason, rest], ['forced', []]);
			assert.ok(second.start > say([2, 1], 0.35).length / 16_000 + 0.6, `began at ${second.start}`);
		});
	});
}
