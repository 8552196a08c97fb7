import assert from 'node:assert/strict';
import {test} from 'node:test';
import {textOf} from '../../dist/text/words.js';
import {recommend} from '../../dist/turns/recommend.js';
import {judgeByProbability, judgeByWords} from '../../dist/turns/smart-wait.js';
import {parseTurns} from '../../dist/turns/turn-labels.js';
import {splitUtterances} from '../../dist/turns/what-if.js';
import {DemoProvider} from '../support/demo-provider.js';
import {useScriptedModel, useRealModel} from '../support/scripted-model.js';
import {transcribe} from '../support/session.js';
import {assertHeard, assertWords, demo, framedOnce, ofType, phrases, textOfPhrases} from '../support/speech.js';

useScriptedModel();

const createFramer = framedOnce(demo);

test('pauses are timed from the sound, not from the detector’s lag', async t => {
	const pauses = ofType(await transcribe(t, demo, {}, {createFramer}), 'pause');
	for (const {end, pauseSeconds} of phrases.slice(0, -1)) {
		const pause = pauses.find(({start}) => Math.abs(start - end) < 0.12);
		assert.ok(Math.abs(pause?.seconds - pauseSeconds) < 0.15, `${pauseSeconds} s at ${end}: ${JSON.stringify(pause)}`);
	}
});

test('what-if agrees with a real rerun', async t => {
	const events = await transcribe(t, demo, {}, {timing: 'stepped', createFramer});
	const words = ofType(events, 'final').flatMap(final => final.words);
	for (const triggerSeconds of [0.25, 0.4, 0.55, 0.85, 1.3, 2]) {
		const predicted = splitUtterances(words, ofType(events, 'pause'), {
			silenceTriggerSeconds: triggerSeconds,
			turnMode: 'silence',
		});
		const actual = ofType(
			await transcribe(t, demo, {silenceTriggerSeconds: triggerSeconds}, {createFramer}),
			'end_of_utterance',
		);
		assert.equal(predicted.length, actual.length, `at ${triggerSeconds} s`);
		for (const [index, split] of predicted.entries()) assertWords(textOf(split.words), actual[index].text);
	}
});

/** A model that is sure of every full stop, and that nothing else ends a sentence. */
class SureProvider extends DemoProvider {
	push(frame) {
		super.push(frame);
		const speechEnd = frame.speechEndSeconds;
		const phrase = phrases.find(({end}) => Math.abs(end - speechEnd) < 0.15);
		if (!phrase || frame.silenceSeconds < 0.2) return;
		this.context.emit({type: 'sentence_end', probability: /[.?]$/.test(phrase.text) ? 0.999 : 0.01, speechEnd});
	}
}

test('smart mode waits longer in mid-phrase, and less where the model is sure of a sentence end', async t => {
	const createProvider = async (settings, context) => new SureProvider(settings, context);
	const events = await transcribe(
		t,
		demo,
		{turnMode: 'smart', silenceTriggerSeconds: 0.5},
		{createFramer, createProvider},
	);
	const ends = ofType(events, 'end_of_utterance');
	assert.deepEqual(
		ends.map(({text}) => text),
		[[0], [1], [2, 3, 4], [5, 6], [7], [8], [9], [10]].map(textOfPhrases),
	);
	assert.ok(
		ends.every(({reason, at, end}) => reason === 'semantic' && at - end < 0.45),
		JSON.stringify(ends),
	);
});

test('the real model gives smart mode a probability at each pause, and what-if its word times', async t => {
	useRealModel(t);
	const events = await transcribe(t, demo, {turnMode: 'smart', silenceTriggerSeconds: 0.5}, {createFramer});
	const longPauses = ofType(events, 'pause').filter(({seconds}) => seconds > 0.3);
	assert.ok(longPauses.length >= 10 && longPauses.every(({sentenceEndProbability}) => sentenceEndProbability >= 0));

	const words = ofType(events, 'final').flatMap(final => final.words);
	const splits = splitUtterances(words, ofType(events, 'pause'), {silenceTriggerSeconds: 1.35, turnMode: 'silence'});
	assert.equal(splits.length, 3);
	for (const [index, indexes] of [
		[0, 1, 2, 3, 4],
		[5, 6, 7, 8],
		[9, 10],
	].entries())
		assertHeard(textOf(splits[index].words), textOfPhrases(indexes));
});

test('the wait falls as the chance of a sentence end rises, within bounds', () => {
	const factors = [0, 0.4, 0.8, 0.95, 1].map(probability => judgeByProbability(probability).waitFactor);
	assert.deepEqual(factors, [...new Set(factors)].sort().reverse());
	assert.deepEqual([factors[0], factors.at(-1)], [2, 0.5]);
});

test('with no probability, the wait follows the last word and the speaker’s own pauses', () => {
	const factor = (text, own = []) => judgeByWords(text, own).waitFactor;
	const rising = ['Is it?', 'It is.', 'It is', 'It is five', 'It is the'].map(text => factor(text));
	assert.deepEqual(rising, [...new Set(rising)].sort());
	assert.ok(factor('It is, um.', [1.2, 1.3, 1.1, 1.4]) > factor('It is, um.', [0.3, 0.2, 0.3, 0.4]));
});

test('a recommendation follows the pauses and the marks, or says that there is too little', () => {
	const pauses = [0.3, 0.4, 0.5, 0.6, 1.1, 3, 4].map((seconds, index) => ({
		start: 10 * index,
		seconds,
		waitReason: seconds < 1 ? 'dangling' : 'sentence',
	}));
	const advice = (marks, heard = pauses) => Object.values(recommend(heard, marks, 2)).slice(0, 2);
	const cutOff = {kind: 'cut_off', speechEnd: 40, waitSeconds: 0.7};
	const tooSlow = {kind: 'too_slow', speechEnd: 50, waitSeconds: 0.7};
	assert.deepEqual(advice([], pauses.slice(0, 2)), ['too_few', 4]);
	assert.deepEqual(advice([]), ['hesitations', 0.7]);
	assert.deepEqual(advice([cutOff]), ['cut_off', 1.2]);
	assert.deepEqual(advice([tooSlow]), ['too_slow', 0.5]);
	assert.deepEqual(advice([cutOff, tooSlow]), ['conflict', 1.2]);
});

test('one long pause does not decide the console’s advice', () => {
	const pauses = [0.3, 0.35, 0.4, 0.45, 0.5, 1.98].map((seconds, index) => ({
		start: 10 * index,
		seconds,
		waitReason: 'unclear',
	}));
	assert.equal(recommend(pauses, [], 5).triggerSeconds, 0.6);
});

test('true turns read the same from JSON Lines, RTTM and Audacity', () => {
	const rttm = (start, length, who) => `SPEAKER call 1 ${start} ${length} <NA> <NA> ${who} <NA> <NA>\n`;
	for (const text of [
		'{"start": 4, "end": 6.25}\n\n{"start": 0.5, "end": 3}\n',
		'[{"Start": 0.5, "End": 3}, {"Start": "4", "End": 6.25}]',
		`;; comment\n${rttm(0.5, 1, 'a')}${rttm(2, 1, 'a')}${rttm(4, 2.25, 'b')}`,
		'0,500000\t3,000000\tHello, you\n\\\t100\t200\n4,000000\t6,250000\t\n',
		'start,end\n0.5,3\n4,6.25\n',
	]) {
		assert.deepEqual(
			parseTurns(text, 'file').map(({start, end}) => ({start, end})),
			[
				{start: 0.5, end: 3},
				{start: 4, end: 6.25},
			],
			text,
		);
	}

	assert.throws(() => parseTurns('1\t2\n3\t3\tpoint', 'file'), /line 2.*region/);
	assert.throws(() => parseTurns('1\t2\nhello', 'file'), /line 2: no start and end/);
});
