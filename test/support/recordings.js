// Human speech from ../shared, as samples.
import fs from 'node:fs';
import {fileSource} from '../../dist/audio/files/file-source.js';
import {jsonLines} from './cli.js';
import {sharedPath} from './needs.js';
import {concat, rate, readAll, silence} from './speech.js';

export const clipsOf = folder =>
	jsonLines(fs.readFileSync(sharedPath(`speech/${folder}/manifest.jsonl`), 'utf8')).map(clip => ({
		...clip,
		path: sharedPath(`speech/${folder}/${clip.audio}`),
	}));

export const speechOf = clip => readAll(fileSource(clip.path));

/** The clips of each reader, by the reader's id. */
export function readersOf() {
	const clips = clipsOf('read');
	return new Map(
		clips.map(({speaker}) => [String(speaker).replace(/\D+/, ''), clips.filter(clip => clip.speaker === speaker)]),
	);
}

/** Clips one after another. `speakerAt` says whose clip a time lies in. */
export async function inTurn(clips, gapSeconds = 0.6) {
	const parts = await Promise.all(clips.map(async clip => concat(await speechOf(clip), silence(gapSeconds))));
	let seconds = 0;
	const ends = parts.map(part => (seconds += part.length / rate));
	return {samples: concat(...parts), speakerAt: at => clips[ends.findIndex(end => at < end)]?.speaker};
}
