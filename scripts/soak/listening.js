// The real command line, fed on stdin as fast as it will go, with the journal on and a reader on the audience page.
import {once} from 'node:events';
import http from 'node:http';
import {setImmediate} from 'node:timers/promises';
import {encodeS16le} from '../../dist/audio/pcm.js';
import {quantile, sum} from '../../dist/common/numbers.js';
import {Dice} from '../../test/simulation/dice.js';
import {livecap, scratchFile, start} from '../../test/support/cli.js';
import {sharedPath} from '../../test/support/needs.js';
import {clipsOf, readersOf, speechOf} from '../../test/support/recordings.js';
import {concat, demo, ofType, rate, silence, wordsIn} from '../../test/support/speech.js';
import {startSpeechmatics} from '../../test/support/speechmatics-stand-in.js';
import {megabytes, total} from '../bench/probes.js';

const warmUpShare = 1 / 6;
const chunkBytes = 16_000;

const hiss = new Float32Array(60 * rate).map(() => (Math.random() - 0.5) / 60);
/** Five minutes: speech, noise, and a long silence. */
const speech = concat(demo, demo, demo, demo, demo, demo);
const usualProgramme = encodeS16le(concat(speech, hiss, silence(240 - speech.length / rate)));

async function listen(
	name,
	hours,
	words,
	{heardSeconds = () => Infinity, programmeOf = () => usualProgramme, maxLabels} = {},
) {
	// The history ages by the wall clock, and here a minute of that holds more speech than its usual half hour does live.
	const page = ['--display-port', '0', '--display-history', '1'];
	const run = start(['-', '--save', ...page, '--format', 'jsonl', ...words], {
		env: {LIVECAP_MODELS: sharedPath('models')},
	});
	const [, url] = await run.shows(/page: (\S+)/, 'stderr');
	http.get(`${url}events`, response => response.on('error', () => {}).resume());
	const cycles = Math.max(3, Math.round(hours * 12));
	const memory = [];
	let sentSeconds = 0;
	for (let cycle = 0; cycle < cycles; cycle++) {
		const programme = await programmeOf(cycle);
		for (let offset = 0; offset < programme.length; offset += chunkBytes, sentSeconds += chunkBytes / 2 / rate) {
			if (!run.child.stdin.write(programme.subarray(offset, offset + chunkBytes))) await once(run.child.stdin, 'drain');
			// Audio queued far ahead of the service would count as delay.
			while (sentSeconds - heardSeconds() > 0.1) await setImmediate();
		}

		memory.push(total(run.home, megabytes));
	}

	run.child.stdin.end();
	const {code, events, home} = await run.done;
	// Lane A is the one that is journalled.
	const ends = ofType(events, 'end_of_utterance').filter(({lane = 'A'}) => lane === 'A');
	const part = Math.ceil(ends.length * warmUpShare);
	const wait = some =>
		quantile(
			some.map(({at, end}) => at - end),
			0.5,
		);
	const [early, late] = [wait(ends.slice(0, part)), wait(ends.slice(-part))];
	const growth = Math.max(...memory.slice(-2)) - Math.max(...memory.slice(0, Math.ceil(cycles * warmUpShare)));
	const isSaved =
		wordsIn((await livecap(['export'], {home})).stdout).length === wordsIn(ends.map(({text}) => text).join(' ')).length;
	const labelCount = new Set(events.flatMap(({speaker}) => speaker ?? [])).size;
	return {
		name: `${name}, ${cycles / 12} h`,
		result: `memory ${growth.toFixed(0)} MB; median wait ${early.toFixed(2)} s, then ${late.toFixed(2)} s; ${ends.length} utterances${maxLabels ? `; ${labelCount} labels` : ''}`,
		passes: code === 0 && isSaved && growth < 30 && late < early + 0.3 && labelCount <= (maxLabels ?? 0),
	};
}

export async function cloud(hours) {
	const server = await startSpeechmatics();
	const heardSeconds = () => server.sessions.at(-1)?.ear.seconds ?? 0;
	return listen('Stand-in service', hours, ['--provider', 'speechmatics', '--url', server.url], {heardSeconds}).finally(
		server.close,
	);
}

export function local(hours) {
	const vocabulary = scratchFile('words.txt', 'livecap\nSpeechmatics\nAssemblyAI\nPortAudio\nOkafor\nKubernetes\n');
	const words = ['--vocabulary', vocabulary, '--compare', 'silence-trigger=0.4'];
	return listen('Local model, with a vocabulary and two lanes', hours / 8, words);
}

const listenWith = model => hours => listen(model, hours / 24, ['--model', model, '--threads', '1']);

export const base = listenWith('moonshine-base');
export const whisper = listenWith('whisper-base');
export const transducer = listenWith('zipformer-3m');

/** Four readers, with applause, music and other noise between their turns. Each turn is cut from a clip at a new place. */
export async function speakers(hours) {
	const readers = [...readersOf().values()].filter((_, index) => index % 6 === 4);
	const [voices, noises] = await Promise.all([
		Promise.all(readers.map(clips => Promise.all(clips.map(speechOf)))),
		Promise.all(clipsOf('noise').map(speechOf)),
	]);
	const dice = new Dice(1);
	const cut = (clips, seconds) => {
		const clip = dice.pick(...clips);
		const from = Math.floor(dice.between(0, Math.max(0, clip.length - seconds * rate)));
		return clip.subarray(from, from + seconds * rate);
	};

	function programmeOf() {
		const parts = [];
		while (sum(parts.map(part => part.length)) < 300 * rate)
			parts.push(cut(dice.pick(...voices), dice.pick(2, 6, 12)), cut(noises, dice.pick(1, 3, 5)));
		return encodeS16le(concat(...parts));
	}

	const words = ['--speakers', '--turn-mode', 'smart'];
	return listen('Four readers and noise, with speakers and the turn model', hours / 24, words, {
		programmeOf,
		maxLabels: 5,
	});
}
