import assert from 'node:assert/strict';
import {execFileSync} from 'node:child_process';
import fs from 'node:fs';
import {demoSource} from '../../dist/audio/files/file-source.js';
import {wavHeader} from '../../dist/audio/files/wav.js';
import {Framer} from '../../dist/audio/framer.js';
import {encodeS16le} from '../../dist/audio/pcm.js';
import {SpeechMarker} from '../../dist/audio/speech-marker.js';
import {projectPath} from './needs.js';

export const rate = 16_000;

export function concat(...parts) {
	const joined = new Float32Array(parts.reduce((total, part) => total + part.length, 0));
	parts.reduce((offset, part) => (joined.set(part, offset), offset + part.length), 0);
	return joined;
}

export async function readAll(source, reports = []) {
	const chunks = [];
	for await (const chunk of source.read(new AbortController().signal, report => reports.push(report)))
		chunks.push(chunk);
	return concat(...chunks);
}

export const demo = await readAll(demoSource());

export const script = JSON.parse(fs.readFileSync(projectPath('assets/demo.json'), 'utf8'));

export const silence = seconds => new Float32Array(Math.round(seconds * rate));

/** The demo's phrases, found by the silences between them. */
export const phrases = (() => {
	const spans = [];
	for (const [index, sample] of demo.entries()) {
		if (Math.abs(sample) < 0.01) continue;
		if (index - (spans.at(-1)?.to ?? -Infinity) > 0.3 * rate) spans.push({from: index});
		spans.at(-1).to = index;
	}

	assert.equal(spans.length, script.length);
	return spans.map(({from, to}, index) => ({
		...script[index],
		start: from / rate,
		end: to / rate,
		samples: demo.subarray(from, to),
	}));
})();

/** Phrases of the demo by number, each followed by a pause. */
export const say = (indexes, pauseSeconds = 1.2) =>
	concat(...indexes.flatMap(index => [phrases[index].samples, silence(pauseSeconds)]));

export const textOfPhrases = indexes => indexes.map(index => phrases[index].text).join(' ');

export function framesOf(samples) {
	const marker = new SpeechMarker();
	return [...new Framer().push(samples)].map(sound => marker.mark(sound));
}

export const wav = samples => Buffer.concat([wavHeader(rate, 1, 2 * samples.length), encodeS16le(samples)]);

export const wordsIn = text => text.toLowerCase().match(/[\p{L}\p{N}']+/gu) ?? [];

export function wordErrors(expected, heard) {
	let row = [...Array(wordsIn(heard).length + 1).keys()];
	for (const word of wordsIn(expected)) {
		const next = [row[0] + 1];
		for (const [index, other] of wordsIn(heard).entries()) {
			next.push(Math.min(row[index] + Number(word !== other), row[index + 1] + 1, next[index] + 1));
		}

		row = next;
	}

	return row.at(-1);
}

export function assertHeard(heard, expected, allowedShare = 0.15) {
	const allowed = Math.floor(allowedShare * wordsIn(expected).length);
	assert.ok(wordErrors(expected, heard) <= allowed, `expected: ${expected}\n   heard: ${heard}`);
}

export const ofType = (events, type) => events.filter(event => event.type === type);

export const heardIn = events =>
	ofType(events, 'final')
		.map(({text}) => text)
		.join(' ');

/**
 * Compares with an undisturbed run of the same audio. Not one word may be missing. Live windows fall differently each
 * time, so the model may still mishear one word in ten, or split one.
 */
export function assertNoneLost(events, undisturbed) {
	const [heard, expected] = [heardIn(events), heardIn(undisturbed)];
	const extraWords = wordsIn(heard).length - wordsIn(expected).length;
	assert.ok(extraWords === 0 || extraWords === 1, `expected: ${expected}\n   heard: ${heard}`);
	assertHeard(heard, expected, 0.1);
}

/** Words in one of ffmpeg's Flite voices, with no silence around them. */
export function synthesize(text, voice = 'slt') {
	const words = [
		'-v',
		'error',
		'-f',
		'lavfi',
		'-i',
		`flite=text='${text}':voice=${voice}`,
		'-ar',
		'16000',
		'-f',
		'f32le',
		'-',
	];
	const samples = new Float32Array(new Uint8Array(execFileSync('ffmpeg', words)).buffer);
	const isSound = sample => Math.abs(sample) > 0.01;
	return samples.subarray(samples.findIndex(isSound), samples.findLastIndex(isSound));
}

export const mix = (first, second) => first.map((sample, index) => sample + (second[index] ?? 0));
