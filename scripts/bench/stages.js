// The turn model and the speaker model.
import path from 'node:path';
import {pathToFileURL} from 'node:url';
import {sum} from '../../dist/common/numbers.js';
import {middleOf} from '../../dist/text/words.js';
import {cliPath, livecap, processesOf, scratch, scratchFile, start} from '../../test/support/cli.js';
import {sharedPath} from '../../test/support/needs.js';
import {clipsOf, inTurn, readersOf} from '../../test/support/recordings.js';
import {ofType, rate, wav} from '../../test/support/speech.js';
import {startSpeechmatics} from '../../test/support/speechmatics-stand-in.js';
import {analyse, cutOffsOf} from './cut-offs.js';
import {cpuSeconds, megabytes} from './probes.js';
import {score} from './scorer.js';

const env = {LIVECAP_MODELS: sharedPath('models')};
const percent = (count, total) => `${((100 * count) / total).toFixed(1)}%`;

/** The share of a core, and the most memory not shared with other processes, that a model's own process takes on some audio. */
async function costOf(model, clips, words) {
	const {samples} = await inTurn(clips);
	const run = start([scratchFile('speech.wav', wav(samples)), ...words], {env});
	let [seconds, most] = [0, 0];
	const looking = setInterval(() => {
		try {
			const {pid} = processesOf(run.home).find(({command}) => command.includes(`${model}/runner`));
			[seconds, most] = [cpuSeconds(pid), Math.max(most, megabytes(pid, 'RssAnon'))];
		} catch {
			// It has yet to start, or has ended.
		}
	}, 100);
	await run.done.finally(() => clearInterval(looking));
	return `${(seconds / (samples.length / rate)).toFixed(3)}, ${most.toFixed(0)}`;
}

export async function* sound() {
	Object.assign(process.env, env);
	const server = await startSpeechmatics();
	const [local, cloud] = await Promise.all([{}, {provider: 'speechmatics', url: server.url}].map(analyse)).finally(
		server.close,
	);
	const ratio = (sides, judge) => `${(cutOffsOf(sides, judge) / cutOffsOf(sides)).toFixed(2)}x`;
	const byLastWord = pause => ({...pause, sound: pause.sound && {...pause.sound, sentenceEndProbability: undefined}});
	yield ['Cut-offs against silence at the same mean wait: the bundled model', ratio(local, pause => pause), ''];
	yield ['The same by the rule for other providers, on the bundled model’s words', ratio(local, byLastWord), ''];
	yield ['The same on the Speechmatics stand-in, whose words say nothing', ratio(cloud, pause => pause), ''];
	const calls = clipsOf('talk').filter(({audio}) => audio.startsWith('call'));
	const smart = ['--turn-mode', 'smart'];
	yield ['Its process on one side of the calls: cores, MB', await costOf('smart-turn', clipsOf('turns'), smart), ''];
	yield ['The same on both sides, mixed', await costOf('smart-turn', calls, smart), ''];
}

export async function* speakers() {
	const scores = await Promise.all(
		['read', 'talk'].map(folder =>
			score('speakers', folder, ['--seed', '8'], [process.execPath, cliPath, '--partials']),
		),
	);
	for (const [kind, {shown, revised, present}] of Object.entries(Object.assign({}, ...scores)))
		yield [
			`Words under the wrong speaker, ${kind}: as first shown, once revised`,
			`${shown.wrong}%, ${revised.wrong}%; ${shown.found.join(' ')} labels for ${present.join(' ')}`,
			'',
		];
	yield [
		'Its process on unbroken speech: cores, MB',
		await costOf('campplus', clipsOf('read').slice(0, 40), ['--speakers']),
		'',
	];
}

/** Half of each panel is learnt from three clips, and all then take turns with their other clips. */
export async function* names() {
	const {panels} = await import(pathToFileURL(sharedPath('tools/speech.mjs')));
	const readers = new Map([...readersOf().values()].map(clips => [clips[0].speaker, clips]));
	const words = [];
	for (const {pcm, segments} of panels(
		[...readers.values()].flatMap(clips => clips.slice(3)),
		7,
	)) {
		const seated = [...new Set(segments.map(({speaker}) => String(speaker)))];
		const known = seated.slice(0, Math.floor(seated.length / 2));
		const home = scratch();
		for (const id of known) {
			const file = scratchFile('voice.wav', wav((await inTurn(readers.get(id).slice(0, 3))).samples));
			const {code, stderr} = await livecap(['voices', 'add', `Reader ${id}`, file], {home, env});
			if (code !== 0) console.error(`${path.basename(file)} of ${id}: ${stderr}`);
		}

		const {events} = await livecap(
			[
				scratchFile(
					'panel.wav',
					wav(Float32Array.from(new Int16Array(new Uint8Array(pcm).buffer), sample => sample / 32_768)),
				),
				'--speakers',
				'--partials',
				'--format',
				'jsonl',
			],
			{home, env},
		);
		for (const {speaker: label = '', words: own} of ofType(events, 'final'))
			for (const word of own) {
				const id = segments.find(({start, end}) => middleOf(word) >= start && middleOf(word) < end)?.speaker;
				if (id !== undefined && known.length > 0) words.push({label, id, isKnown: known.includes(String(id))});
			}
	}

	const share = (isKnown, isCounted) => {
		const own = words.filter(word => word.isKnown === isKnown);
		return `${percent(sum(own.map(word => Number(isCounted(word)))), own.length)} of ${own.length}`;
	};

	yield [
		'Words of learnt readers with the right name, as first shown',
		share(true, ({label, id}) => label === `Reader ${id}`),
		'',
	];
	yield ['Words of strangers with any name', share(false, ({label}) => label.startsWith('Reader')), ''];
}
