import {execFileSync} from 'node:child_process';
import path from 'node:path';
import {fileSource} from '../../dist/audio/files/file-source.js';
import {scratch, scratchFile} from './cli.js';
import {rate, readAll, wav} from './speech.js';

export const wavFile = samples => scratchFile('speech.wav', wav(samples));

/** Runs ffmpeg on the inputs, each a file or a list of its options and then the file. Returns the new file. */
export function encode(inputs, options, name) {
	const file = path.join(scratch(), name);
	const read = inputs.map(input => [input].flat()).flatMap(words => [...words.slice(0, -1), '-i', words.at(-1)]);
	execFileSync('ffmpeg', ['-v', 'error', ...read, ...options.split(' ').filter(Boolean), file]);
	return file;
}

export const picture = seconds => ['-f', 'lavfi', `color=size=32x32:rate=5:duration=${seconds}`];

export async function decoded(source) {
	const reports = [];
	const samples = await readAll(typeof source === 'string' ? fileSource(source) : source, reports);
	return {samples, notices: reports.flatMap(({notice}) => notice ?? [])};
}

/** When each stretch of sound starts, in seconds. */
export function onsetsOf(samples) {
	const onsets = [];
	let last = -Infinity;
	for (const [index, sample] of samples.entries()) {
		if (Math.abs(sample) < 0.03) continue;
		if (index - last > 0.8 * rate) onsets.push(index / rate);
		last = index;
	}

	return onsets;
}
