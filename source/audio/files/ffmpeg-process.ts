import {spawn} from 'node:child_process';
import readline from 'node:readline';
import {Readable} from 'node:stream';
import {Waiters} from '../../common/waiters.js';
import {environmentWithoutKeys, killWithUs} from '../../common/children.js';
import {codeOf} from '../../common/errors.js';
import {ByteReader} from './byte-reader.js';
import {optionsFor, type Remedy} from './ffmpeg-causes.js';
import {FfmpegLog} from './ffmpeg-log.js';

/** `words` are ffmpeg's input options, ending with `-i`. `bytes` gives what it reads on stdin, from the start. */
export type FfmpegInput = {
	words: string[];
	bytes?: () => AsyncIterable<Buffer>;
	env?: NodeJS.ProcessEnv;
	/** What earlier runs have shown this input to need. `openWithFfmpeg` adds to it. */
	remedies?: Set<Remedy>;
};

// `ashowinfo` logs each frame's time on the container's clock, which a WAV cannot carry.
const wavOutput = ['-af', 'ashowinfo', '-c:a', 'pcm_s16le', '-flush_packets', '1', '-f', 'wav', '-'];
// ffmpeg starts a broadcast's clock at the first stream that is in use. The picture may start well before the sound.
const pictureOutput = (track: number) => [
	'-map',
	`0:a:${track}`,
	'-map',
	'0:V:0?',
	'-c',
	'copy',
	'-t',
	'0.1',
	'-f',
	'null',
	'-',
];
// By default ffmpeg closes up any gap of over 10 s in a broadcast. `-dts_delta_threshold` raises that limit.
const generalOptions = [
	'-nostdin',
	'-hide_banner',
	'-nostats',
	'-v',
	'repeat+level+info',
	'-dts_delta_threshold',
	'600',
];

/** One run of ffmpeg, turning one audio track into a WAV. */
export class FfmpegProcess {
	readonly log: FfmpegLog;
	readonly waiters = new Waiters();
	readonly output: ByteReader;
	/** How ffmpeg ended. It is set once the process has exited and its log has been read. */
	outcome: 'done' | 'failed' | 'not_installed' | undefined;
	readonly stop: () => void;

	constructor({words, bytes, env, remedies = new Set()}: FfmpegInput, track: number) {
		const outputs = ['-map', `0:a:${track}`, ...wavOutput, ...(remedies.has('no_picture') ? [] : pictureOutput(track))];
		this.log = new FfmpegLog(!remedies.has('no_picture'));
		const remedied = optionsFor(remedies, /^(https|rtmps|rtsps):/.test(words.at(-1) ?? ''));
		const child = spawn('ffmpeg', [...generalOptions, ...remedied.words, ...words, ...outputs], {
			detached: process.platform !== 'win32',
			windowsHide: true,
			env: {...environmentWithoutKeys(), ...env, ...remedied.env},
		});
		killWithUs(child);
		const end = (outcome: FfmpegProcess['outcome']) => {
			this.outcome ??= outcome;
			this.waiters.wake();
		};

		child.on('error', error => end(codeOf(error) === 'ENOENT' ? 'not_installed' : 'failed'));
		child.on('close', code => end(code === 0 ? 'done' : 'failed'));
		readline.createInterface(child.stderr).on('line', line => {
			this.log.take(line);
			if (this.log.hasRestarted) child.kill('SIGKILL');
			this.waiters.wake();
		});
		const feed = Readable.from(bytes?.() ?? [], {highWaterMark: 1});
		// Errors on both sides are ignored: ffmpeg need not read all of its input, and an input that fails counts as ended.
		feed.on('error', () => child.stdin.end()).pipe(child.stdin.on('error', () => undefined));
		// Node drops a child's output at its exit unless something is already reading it.
		this.output = new ByteReader(child.stdout.on('readable', () => undefined));
		this.stop = () => {
			child.kill('SIGKILL');
			child.stdout.destroy();
			feed.destroy();
		};
	}
}
