import fs from 'node:fs';
import path from 'node:path';
import {LivecapError, unreadable} from '../../common/errors.js';
import {packagePath} from '../../common/paths.js';
import type {AudioBlock, AudioSource} from '../source.js';
import {ByteReader} from './byte-reader.js';
import {decodeOurselves, readInput} from './decode.js';
import {decodeOpened, openWithFfmpeg} from './ffmpeg.js';
import type {FfmpegLog} from './ffmpeg-log.js';
import {fifoSource, type PipeOptions} from './pipe-source.js';
import {skipId3} from './id3.js';
import {sniff, sniffBytes} from './sniff.js';
import type {Timeline} from './timeline.js';

/** `formats` are ffmpeg's names of the containers to accept. By default, all. */
type FileOptions = PipeOptions & {formats?: string[]};

type Reading = {timeline: Timeline; signal: AbortSignal; onProgress: (share: number) => void};

// For these formats ffmpeg stops, with no warning, at the length that the header states. Their steady data rate tells
// how much of the file was read.
const steadyFormats = ['aiff', 'asf', 'au', 'caf', 'w64', 'wav'];
const maxOverheadBytes = 32 * 1024;
const maxOverheadShare = 0.3;

function hasUnreadBytes({format, streamCount, bytesPerSecond, decodedSeconds}: FfmpegLog, sizeBytes: number): boolean {
	if (!steadyFormats.includes(format) || streamCount > 1 || !bytesPerSecond) return false;
	return sizeBytes - decodedSeconds * bytesPerSecond > Math.max(maxOverheadBytes, maxOverheadShare * sizeBytes);
}

async function* decodeFile(
	file: string,
	sizeBytes: number,
	options: FileOptions,
	{timeline, signal, onProgress}: Reading,
): AsyncGenerator<AudioBlock, void> {
	const stream = fs.createReadStream(file);
	let isOwn = false;
	async function* chunks() {
		for await (const chunk of stream) {
			if (isOwn && sizeBytes > 0) onProgress(Math.min(1, stream.bytesRead / sizeBytes));
			yield chunk as Buffer;
		}
	}

	try {
		const reader = new ByteReader(chunks());
		await skipId3(reader);
		const own = await decodeOurselves(reader, sniff(await reader.peek(sniffBytes)), options, timeline);
		isOwn = own !== undefined;
		if (own) return yield* own;
	} finally {
		stream.destroy();
	}

	// The whitelist keeps a playlist from sending ffmpeg out to the network.
	const words = ['-protocol_whitelist', 'file,crypto,data', '-i', `file:${path.resolve(file)}`];
	if (options.formats) words.unshift('-format_whitelist', options.formats.join(','));
	const opened = await openWithFfmpeg({words}, options, signal);
	const {totalSeconds} = opened.ffmpeg.log;
	for await (const block of decodeOpened(opened, timeline)) {
		if (totalSeconds) onProgress(Math.min(1, timeline.seconds / totalSeconds));
		yield block;
	}

	if (!signal.aborted && hasUnreadBytes(opened.ffmpeg.log, sizeBytes)) timeline.leftUnread();
}

function statsOf(file: string): fs.Stats {
	let stats: fs.Stats;
	try {
		fs.accessSync(file, fs.constants.R_OK);
		stats = fs.statSync(file);
	} catch (error) {
		throw unreadable(file, error);
	}

	if (stats.isDirectory()) throw new LivecapError(`${file} is a folder. Give one recording.`);
	if (stats.isFile() && stats.size === 0) throw new LivecapError(`${file} is empty. Give a file that holds audio.`);
	return stats;
}

export function fileSource(file: string, options: FileOptions = {}): AudioSource {
	const stats = statsOf(file);
	if (stats.isFIFO()) return fifoSource(file, options);
	return {
		name: path.basename(file),
		kind: 'recording',
		read(signal, report) {
			const onProgress = (share: number) => report({type: 'progress', share});
			const decode = (timeline: Timeline) => decodeFile(file, stats.size, options, {timeline, signal, onProgress});
			return readInput(file, decode, {...options, signal, report});
		},
	};
}

export const demoSource = (channel?: FileOptions['channel']): AudioSource => ({
	...fileSource(packagePath('assets/demo.opus'), {channel}),
	name: 'demo',
});
