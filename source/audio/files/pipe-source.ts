import fs from 'node:fs';
import net from 'node:net';
import path from 'node:path';
import {addAbortSignal, type Readable} from 'node:stream';
import {UsageError, LivecapError} from '../../common/errors.js';
import {sampleRateHz} from '../frame.js';
import {decodePcm} from '../pcm.js';
import type {AudioBlock, AudioSource} from '../source.js';
import {ByteReader} from './byte-reader.js';
import {decodeOurselves, readInput, type InputChoice} from './decode.js';
import {decodeOpened, openWithFfmpeg} from './ffmpeg.js';
import {skipId3} from './id3.js';
import {hasIndexAtEnd, sniff, sniffBytes} from './sniff.js';
import type {Timeline} from './timeline.js';

/** The rate and channels are for samples that come with no header. */
export type PipeOptions = InputChoice & {sampleRate?: number; channels?: number};

/** A pipe cannot be read twice, so its start is kept until ffmpeg has settled on a track. */
function replayable(reader: ByteReader): {bytes: () => AsyncIterable<Buffer>; forget: () => void} {
	const chunks = reader.take();
	const kept = new Map<number, Promise<IteratorResult<Buffer>>>();
	let isKeeping = true;
	async function* bytes() {
		for (let index = 0; ; index++) {
			const pending = kept.get(index) ?? chunks.next();
			if (isKeeping) kept.set(index, pending);
			else kept.delete(index);
			const next = await pending;
			if (next.done) return;
			yield next.value;
		}
	}

	return {bytes, forget: () => (isKeeping = false)};
}

async function* decodePipe(
	input: Readable,
	options: PipeOptions,
	timeline: Timeline,
	signal: AbortSignal,
): AsyncGenerator<AudioBlock, void> {
	const reader = new ByteReader(addAbortSignal(signal, input));
	const hadTag = await skipId3(reader);
	const head = await reader.peek(sniffBytes);
	if (head.length === 0) throw new LivecapError('No audio arrived. Pipe in a recording, or raw s16le samples.');
	const format = sniff(head);
	if (format === 'playlist')
		throw new LivecapError('It is a playlist. Give livecap its path or address, not its text.');
	if (hasIndexAtEnd(head)) {
		const cure = 'Give the file itself, or rewrite it: ffmpeg -i INPUT -c copy -movflags faststart OUTPUT';
		throw new LivecapError(`This MP4 has its index at the end, so it cannot be read from a pipe. ${cure}`);
	}

	const own = await decodeOurselves(reader, format, options, timeline);
	if (own) return yield* own;
	if (format === 'unknown' && !hadTag) {
		const {sampleRate = sampleRateHz, channels = 1} = options;
		if (!options.channels && [options.channel ?? []].flat().some(channel => channel > 1))
			throw new UsageError('Raw samples are taken to be mono. Say how many channels they have, as in --channels 2.');
		for await (const block of decodePcm(reader.take(), {encoding: 'integer', bytesPerSample: 2, sampleRate, channels}))
			yield* timeline.pass([block]);
		return;
	}

	const {bytes, forget} = replayable(reader);
	const opened = await openWithFfmpeg({words: ['-protocol_whitelist', 'pipe', '-i', 'pipe:0'], bytes}, options, signal);
	forget();
	yield* decodeOpened(opened, timeline);
}

export const stdinSource = (input: Readable, options: PipeOptions): AudioSource => ({
	name: 'stdin',
	kind: 'pipe',
	read: (signal, report) =>
		readInput('stdin', timeline => decodePipe(input, options, timeline, signal), {...options, signal, report}),
});

/** A named pipe, or a shell's `<(...)`. Opened like a socket, since a read of a file cannot be interrupted. */
export function fifoSource(file: string, options: PipeOptions): AudioSource {
	const open = () =>
		new net.Socket({fd: fs.openSync(file, fs.constants.O_RDONLY | fs.constants.O_NONBLOCK), writable: false});
	return {
		name: path.basename(file),
		kind: 'recording',
		read: (signal, report) =>
			readInput(file, timeline => decodePipe(open(), options, timeline, signal), {...options, signal, report}),
	};
}
