// Ten times the input should take ten times the time, and the same memory.
import {setTimeout as sleep} from 'node:timers/promises';
import {scratchFile, start} from '../../test/support/cli.js';
import {utterance} from '../../test/support/events.js';
import {concat, demo, wav} from '../../test/support/speech.js';
import {megabytes, total} from '../bench/probes.js';

async function measure(words) {
	const startMs = performance.now();
	const run = start(words);
	let memory = 0;
	for (; run.code === undefined; await sleep(100)) {
		try {
			memory = Math.max(memory, total(run.home, megabytes));
		} catch {
			// A process ended between the listing and the reading.
		}
	}

	if (run.code !== 0) throw new Error(run.stderr);
	return {seconds: (performance.now() - startMs) / 1000, memory};
}

async function compare(name, wordsFor) {
	const [small, large] = [await measure(wordsFor(1)), await measure(wordsFor(10))];
	return {
		name,
		result: `${small.seconds.toFixed(1)} s and ${large.seconds.toFixed(1)} s; ${small.memory.toFixed(0)} MB and ${large.memory.toFixed(0)} MB`,
		passes: large.seconds < 12 * small.seconds && large.memory < small.memory + 30,
	};
}

export const file = () =>
	compare('A file of 10 and of 100 minutes', times => [
		scratchFile('long.wav', wav(concat(...Array(20 * times).fill(demo)))),
	]);

export function journal() {
	const text = 'A sentence of about the usual length, as a journal holds it.';
	const lines = index =>
		utterance(text, 5 * index, 5 * index + 4, {utterance: index}).map(event => `${JSON.stringify(event)}\n`);
	const journalOf = times => Array.from({length: 17_280 * times}, (_, index) => lines(index).join('')).join('');
	return compare('Export of 1 and of 10 days', times => [
		'export',
		scratchFile('long.jsonl', journalOf(times)),
		'--format',
		'srt',
	]);
}
