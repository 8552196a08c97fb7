// Smart mode with a turn model whose answers are scripted.
import assert from 'node:assert/strict';
import {test} from 'node:test';
import {turnParameters} from '../../dist/providers/assemblyai/config.js';
import {resolveSettings} from '../../dist/providers/resolve.js';
import {fitTrust} from '../../dist/tuning/trust-fit.js';
import {earnedWaitSeconds} from '../../dist/turns/smart-wait.js';
import {TurnJudge} from '../../dist/turns/turn-judge.js';
import {splitUtterances} from '../../dist/turns/what-if.js';
import {Dice} from '../simulation/dice.js';
import {assertPromisesKept} from '../support/promises.js';
import {useScriptedModel} from '../support/scripted-model.js';
import {hollowModels, scriptedHost, useModelsIn} from '../support/scripted-stage-models.js';
import {openSession, transcribe} from '../support/session.js';
import {simulateTime} from '../support/simulated-time.js';
import {assertWords, heardIn, ofType, say, textOfPhrases} from '../support/speech.js';

useScriptedModel();

const smart = {turnMode: 'smart', silenceTriggerSeconds: 0.7};
const chanceOf = logOdds => 1 / (1 + Math.exp(-logOdds));
const codesIn = events => events.flatMap(({code}) => code ?? []);
const endsIn = events => ofType(events, 'end_of_utterance').map(({text, at, reason}) => [text, at, reason]);
const waitsIn = events => ofType(events, 'end_of_utterance').map(({at, end}) => at - end);

test('the wait follows the rule, its limits and the trust in each cue', () => {
	const waitOf = (a, b, more, wordFactor = 1) => {
		const sound = {
			soundProbability: chanceOf(a),
			sentenceEndProbability: b === undefined ? b : chanceOf(b),
			wordFactor,
		};
		return earnedWaitSeconds({waitFactor: 1.6, sound}, {silenceTriggerSeconds: 1, ...more});
	};

	for (const [got, wanted] of [
		[waitOf(2, 3), Math.exp(-0.25 * (3 + 2 / 2 - 1.5))],
		[waitOf(-3, undefined, {}, 2), Math.sqrt(2) * Math.exp(-0.15 * (-3 - 1))],
		[waitOf(30, -4), Math.exp(-0.25 * (-4 + Math.log(9999) / 2 - 1.5))],
		[waitOf(9, 9), 0.3],
		[waitOf(9, 9, {silenceTriggerSeconds: 0.5}), 0.25],
		[waitOf(-9, -9), 2.8],
		[waitOf(-9, -9, {silenceTriggerSeconds: 0.5}), 1.5],
		[waitOf(-9, 1, {turnSoundTrust: 0}), 1],
		[waitOf(1, -9, {turnWordsTrust: 0}), 1],
		[waitOf(9, 9, {turnModel: 'none'}), 1.6],
	])
		assert.equal(got.toFixed(5), wanted.toFixed(5));
});

test('a sure sound does not end the turn before the recogniser’s own probability has come', () => {
	const judge = new TurnJudge(() => {});
	const push = silenceSeconds =>
		judge.push(
			{silenceSeconds, speechEndSeconds: 5},
			{text: 'I want', endSeconds: 5},
			{...smart, silenceTriggerSeconds: 0.5},
		);
	judge.noteSentenceEnd({probability: 0.9, speechEnd: 1});
	judge.noteSound({probability: 0.9999, speechEnd: 5});
	assert.equal(push(0.3).endReason, undefined);
	judge.noteSentenceEnd({probability: 0.001, speechEnd: 5});
	assert.ok(push(0.33).wait.totalSeconds > 1);
});

test('each pause earns its own wait, on any machine, and a what-if gives the same ends without asking', async t => {
	const time = simulateTime(t);
	const samples = say([0, 1, 9], 1.5);
	const runs = [];
	for (const answerMs of [1, 3000]) {
		// It hears the first phrase as finished, and what follows as unfinished.
		const models = scriptedHost(t, 'smart-turn', audio =>
			time.sleep(answerMs).then(() => [audio.length < 60_000 ? 0.999 : 0.0001]),
		);
		runs.push(await transcribe(t, samples, smart, {models, timing: 'stepped'}));
	}

	const [events, slow] = runs;
	assert.deepEqual([endsIn(slow), codesIn(slow)], [endsIn(events), []]);
	assert.deepEqual(
		endsIn(events).map(([text, , reason]) => [text, reason]),
		[
			[textOfPhrases([0]), 'semantic'],
			[textOfPhrases([1, 9]), 'end_of_stream'],
		],
	);
	assert.ok(waitsIn(events)[0] < 0.5);
	const words = ofType(events, 'final').flatMap(final => final.words);
	const countWith = more => splitUtterances(words, ofType(events, 'pause'), {...smart, ...more}).length;
	assert.deepEqual([countWith({}), countWith({turnModel: 'none'}), countWith({turnSoundTrust: 0})], [2, 3, 3]);
});

test('with no model, or with --turn-model none, the ends are those of the words alone', async t => {
	const samples = say([0, 1]);
	const missing = await transcribe(t, samples, smart, {compared: [resolveSettings(smart)]});
	const models = scriptedHost(t, 'smart-turn', () => [0.999]);
	const off = await transcribe(t, samples, {...smart, turnModel: 'none'}, {models});
	assert.deepEqual([endsIn(off), codesIn(off), models.signals], [endsIn(missing), [], []]);
	const notices = missing.map(event => event.event ?? event).filter(({type}) => type === 'notice');
	assert.equal(notices.length, 1);
	assert.match(notices[0].message, /livecap models pull smart-turn/);
});

test('live, an answer that never comes leaves the words in charge, is counted, and is taken back when speech resumes', async t => {
	simulateTime(t);
	const samples = say([0, 1, 9, 10], 1.5);
	const models = scriptedHost(t, 'smart-turn', () => new Promise(() => {}));
	const events = await transcribe(t, samples, smart, {models, timing: 'live'});
	const plain = await transcribe(t, samples, {...smart, turnModel: 'none'}, {models, timing: 'live'});
	assertPromisesKept(events);
	assertWords(heardIn(events), textOfPhrases([0, 1, 9, 10]));
	assert.deepEqual(
		endsIn(events).map(([text]) => text),
		endsIn(plain).map(([text]) => text),
	);
	assert.equal(ofType(events, 'pause').filter(({isSoundLate}) => isSoundLate).length, 4);
	assert.deepEqual(codesIn(events), ['stage_late']);
	assert.ok(models.signals.every(({aborted}) => aborted));
});

test('a live pipe that is fed at full speed still gets its answers in time', async t => {
	const time = simulateTime(t);
	const models = scriptedHost(t, 'smart-turn', () => time.sleep(80).then(() => [0.999]));
	const {session, source, events} = openSession(t, smart, {models, timing: 'live'});
	await time.run(source.write(say([0, 1, 9, 10], 1.5)));
	await time.sleep(5000);
	await time.run(session.stop());
	assert.deepEqual(codesIn(events), []);
	assert.ok(ofType(events, 'pause').every(({seconds, sound}) => seconds < 1 || sound));
});

test('AssemblyAI is told to wait as long as the turn model may', t => {
	const longestMs = more =>
		turnParameters(resolveSettings({provider: 'assemblyai', ...smart, ...more})).max_turn_silence;
	assert.equal(longestMs(), 1680);
	useModelsIn(t, hollowModels('smart-turn'));
	assert.deepEqual([longestMs(), longestMs({turnModel: 'none'})], [2100, 1680]);
});

/** Twelve calls of ten turns. A turn loses a second, more or less by luck, and `costOf` the trust on top. */
function fitted(seed, costOf, callCount = 12) {
	const dice = new Dice(seed);
	const lossesOf = trust =>
		Array.from({length: callCount}, () => Array.from({length: 10}, () => dice.between(0.5, 1.5) + costOf(trust)));
	return fitTrust(lossesOf, [0.5, 1]);
}

test('a fit is advised where it holds on calls left out, and seldom where it is only luck', () => {
	const {trust, isAdvised} = fitted(1, each => each.turnSoundTrust + Math.abs(each.turnWordsTrust - 1.5));
	assert.deepEqual([trust, isAdvised], [{turnSoundTrust: 0, turnWordsTrust: 1.5}, true]);
	const lucky = Array.from({length: 40}, (_, seed) => fitted(seed, () => 0)).filter(fit => fit.isAdvised);
	assert.ok(lucky.length <= 4, `${lucky.length} in 40`);
	assert.equal(
		fitted(1, each => each.turnSoundTrust, 5),
		undefined,
	);
});
