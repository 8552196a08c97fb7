// Runs a relay through seeded faults against a stand-in, for the tests and the soak.
import assert from 'node:assert/strict';
import fc from 'fast-check';
import {wallClock} from '../../dist/common/clock.js';
import {Relay} from '../../dist/providers/relay/relay.js';
import {resolveSettings} from '../../dist/providers/resolve.js';
import {Utterances} from '../../dist/session/utterances.js';
import {startAssemblyai} from './assemblyai-stand-in.js';
import {startDeepgram} from './deepgram-stand-in.js';
import {createHeldBy} from './session.js';
import {SimulatedTime} from './simulated-time.js';
import {demo, framesOf, heardIn, ofType, rate, wordsIn} from './speech.js';
import {startSpeechmatics} from './speechmatics-stand-in.js';

const frames = framesOf(demo.subarray(0, 14 * rate));

const kinds = ['drop', 'stall', 'mute', 'refusal', 'quota', 'limit', 'garbage', 'late'];
const fault = fc.record({
	kind: fc.constantFrom(...kinds),
	atSeconds: fc.integer({min: 1, max: 139}).map(tenths => tenths / 10),
});

/** Classic dates words on a grid that starts with each session, and dates some by the word before them. */
export const families = {
	speechmatics: {start: startSpeechmatics, changes: {provider: 'speechmatics'}, slackSeconds: 0.04},
	'assemblyai Pro': {start: startAssemblyai, changes: {provider: 'assemblyai'}, slackSeconds: 0.04},
	'assemblyai Classic': {
		start: startAssemblyai,
		changes: {provider: 'assemblyai', model: 'universal-streaming-english'},
		slackSeconds: 0.3,
	},
	'deepgram Nova': {start: startDeepgram, changes: {provider: 'deepgram'}, slackSeconds: 0.04},
	'deepgram Flux': {
		start: startDeepgram,
		changes: {provider: 'deepgram', model: 'flux', maxDelaySeconds: 2},
		slackSeconds: 0.04,
	},
};

async function run(time, {start, changes}, faults, leavesTurnOpen) {
	const server = await start(undefined, {
		closesTwice: true,
		leavesTurnOpen,
		faultFor: index => faults[index],
	});
	const events = [];
	const problems = [];
	const utterances = new Utterances(
		event => events.push(event),
		words => words,
	);
	const relay = new Relay(resolveSettings({...changes, url: server.url}), {
		timing: 'live',
		clock: wallClock,
		findKey: async () => 'key',
		createProvider: createHeldBy(time),
		emit(event) {
			utterances.take(event);
			if (event.type === 'failed' || event.notice?.code === 'gap') problems.push(event);
		},
	});
	relay.start();
	for (const [index, frame] of frames.entries()) {
		relay.push(frame);
		if (index % 8 === 7) await time.sleep(8 * 32);
	}

	await time.run(relay.drain()).finally(server.close);
	assert.deepEqual([...problems, ...server.violations], [], JSON.stringify(faults));
	const starts = ofType(events, 'final').flatMap(({words}) => words.map(({start}) => start));
	return {words: wordsIn(heardIn(events)), starts, server};
}

/** Throws unless every run has an undisturbed run's words and times. Returns how many had to reconnect. */
export async function runFaults(family, runCount) {
	// Up to three connections in a row each have a fault.
	const scenarios = fc.sample(fc.noBias(fc.array(fault, {minLength: 1, maxLength: 3})), {seed: 3, numRuns: runCount});
	assert.deepEqual(new Set(scenarios.map(([first]) => first.kind)), new Set(kinds));
	const time = new SimulatedTime();
	try {
		const calm = await run(time, family, []);
		assert.ok(calm.words.length >= 8, String(calm.words));
		let reconnected = 0;
		for (const [index, faults] of scenarios.entries()) {
			const {words, starts, server} = await run(time, family, faults, index % 2 === 0);
			assert.deepEqual(words, calm.words, `${JSON.stringify(faults)}\n${words}\n${calm.words}`);
			const isOnTime = (seconds, at) => Math.abs(seconds - calm.starts[at]) < family.slackSeconds;
			assert.ok(starts.every(isOnTime), `${JSON.stringify(faults)}\n${starts}\n${calm.starts}`);
			reconnected += Number(server.sessions.length > 1);
		}

		return reconnected;
	} finally {
		time.restore();
	}
}
