import assert from 'node:assert/strict';
import {test} from 'node:test';
import {setTimeout as sleep} from 'node:timers/promises';
import fc from 'fast-check';
import {Framer} from '../../dist/audio/framer.js';
import {Relay} from '../../dist/providers/relay/relay.js';
import {resolveSettings} from '../../dist/providers/resolve.js';
import {Utterances} from '../../dist/session/utterances.js';
import {startAssemblyai} from '../support/assemblyai-stand-in.js';
import {needs} from '../support/needs.js';
import {demo, heardIn, ofType, rate, wordsIn} from '../support/speech.js';
import {startSpeechmatics} from '../support/speechmatics-stand-in.js';

const clockSpeed = 20;
const atOnce = 10;
const frames = [...new Framer().push(demo.subarray(0, 14 * rate))];

const kinds = ['drop', 'stall', 'mute', 'refusal', 'quota', 'limit', 'garbage', 'late'];
const fault = fc.record({
	kind: fc.constantFrom(...kinds),
	atSeconds: fc.integer({min: 1, max: 139}).map(tenths => tenths / 10),
});
// Up to three connections in a row each have a fault.
const scenarios = fc.sample(fc.noBias(fc.array(fault, {minLength: 1, maxLength: 3})), {seed: 3, numRuns: 100});

async function run(start, changes, faults) {
	const server = await start(undefined, {clockSpeed, closesTwice: true, faultFor: index => faults[index]});
	const events = [];
	const problems = [];
	const utterances = new Utterances(event => events.push(event));
	const relay = new Relay(resolveSettings({...changes, url: server.url}), {
		timing: 'live',
		clockSpeed,
		findKey: async () => 'key',
		emit(event) {
			if (event.type === 'final') utterances.final(event.words);
			if (event.type === 'end') utterances.end(event.reason);
			if (event.type === 'failed' || event.notice?.code === 'gap') problems.push(event);
		},
	});
	relay.start();
	for (const [index, frame] of frames.entries()) {
		relay.push(frame);
		if (index % 8 === 7) await sleep((8 * 32) / clockSpeed);
	}

	await relay.drain().finally(server.close);
	assert.deepEqual([...problems, ...server.violations], [], JSON.stringify(faults));
	return {
		words: wordsIn(heardIn(events)),
		starts: ofType(events, 'final').flatMap(({words}) => words.map(({start}) => start)),
		server,
	};
}

const subjects = [
	['speechmatics', startSpeechmatics, [{provider: 'speechmatics'}], needs('shared')],
	[
		'assemblyai',
		startAssemblyai,
		[{provider: 'assemblyai'}, {provider: 'assemblyai', model: 'universal-streaming-english'}],
		{},
	],
];

for (const [name, start, variants, options] of subjects) {
	test(
		`${name}: through 100 seeded faults, the words and their times equal an undisturbed run's`,
		options,
		async () => {
			const calm = await run(start, variants[0], []);
			assert.ok(calm.words.length >= 8, String(calm.words));
			assert.deepEqual(new Set(scenarios.map(([first]) => first.kind)), new Set(kinds));
			const waiting = [...scenarios.entries()];
			let reconnected = 0;
			async function work() {
				for (let next = waiting.shift(); next; next = waiting.shift()) {
					const [index, faults] = next;
					const {words, starts, server} = await run(start, variants[index % variants.length], faults);
					assert.deepEqual(words, calm.words, JSON.stringify(faults));
					assert.ok(
						starts.every((seconds, at) => Math.abs(seconds - calm.starts[at]) < 0.04),
						JSON.stringify(faults),
					);
					reconnected += Number(server.sessions.length > 1);
				}
			}

			await Promise.all(Array.from({length: atOnce}, work));
			assert.ok(reconnected > 40);
		},
	);
}
