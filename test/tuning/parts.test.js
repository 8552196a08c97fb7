import assert from 'node:assert/strict';
import {test} from 'node:test';
import {setImmediate} from 'node:timers/promises';
import fc from 'fast-check';
import {resolveSettings} from '../../dist/providers/resolve.js';
import {parseReference} from '../../dist/text/reference-text.js';
import {wordErrors} from '../../dist/text/word-errors.js';
import {advise} from '../../dist/tuning/advice.js';
import {reasons} from '../../dist/tuning/explain.js';
import {LinkError} from '../../dist/tuning/run.js';
import {expectedSeconds, makeRuns} from '../../dist/tuning/schedule.js';
import {triggerRow, whatIfTriggers} from '../../dist/tuning/trigger-rows.js';
import {turnsFromAnswers} from '../../dist/turns/found-turns.js';
import {outcomesOf} from '../../dist/turns/outcomes.js';
import {wordErrors as plainWordErrors, wordsIn} from '../support/speech.js';

/** Each turn holds the given pauses, and is followed by a long silence. */
function findingsFor(pausesByTurn, areTrue) {
	const contender = {name: 'Local'};
	const turns = pausesByTurn.map((_, index) => ({start: 100 * index, end: 100 * index + 50}));
	const pauses = pausesByTurn.flatMap((lengths, index) => [
		...lengths.map((seconds, place) => ({start: 100 * index + 5 + 5 * place, seconds})),
		{start: turns[index].end, seconds: 50},
	]);
	const rows = whatIfTriggers.map(trigger => {
		const ends = pauses
			.filter(({seconds}) => seconds >= trigger)
			.map(({start, seconds}) => ({speechEnd: start, resumed: start + seconds, at: start + trigger}));
		const tried = {contender, settings: resolveSettings({silenceTriggerSeconds: trigger}), isMeasured: false};
		return triggerRow(tried, [{ends, utterances: ends.length}], {byRecording: [turns], areTrue});
	});
	return {
		rows,
		eagerRows: [],
		recordings: [],
		delays: [],
		turns: [turns],
		hasTrueTurns: areTrue,
		advice: advise(rows, [], areTrue),
	};
}

test('the advice is the start of a plateau, not one long pause, and says when there are too few turns', () => {
	for (const areTrue of [true, false]) {
		const findings = findingsFor([[0.55], [], [1.98], [0.3], [], []], areTrue);
		const {
			plateauSeconds,
			intervalSeconds: [from, to],
		} = findings.advice;
		assert.deepEqual(plateauSeconds, [0.6, 1.5]);
		assert.ok(from < 0.6 && to > 0.6, `${from} to ${to}`);
		assert.match(reasons(findings).join(' '), /From 0.6 to 1.5 s nothing changes.*too few turns to tell 0.6 s from/);
	}
});

test('with many turns the interval closes, and a few turns without a pause do not earn a hair trigger', () => {
	const findings = findingsFor(
		Array.from({length: 400}, (_, index) => (index % 2 ? [0.75] : [])),
		true,
	);
	assert.deepEqual(findings.advice.intervalSeconds, [0.8, 0.8]);
	assert.match(reasons(findings).join(' '), /No other setting that was tried came close\./);
	assert.equal(findingsFor([[], [], []], true).advice.row.settings.silenceTriggerSeconds, 0.4);
});

test('the interval from 5 to 40 turns holds the advice from all of them, nine times in ten', () => {
	let seed = 24;
	const random = () => (seed = (seed * 48_271) % 2_147_483_647) / 2_147_483_647;
	// Callers who seldom pause, who pause often, and who now and then stop for long.
	for (const [pausesPerTurn, usualSeconds] of [
		[0.3, 0.3],
		[2, 0.3],
		[1, 0.7],
	]) {
		const lengthOf = () => 0.15 - usualSeconds * Math.log(random());
		const all = Array.from({length: 300}, () =>
			Array.from({length: Math.floor(2 * pausesPerTurn * random() + 0.5)}, lengthOf),
		);
		const best = findingsFor(all, true).advice.row.settings.silenceTriggerSeconds;
		for (const size of [5, 10, 20, 40]) {
			const holds = Array.from({length: 100}, () => {
				const [from, to] = findingsFor(
					Array.from({length: size}, () => all[Math.floor(300 * random())]),
					true,
				).advice.intervalSeconds;
				return from <= best && best <= to;
			});
			assert.ok(holds.filter(Boolean).length >= 90, `${holds.filter(Boolean).length} of 100 at ${size} turns`);
		}
	}
});

test('a cut-off that arrives after its turn is over is still a cut-off', () => {
	const ends = [
		{speechEnd: 3, resumed: 3.6, at: 4.3},
		{speechEnd: 4, at: 5.25},
	];
	assert.deepEqual(outcomesOf(ends, [{start: 1, end: 4}]), [{cutOffs: [ends[0]], waitSeconds: 1.25}]);
});

test('an answer ends a turn, but a short "mm-hm" and the other side’s echo do not', () => {
	const speech = (...spans) => spans.map(([start, end, peakDb = -15]) => ({start, end, peakDb}));
	const own = speech([0, 3], [4, 6], [7, 9], [10.2, 11.8, -45], [13, 14], [17, 18]);
	const other = speech([3.2, 3.6], [5, 5.4], [10, 12], [14.5, 14.9]);
	assert.deepEqual(turnsFromAnswers(own, other), [
		{start: 0, end: 9},
		{start: 13, end: 14},
		{start: 17, end: 18},
	]);
});

test('word errors are those of the plain edit table', () => {
	const text = fc
		.array(fc.constantFrom('a', 'b', 'c', 'd'), {maxLength: 25, size: 'max'})
		.map(words => words.join(' '));
	fc.assert(
		fc.property(text, text, (expected, heard) =>
			assert.equal(wordErrors(expected, heard).errors, plainWordErrors(expected, heard)),
		),
		{seed: 13, numRuns: 2000},
	);
});

test('a reference reads the same from text, SRT and WebVTT', () => {
	const srt =
		'1\n00:00:01,000 --> 00:00:02,000\n<i>Room</i>\n42\n\n2\n00:00:03,000 --> 00:00:04,000\n{\\an8}is [laughs] free & warm\n';
	for (const text of [
		'Room 42\n\nis free & warm\n',
		srt,
		'Caller: Room 42\nAgent 2: is free\n& warm',
		srt.replaceAll('\n', '\n\n'),
		srt.replaceAll('\n\n', '\n'),
		'WEBVTT - Title\n\nNOTE by hand\n\nfirst\n00:01.000 --> 00:02.000 align:left\n<v Ann>Room 42\n\nNOTE two\n\nsecond\n00:03.000 --> 00:04.000\nis free &amp; warm\n',
	]) {
		assert.deepEqual(wordsIn(parseReference(text, 'file')), ['room', '42', 'is', 'free', 'warm'], text);
	}

	for (const text of ['', 'WEBVTT\n', '{"text": "hello"}'])
		assert.throws(() => parseReference(text, 'file'), /plain text, SRT or WebVTT/);
});

/** Runs the scheduler on a clock that jumps to whatever is due next. */
async function schedule(providers, failureOf = () => undefined) {
	let nowMs = 0;
	const timers = new Set();
	const after = (ms, run) => {
		const timer = {dueMs: nowMs + ms, run, cancel: () => timers.delete(timer)};
		timers.add(timer);
		return timer;
	};

	const runs = providers.map(provider => ({seconds: 6, timing: 'live', settings: resolveSettings({provider})}));
	const [attempts, failures] = [[], []];
	async function make(run) {
		const attempt = {run, provider: run.settings.provider, startMs: nowMs};
		const failure = failureOf(attempts.push(attempt));
		await new Promise(resolve => after(failure ? 0 : 10_000, resolve));
		attempt.endMs = nowMs;
		if (failure) throw failure;
	}

	let isDone = false;
	const work = {
		make,
		onFailure: (_, error) => failures.push(error),
		signal: new AbortController().signal,
		clock: {nowMs: () => nowMs, after},
	};
	void makeRuns(runs, work).then(() => (isDone = true));
	for (await setImmediate(); !isDone; await setImmediate()) {
		const [next] = [...timers].sort((a, b) => a.dueMs - b.dueMs);
		nowMs = next.dueMs;
		next.cancel();
		next.run();
	}

	return {runs, attempts, failures, seconds: nowMs / 1000};
}

test('runs keep within the free plans, and take as long as was said', async () => {
	const {runs, attempts, seconds} = await schedule([...Array(12).fill('assemblyai'), ...Array(7).fill('speechmatics')]);
	const most = (provider, isWith) => {
		const own = attempts.filter(attempt => attempt.provider === provider);
		return Math.max(
			...own.map(({startMs}) => own.filter(other => other.startMs <= startMs && isWith(other, startMs)).length),
		);
	};

	assert.equal(attempts.length, 19);
	assert.equal(
		most('speechmatics', ({endMs}, startMs) => endMs > startMs),
		2,
	);
	assert.equal(
		most('assemblyai', (other, startMs) => other.startMs >= startMs - 60_000),
		5,
	);
	assert.equal(seconds, expectedSeconds(runs));
});

test('a refusal is tried again, a dropped link loses one run, and a bad key stops the rest', async () => {
	const outcome = async failureOf => {
		const {attempts, failures} = await schedule(Array(6).fill('speechmatics'), failureOf);
		return [attempts.length, failures.length];
	};

	assert.deepEqual(await outcome(count => count === 1 && new LinkError('full', false)), [7, 0]);
	assert.deepEqual(await outcome(count => count === 1 && new LinkError('dropped', true)), [6, 1]);
	assert.deepEqual(await outcome(() => new Error('bad key')), [2, 2]);
});

test('a word or two does not decide the max delay, and a reference of other speech decides nothing', () => {
	const {rows} = findingsFor([[], []], true);
	const adviceFor = (against, ...errors) => {
		const delays = errors.map((count, index) => ({
			contender: rows[0].contender,
			maxDelaySeconds: 2 ** index,
			against,
			words: 32,
			errors: count,
		}));
		return advise(rows, delays, true).delay?.maxDelaySeconds;
	};

	assert.equal(adviceFor('most_patient_run', 9, 1, 0), 2);
	assert.equal(adviceFor('reference', 40, 39, 39), undefined);
});

test('a reference’s entities and line breaks are read as a player shows them', () => {
	assert.equal(parseReference('caf&eacute; caf&#233; caf&#xE9;<br>it&#39;s', 'file'), "café café café it's");
});
