import {spawn} from 'node:child_process';
import path from 'node:path';
import {environmentWithoutKeys} from '../../common/children.js';
import {codeOf, LivecapError} from '../../common/errors.js';
import type {AudioBlock} from '../source.js';
import {ByteReader} from './byte-reader.js';
import {decodeWav} from './wav.js';

type Options = {
	signal: AbortSignal;
	onDamaged: () => void;
	onProgress?: (share: number) => void;
	/** ffmpeg's names of the containers to accept. By default, all. */
	formats?: string[];
};

export const ffmpegAdvice = 'Install ffmpeg (apt install ffmpeg, brew install ffmpeg or winget install ffmpeg)';

/** Decodes the first audio track of anything that ffmpeg reads. */
export async function* decodeWithFfmpeg(file: string, options: Options): AsyncGenerator<AudioBlock> {
	// The whitelist keeps a playlist from sending ffmpeg out to the network.
	const input = ['-protocol_whitelist', 'file', '-i', `file:${path.resolve(file)}`];
	if (options.formats) input.unshift('-format_whitelist', options.formats.join(','));
	const output = ['-map', '0:a:0', '-c:a', 'pcm_s16le', '-f', 'wav', '-'];
	const child = spawn('ffmpeg', ['-nostdin', '-hide_banner', '-nostats', '-v', 'level+info', ...input, ...output], {
		stdio: ['ignore', 'pipe', 'pipe'],
		detached: process.platform !== 'win32',
		env: environmentWithoutKeys(),
	});
	const ended = new Promise<string | undefined>(resolve => {
		child.on('error', error => resolve(codeOf(error)));
		child.on('close', code => resolve(code === 0 ? undefined : 'failed'));
	});

	let totalSeconds = 0;
	let hasComplained = false;
	child.stderr.setEncoding('utf8').on('data', (text: string) => {
		const duration = /Duration: (\d+):(\d+):([\d.]+)/.exec(text);
		if (duration) totalSeconds = duration.slice(1).reduce((total, part) => total * 60 + Number(part), 0);
		hasComplained ||= /\[(error|fatal)]/.test(text);
	});

	const stop = () => child.kill('SIGKILL');
	options.signal.addEventListener('abort', stop);
	try {
		const reader = new ByteReader(child.stdout);
		if ((await reader.peek(1)).length === 0) {
			if (options.signal.aborted) return;
			throw new LivecapError(
				(await ended) === 'ENOENT'
					? `It is not WAV, FLAC, MP3, Ogg or Opus. ${ffmpegAdvice} to read other audio and video.`
					: 'It holds no audio that livecap or ffmpeg can read. Give a sound or video recording.',
			);
		}

		let seconds = 0;
		for await (const block of decodeWav(reader)) {
			seconds += (block.channelData[0]?.length ?? 0) / block.sampleRate;
			if (totalSeconds > 0) options.onProgress?.(Math.min(1, seconds / totalSeconds));
			yield block;
		}

		if (((await ended) ?? hasComplained) && !options.signal.aborted) options.onDamaged();
	} finally {
		options.signal.removeEventListener('abort', stop);
		stop();
		child.stdout.destroy();
		await ended;
	}
}
