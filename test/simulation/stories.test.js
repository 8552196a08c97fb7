// Sessions that went wrong once, each told as one simulated scenario. All of the simulation's checks apply to them too.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import {test} from 'node:test';
import {outputChoices} from '../../dist/commands/run/outputs.js';
import {jsonLines} from '../support/cli.js';
import {check} from './checks.js';
import {Dice} from './dice.js';
import {play} from './play.js';
import {numbersIn} from './speech.js';

const device = {kind: 'device', seconds: Infinity, isPaced: true};
const recording = (seconds, isPaced = false) => ({kind: 'recording', seconds, isPaced});
const away = (atMs, ms, provider = 'speechmatics', kind = 'outage') => ({atMs, fault: {kind, provider, ms}});
const stop = (atMs, cause = 'user') => ({atMs, stop: cause});

async function tell(story, seed = 1) {
	const scenario = {
		...{
			timing: 'live',
			settings: {provider: 'speechmatics'},
			compared: [],
			sources: [device],
			format: 'text',
			actions: [],
		},
		...story,
	};
	const record = await play(scenario, new Dice(seed));
	await check(scenario, record);
	const lanes = record.lives.map(({events}) => ({
		events,
		heard: events.flatMap(({type, text}) => (type === 'final' ? numbersIn(text) : [])),
		notices: wanted => events.filter(({code}) => code === wanted),
	}));
	return {...record, ...lanes[0], lanes, failure: record.session.failure, all: record.spoken.map(({number}) => number)};
}

for (const timing of ['batch', 'stepped', 'live']) {
	test(`a ${timing} recording of 14 minutes loses nothing while either lane is away`, async () => {
		for (const [main, other] of [
			['speechmatics', 'local'],
			['local', 'speechmatics'],
		]) {
			const {lanes, all, failure} = await tell({
				timing,
				settings: {provider: main},
				compared: [{provider: other}],
				sources: [recording(840, timing === 'live')],
				actions: [away(1500, timing === 'batch' ? 55_000 : 280_000)],
			});
			assert.ok(all.length > 1000);
			assert.deepEqual([lanes[0].heard, lanes[1].heard, failure], [all, all, undefined]);
		}
	});
}

test('a compared lane that stays away lets the recording go on, and makes the run a failure', async () => {
	const {lanes, all, failure} = await tell({
		timing: 'batch',
		settings: {provider: 'local'},
		compared: [{provider: 'speechmatics'}],
		sources: [recording(400)],
		actions: [away(1500, Infinity)],
	});
	assert.deepEqual(lanes[0].heard, all);
	assert.ok(lanes[1].notices('gap').length > 0);
	assert.match(failure.message, /away for five minutes/);
});

test('a compared lane that stays away never holds up a live pipe, and its gap makes the run a failure', async () => {
	const {lanes, all, failure, timesMs} = await tell({
		settings: {provider: 'local'},
		compared: [{provider: 'speechmatics'}],
		sources: [{kind: 'pipe', seconds: 700, isPaced: true}],
		actions: [away(1500, 650_000)],
	});
	assert.deepEqual(lanes[0].heard, all);
	assert.ok(lanes[0].events.every(event => event.type !== 'final' || timesMs.get(event) < 1000 * event.end + 3000));
	assert.match(failure.message, /was not transcribed/);
});

test('a signal part-way through a recording is a failure, and Ctrl-C is not; both say where it stopped', async () => {
	for (const [cause, level] of [
		['signal', 'error'],
		['user', 'info'],
	]) {
		const {notices, failure} = await tell({sources: [recording(120, true)], actions: [stop(65_000, cause)]});
		const [{message, ...notice}] = notices('stopped_early');
		assert.match(message, /at 01:0[45] of recording/);
		assert.deepEqual([notice.level, failure !== undefined], [level, cause === 'signal']);
	}

	const {notices, failure} = await tell({actions: [stop(5000, 'signal')]});
	assert.deepEqual([notices('stopped_early'), failure], [[], undefined]);
});

test('a service that answers 404 for a while takes over again from the fallback, and the refusal is told once', async () => {
	const {events, notices, heard, all} = await tell({
		settings: {provider: 'speechmatics', fallback: 'local'},
		actions: [away(5000, 12_000, 'speechmatics', 'refusal'), stop(60_000)],
	});
	const providers = events.filter(({state}) => state === 'listening').map(({provider}) => provider);
	assert.deepEqual(providers, ['speechmatics', 'local', 'speechmatics']);
	assert.deepEqual([notices('provider_failed').length, heard], [1, all]);
});

test('after a pause, a refusal still falls back', async () => {
	const {heard, all, failure} = await tell({
		attendant: 'console',
		settings: {provider: 'speechmatics', fallback: 'local'},
		actions: [
			{atMs: 4000, command: {type: 'pause_input'}},
			away(6000, Infinity, 'speechmatics', 'refusal'),
			{atMs: 7000, command: {type: 'resume_input'}},
			stop(20_000),
		],
	});
	assert.deepEqual([heard, failure], [all, undefined]);
});

test('a short drop at any moment after a stop loses nothing of the catching up', async () => {
	for (let dropMs = 1000; dropMs < 14_000; dropMs += 1000) {
		const {heard, all, failure} = await tell({
			settings: {provider: 'assemblyai'},
			actions: [away(2000, 30_000, 'assemblyai'), stop(33_000), away(33_000 + dropMs, 2500, 'assemblyai')],
		});
		assert.deepEqual([heard, failure], [all, undefined], `a drop after ${dropMs} ms`);
	}
});

test('a stop gives up 6 s into an outage, even on a link that keeps opening and dying', async () => {
	const flaps = Array.from({length: 600}, (_, index) => ({
		atMs: 5000 + 100 * index,
		fault: {kind: 'drop', provider: 'speechmatics'},
	}));
	for (const actions of [[away(5000, Infinity)], flaps]) {
		const {stoppedMs, failure, notices} = await tell({actions: [...actions, stop(15_000)]});
		assert.ok(stoppedMs >= 21_000 && stoppedMs < 23_000, String(stoppedMs));
		assert.match(failure.message, /still away/);
		assert.equal(notices('gap').length, 1);
	}
});

test('a daemon ends if its service never answers, but waits out any outage once it has', async () => {
	const never = await tell({attendant: 'daemon', actions: [away(0, Infinity)]});
	assert.equal(Math.floor(never.stoppedMs / 1000), 20);
	assert.match(never.failure.message, /Cannot reach it. That has been so for all 20 s/);
	const later = await tell({attendant: 'daemon', actions: [away(3000, 60_000), stop(90_000)]});
	assert.deepEqual([later.heard, later.failure], [later.all, undefined]);
});

test('a microphone that is picked after a recording is journalled, unless saving is off', async () => {
	for (const [flags, atMs] of [
		[{}, 4000],
		[{}, 6000],
		[{}, 8000],
		[{save: false}, 8000],
	]) {
		// Some of these moments are in mid-sentence.
		const {events, spoken} = await tell({
			attendant: 'console',
			sources: [recording(30, true)],
			outputs: outputChoices(flags, {isLive: false, isPaced: false, targets: []}),
			actions: [{atMs, play: device}, stop(20_000)],
		});
		const file = events.find(({type}) => type === 'journal')?.file;
		assert.equal(file === undefined, flags.save === false);
		if (!file) continue;
		const saved = jsonLines(fs.readFileSync(file, 'utf8')).flatMap(({type, text}) =>
			type === 'final' ? numbersIn(text) : [],
		);
		const live = spoken.flatMap(({kind, number}) => (kind === 'device' ? number : []));
		assert.ok(live.length > 0);
		assert.deepEqual(saved, live);
	}
});

test('a stage that is slow, throws, is killed or freezes delays no word, and says so once', async () => {
	const timesOf = ({events, timesMs}) =>
		events.flatMap(event => (event.type === 'final' ? [[event.text, timesMs.get(event)]] : []));
	const actions = [stop(40_000)];
	const plain = timesOf(await tell({actions}));
	for (const [fate, answerMs, codes] of [
		['works', 30, []],
		['works', 3000, ['stage_late']],
		['throws', 30, ['stage_failed']],
		['rejects', 30, ['stage_failed']],
		['freezes', 30, ['stage_failed']],
	]) {
		const record = await tell({actions, format: 'jsonl', labelling: {fate, answerMs, afterCount: 3}});
		assert.deepEqual(timesOf(record), plain, fate);
		assert.deepEqual(
			record.events.flatMap(({code}) => code ?? []),
			codes,
			fate,
		);
		assert.ok(record.events.some(({cause}) => cause === 'speaker'));
	}
});

test('words that a stage was holding when it died are passed on', async () => {
	const hoarder = {
		label: 'The hoarder',
		loss: 'nothing',
		create() {
			let count = 0;
			return {
				take(heard) {
					if (heard.type === 'final' && ++count === 3) throw new Error('full');
					return heard.type === 'final' ? [] : [heard];
				},
			};
		},
	};
	const settings = {provider: 'speechmatics', silenceTriggerSeconds: 0};
	const {heard, all, notices} = await tell({settings, stage: hoarder, actions: [stop(15_000)]});
	assert.deepEqual([heard, notices('stage_failed').length], [all, 1]);
});

test('a recording waits for a stage, so its answers are never late however slow the machine', async () => {
	const labelling = {fate: 'works', answerMs: 5000, afterCount: 0};
	const {events} = await tell({
		timing: 'stepped',
		settings: {provider: 'local'},
		sources: [recording(40)],
		format: 'jsonl',
		labelling,
	});
	assert.ok(events.filter(({type}) => type === 'revision').length > 5);
	assert.deepEqual(
		events.flatMap(({code}) => code ?? []),
		[],
	);
});

test('a lane that has listened only through a relay that was paused still tells of its gaps', async () => {
	const send = (atMs, type) => ({atMs, command: {type}});
	const lives = [];
	// Which of the lane's two relays connects first is down to the dice.
	for (let seed = 0; seed < 30; seed++) {
		const actions = [
			send(3000, 'copy_lane'),
			send(3800, 'pause_input'),
			send(3850, 'resume_input'),
			away(4400, 5000, 'speechmatics', 'refusal'),
			stop(8000),
		];
		lives.push((await tell({attendant: 'console', actions}, seed)).lanes[1]);
	}

	const unannounced = lives.filter(
		({events, heard}) => heard.length > 0 && !events.some(({state}) => state === 'listening'),
	);
	assert.ok(unannounced.length > 0);
	assert.ok(unannounced.every(({notices}) => notices('gap').length > 0));
});
