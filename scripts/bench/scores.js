// Accuracy and delay by the scorer in ../shared, beside its baseline: the same model used the ordinary way.
import path from 'node:path';
import {pathToFileURL} from 'node:url';
import {quantile} from '../../dist/common/numbers.js';
import {scratch} from '../../test/support/cli.js';
import {sharedPath} from '../../test/support/needs.js';
import {both, livecap, run, score} from './scorer.js';

const baseline = [process.execPath, sharedPath('tools/baseline.mjs')];
const clean = ['--subset', 'test-clean'];

export async function* accuracy() {
	for (const [name, folder, flags] of [
		['test-clean', 'read', clean],
		['test-other', 'read', ['--subset', 'test-other']],
		['meetings and calls', 'talk', []],
	]) {
		const [ours, theirs] = [
			await score('words', folder, flags, livecap),
			await score('words', folder, flags, baseline),
		];
		yield [`Word errors on a file, ${name}`, `${ours.wer}%`, `${theirs.wer}%`];
	}

	for (const more of [[], ['--max-delay', '1']]) {
		const errors = async subset =>
			(await score('words', 'read', ['--subset', subset], [...livecap, '--partials', ...more])).wer;
		const [onClean, onOther] = await Promise.all(['test-clean', 'test-other'].map(errors));
		yield [
			`Word errors with \`${['--partials', ...more].join(' ')}\`: test-clean, test-other`,
			`${onClean}%, ${onOther}%`,
			'',
		];
	}

	const noise = async command => (await score('noise', 'noise', [], command)).words;
	yield [
		'Words heard in noise: file, `--partials`',
		`${await noise(livecap)}, ${await noise([...livecap, '--partials'])}`,
		await noise(baseline),
	];
}

export async function* words() {
	const {p50Ms, p90Ms} = await score('times', 'talk', [], livecap);
	yield ['Error of word starts in meetings, p50, p90, ms', `${p50Ms}, ${p90Ms}`, ''];
	const {rareWords, ...runs} = await score('terms', 'read', ['--every', '3'], livecap);
	const each = pick => [runs.plain, runs.said, runs.unsaid].map(pick).join(', ');
	yield [`Rare words missed of ${rareWords}: no vocabulary, those words, other words`, each(run => run.missed), ''];
	yield ['Word errors in the same three runs', each(run => `${run.wer}%`), ''];
}

export async function* file() {
	const {clips, join, writeWav} = await import(pathToFileURL(sharedPath('tools/speech.mjs')));
	const wav = path.join(scratch(), 'clean.wav');
	const {pcm, seconds} = join(clips(sharedPath('speech/read'), {subset: 'test-clean'}), 2);
	writeWav(wav, pcm);
	async function wallSeconds(command) {
		const startMs = performance.now();
		await run([...command, wav, '--format', 'jsonl']);
		return Math.round((performance.now() - startMs) / 100) / 10;
	}

	const name = `Wall time for a ${Math.round(seconds / 60)}-minute file, s`;
	await run([...livecap, 'models', 'test', 'moonshine-base']);
	for (const model of ['moonshine-tiny', 'moonshine-base']) {
		const command = [...livecap, '--model', model];
		const [all, one] = [await wallSeconds(command), await wallSeconds(['taskset', '-c', '0', ...command])];
		yield [`${name}, on ${model}: on every core; on one`, both(all, one), one];
	}
}

export async function* turns() {
	async function curve(command, triggers) {
		const points = await Promise.all(
			triggers.map(trigger => score('turns', 'turns', [], [...command, '--silence-trigger', String(trigger)])),
		);
		return `${points.map(({cutOffs, meanWait}) => `${cutOffs} at ${meanWait} s`).join(', ')}; ${quantile(
			points.map(({missed}) => missed),
			1,
		)} missed at most`;
	}

	yield [
		'Cut-offs in 64 turns by mean wait, silence mode',
		await curve(livecap, [0.45, 0.62, 0.92]),
		await curve(baseline, [0.3, 0.5, 0.8]),
	];
	yield [
		'Cut-offs in 64 turns by mean wait, smart mode',
		await curve([...livecap, '--turn-mode', 'smart', '--turn-model', 'none'], [0.5, 0.67, 1]),
		'',
	];
}
