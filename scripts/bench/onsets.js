// How soon `speech_start` follows the start of speech, how often noise raises one, and whether soft words are heard.
import path from 'node:path';
import {pathToFileURL} from 'node:url';
import {frameSeconds, levelDb, sampleRateHz} from '../../dist/audio/frame.js';
import {Framer} from '../../dist/audio/framer.js';
import {VoiceDetector} from '../../dist/audio/voice-detector.js';
import {mean, quantile} from '../../dist/common/numbers.js';
import {Dice} from '../../test/simulation/dice.js';
import {jsonLines, scratch} from '../../test/support/cli.js';
import {sharedPath} from '../../test/support/needs.js';
import {livecap, run} from './scorer.js';

const gapSeconds = 2;
const roomSeconds = 8;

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

/** The first frame in which a voice is heard, by a detector that rests in a still room and by one that never does. */
function firstVoiced(samples) {
	const frames = [...new Framer().push(samples)];
	const detector = new VoiceDetector();
	const from = roomSeconds / frameSeconds;
	return [frames.map(({isVoiced}) => isVoiced), frames.map(({filtered}) => detector.hears(filtered))].map(voiced =>
		voiced.indexOf(true, from),
	);
}

export async function* soft() {
	const {clips, join} = await import(pathToFileURL(sharedPath('tools/speech.mjs')));
	const {pcm, placed} = join(clips(sharedPath('speech/read'), {every: 4}), 0);
	const dice = new Dice(25);
	const count = (roomSeconds + 1) * sampleRateHz;
	// Each sample keeps this much of the one before: hiss, a fan, a hum.
	const rooms = [0, 0.9, 0.995].map(kept => {
		let value = 0;
		return Float32Array.from({length: count}, () => (value = kept * value + dice.between(-1, 1) * (1 - kept) * 0.01));
	});
	for (const aboveDb of [15, 5, 0, -5]) {
		const pairs = placed.flatMap(({soundStart}) => {
			const first = Math.round(soundStart * sampleRateHz);
			const word = Float32Array.from({length: sampleRateHz}, (_, index) => pcm.readInt16LE(2 * (first + index)));
			return rooms.map(room => {
				const gain = 10 ** ((aboveDb + levelDb(room) - levelDb(word)) / 20);
				return firstVoiced(room.map((sample, index) => sample + gain * (word[index - count + word.length] ?? 0)));
			});
		});
		const heard = side => pairs.filter(pair => pair[side] !== -1).length;
		const lateFrames = mean(pairs.filter(pair => !pair.includes(-1)).map(([resting, always]) => resting - always));
		yield [
			`First words ${aboveDb} dB above a still room: heard of ${pairs.length}; ms later than by a detector that never rests`,
			`${heard(0)}; ${Math.round(1000 * frameSeconds * lateFrames)}`,
			heard(1),
		];
	}
}
