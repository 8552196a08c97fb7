// Rebuilds assets/demo.opus from assets/demo.json. Needs an ffmpeg with flite and libopus.
import {execFileSync} from 'node:child_process';
import fs from 'node:fs';
import {fileURLToPath} from 'node:url';

const asset = name => fileURLToPath(new URL(`../assets/${name}`, import.meta.url));
const raw = ['-f', 's16le', '-ar', '16000', '-ac', '1'];
const ffmpeg = (words, input) => execFileSync('ffmpeg', ['-v', 'error', '-y', ...words], {input});
const silence = seconds => Buffer.alloc(2 * Math.round(seconds * 16_000));

function speak(text) {
	// The voice's own silence is trimmed from both ends, so that the script's pauses are exact.
	const trim = 'silenceremove=start_periods=1:start_threshold=-42dB,areverse';
	return ffmpeg([
		'-f',
		'lavfi',
		'-i',
		`flite=text='${text}':voice=slt`,
		'-af',
		`${trim},${trim},volume=0.7`,
		...raw,
		'-',
	]);
}

const script = JSON.parse(fs.readFileSync(asset('demo.json'), 'utf8'));
const pcm = Buffer.concat([
	silence(0.5),
	...script.flatMap(({text, pauseSeconds}) => [speak(text), silence(pauseSeconds)]),
]);
ffmpeg([...raw, '-i', '-', '-c:a', 'libopus', '-b:a', '32k', '-bitexact', asset('demo.opus')], pcm);
