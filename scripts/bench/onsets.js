// How soon `speech_start` follows the start of speech, and how often noise raises one.
import path from 'node:path';
import {pathToFileURL} from 'node:url';
import {quantile} from '../../dist/common/numbers.js';
import {jsonLines, scratch} from '../../test/support/cli.js';
import {sharedPath} from '../../test/support/needs.js';
import {livecap, run} from './scorer.js';

const gapSeconds = 2;

async function startsIn(folder) {
	const {clips, join, writeWav} = await import(pathToFileURL(sharedPath('tools/speech.mjs')));
	const wav = path.join(scratch(), 'joined.wav');
	const {pcm, placed} = join(clips(sharedPath(`speech/${folder}`)), gapSeconds);
	writeWav(wav, pcm);
	const events = jsonLines(await run([...livecap, wav, '--format', 'jsonl']));
	const starts = events.filter(({type}) => type === 'speech_start').map(({at}) => at);
	return placed.map(clip => ({
		...clip,
		starts: starts.filter(at => at > clip.offset && at < clip.offset + clip.seconds),
	}));
}

export async function* onsets() {
	const delaysMs = (await startsIn('read')).map(({starts: [at = Infinity], soundStart}) => 1000 * (at - soundStart));
	const inTime = delaysMs.filter(ms => ms <= 200).length;
	for (const share of [0.5, 0.9])
		yield [`Onset to \`speech_start\`, p${100 * share}, ms`, Math.round(quantile(delaysMs, share)), ''];
	yield ['Clips whose `speech_start` came within 0.2 s', `${inTime} of ${delaysMs.length}`, ''];

	const noise = await startsIn('noise');
	const raised = noise.filter(({starts}) => starts.length > 0).map(({label, starts}) => `${label} ${starts.length}`);
	const seconds = Math.round(noise.reduce((sum, clip) => sum + clip.seconds, 0));
	yield [`\`speech_start\` in ${seconds} s of ${noise.length} noises`, raised.join(', ') || 0, ''];
}
