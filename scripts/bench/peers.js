// livecap beside each peer that ../shared/tools/peer has installed, on the same weights. They take turns.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import {peersFolder, sharedPath} from '../../test/support/needs.js';
import {livecap, run, score} from './scorer.js';

const cores = os.availableParallelism();
const everyCore = `${cores} threads`;

/** `peer` holds each to one thread, so for more its adapter is run directly. */
function peer(name, label, hasThreads) {
	if (!fs.existsSync(path.join(peersFolder, name))) return [label];
	if (!hasThreads) return [label, [sharedPath('tools/peer'), name]];
	const variables = {
		OMP_NUM_THREADS: cores,
		MOONSHINE_ORT_SINGLE_THREAD: 0,
		PYTHONDONTWRITEBYTECODE: 1,
		// As `peer` sets them: without these, page faults double Moonshine's time on a virtual machine.
		...(name === 'moonshine' && {MALLOC_TRIM_THRESHOLD_: 2e9, MALLOC_MMAP_THRESHOLD_: 1e9}),
	};
	const command = [
		...['env', ...Object.entries(variables).map(pair => pair.join('='))],
		...[path.join(peersFolder, name, 'bin/python'), sharedPath(`tools/peers/${name.replace('-', '_')}_adapter.py`)],
		...['--model', path.join(peersFolder, name === 'moonshine' ? 'moonshine-base' : 'faster-whisper-base')],
	];
	return [`${label}, ${everyCore}`, command];
}

const both = (name, label) => [peer(name, label, false), peer(name, label, true)];
const ours = (label, model, ...flags) => [`livecap, ${label}`, [...livecap, '--model', model, ...flags]];
const oneThread = ['--threads', '1'];
const baseline = ['Baseline, Tiny', [process.execPath, sharedPath('tools/baseline.mjs')]];
const moonshine = both('moonshine', 'Moonshine’s library, Base');

const live = [
	ours('Tiny', 'moonshine-tiny'),
	baseline,
	ours('Base', 'moonshine-base'),
	...moonshine,
	ours('Whisper base', 'whisper-base', ...oneThread),
	...both('realtimestt', 'RealtimeSTT, Whisper base'),
	...both('whisperlivekit', 'WhisperLiveKit, Whisper base'),
];

const onFiles = [
	ours('Tiny', 'moonshine-tiny', ...oneThread),
	ours(`Tiny, ${everyCore}`, 'moonshine-tiny'),
	baseline,
	ours('Base', 'moonshine-base', ...oneThread),
	ours(`Base, ${everyCore}`, 'moonshine-base'),
	...moonshine,
	ours('Whisper base', 'whisper-base', ...oneThread),
	...both('faster-whisper', 'faster-whisper, Whisper base'),
];

const targets = [
	['livecap, Tiny', baseline[0], 0.3],
	['livecap, Base', moonshine[0][0], 0.6],
];

const milliseconds = ({p50}) => (p50 === null ? 'never' : `${p50} ms`);

export async function* peers() {
	for (const model of ['moonshine-base', 'whisper-base']) await run([...livecap, 'models', 'test', model]);
	const costs = new Map();
	for (const [label, command] of live) {
		const flags = ['--subset', 'test-clean', '--every', '8', '--lead', '20'];
		const result = command && (await score('live', 'read', flags, command));
		costs.set(label, result?.cores);
		yield [
			`Live, ${label}: first text, end past the trigger, cores, word errors`,
			result
				? `${milliseconds(result.firstTextMs)}, ${milliseconds(result.pastTriggerMs)}, ${result.cores}, ${result.wer}%`
				: 'not installed',
			'',
		];
	}

	for (const [own, other, target] of targets.filter(([, label]) => costs.get(label)))
		yield [`Cores of ${own} against ${other}`, (costs.get(own) / costs.get(other)).toFixed(2), `target ${target}`];

	for (const [label, command] of onFiles) {
		const startMs = performance.now();
		const result = command && (await score('words', 'read', ['--subset', 'test-clean', '--every', '4'], command));
		const seconds = ((performance.now() - startMs) / 1000).toFixed(0);
		yield [
			`A file, ${label}: wall time with the scorer's own, processor time for a second of speech, word errors`,
			result ? `${seconds} s for ${result.seconds} s, ${result.cpuPerSpeechSecond} s, ${result.wer}%` : 'not installed',
			'',
		];
	}
}
