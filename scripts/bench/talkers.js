// Feeds the library several inputs in real time, each with a reader of its own, and prints how it kept up.
// node scripts/bench/talkers.js MODEL COUNT
import {setTimeout as sleep} from 'node:timers/promises';
import {quantile} from '../../dist/common/numbers.js';
import {createTranscriber} from '../../dist/index.js';
import {inTurn, readersOf} from '../../test/support/recordings.js';
import {rate} from '../../test/support/speech.js';

const [seconds, stepSeconds, triggerSeconds] = [30, 0.032, 0.5];
const [model, count] = [process.argv[2], Number(process.argv[3])];

const readers = [...readersOf().values()];
const talks = await Promise.all(
	Array.from({length: count}, async (_, index) => {
		const clips = [0, 1, 2].flatMap(turn => readers[(index + turn * count) % readers.length]);
		return (await inTurn(clips.slice(0, 8), 1)).samples;
	}),
);
const transcriber = createTranscriber({model, threads: 1, silenceTriggerSeconds: triggerSeconds});
const streams = await Promise.all(talks.map(() => transcriber.openSamples({sampleRateHz: rate})));
const startMs = performance.now();
const nowSeconds = () => (performance.now() - startMs) / 1000;
const lates = [];
let [partials, isBehind] = [0, false];
transcriber.on('partial', () => partials++);
transcriber.on('status', ({state}) => (isBehind ||= state === 'behind'));
transcriber.on('end_of_utterance', ({end, reason}) => {
	if (reason === 'silence') lates.push(nowSeconds() - end - triggerSeconds);
});
await Promise.all(
	streams.map(async (stream, index) => {
		for (let step = 1; step * stepSeconds < seconds; step++) {
			await sleep(1000 * Math.max(0, step * stepSeconds - nowSeconds()));
			await stream.write(talks[index].subarray(512 * (step - 1), 512 * step));
		}
	}),
);
await transcriber.stop();
console.log(
	JSON.stringify({lateSeconds: quantile(lates, 0.9), partialsPerSecond: partials / seconds / count, isBehind}),
);
