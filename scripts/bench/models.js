// The models that are not bundled, on one thread. The baseline is a peer on the same weights, where one is installed.
import {projectPath, sharedPath} from '../../test/support/needs.js';
import {livecap, run, score} from './scorer.js';

const sets = {
	'test-clean': ['read', '--subset', 'test-clean'],
	'test-other': ['read', '--subset', 'test-other'],
	'meetings and calls': ['talk'],
	'French from Common Voice': ['voices', '--subset', 'fr'],
	'French from FLEURS': ['french'],
};

const peer = name => [sharedPath('tools/peer'), name];

async function prepared(model) {
	const command = [...livecap, '--model', model, '--threads', '1'];
	await run([...livecap, 'models', 'test', model]);
	return command;
}

async function* wordRows(label, command, other, names) {
	for (const name of names) {
		const [folder, ...flags] = sets[name];
		const words = async more =>
			score('words', folder, flags, [...more, ...(name.startsWith('French') ? ['--language', 'fr'] : [])]);
		const [file, live] = [await words(command), await words([...command, '--partials'])];
		const theirs = await words(other).catch(() => undefined);
		yield [
			`${label}: word errors on ${name}, file and \`--partials\``,
			`${file.wer}%, ${live.wer}%`,
			theirs ? `${theirs.wer}%` : 'not installed',
		];
		yield [
			`${label}: processor seconds for a second of that file`,
			file.cpuPerSpeechSecond,
			theirs?.cpuPerSpeechSecond ?? '',
		];
	}

	const noise = async more => (await score('noise', 'noise', [], [...command, ...more])).words;
	yield [`${label}: words in noise, file and \`--partials\``, `${await noise([])}, ${await noise(['--partials'])}`, ''];
	const {p50Ms, p90Ms} = await score('times', 'talk', [], command);
	yield [`${label}: error of word starts, p50, p90, ms`, `${p50Ms}, ${p90Ms}`, ''];
}

export async function* base() {
	yield* wordRows('Base', await prepared('moonshine-base'), peer('moonshine'), [
		'test-clean',
		'test-other',
		'meetings and calls',
	]);
}

export async function* whisper() {
	yield* wordRows('Whisper base', await prepared('whisper-base'), peer('faster-whisper'), [
		'meetings and calls',
		'French from Common Voice',
		'French from FLEURS',
	]);
}

export async function* transducer() {
	const wholeClips = [
		process.execPath,
		projectPath('scripts/bench/whole-clips.js'),
		sharedPath('models/zipformer-3m'),
		'modified_beam_search',
	];
	yield* wordRows('zipformer-3m', await prepared('zipformer-3m'), wholeClips, ['test-other', 'meetings and calls']);
}
