import fs from 'node:fs';
import path from 'node:path';
import {LivecapError, messageOf, unreadable, UsageError} from '../../common/errors.js';
import {warning} from '../../common/notice.js';
import {packagePath} from '../../common/paths.js';
import {toMono16k} from '../convert.js';
import type {AudioBlock, AudioSource, SourceReport} from '../source.js';
import {ByteReader} from './byte-reader.js';
import {decodeCompressed, skipId3, sniffBytes, sniffCodec} from './compressed.js';
import {decodeWithFfmpeg} from './ffmpeg.js';
import {decodeWav, isWav, UnsupportedEncoding} from './wav.js';

type Reading = {signal: AbortSignal; onDamaged: () => void; onProgress: (share: number) => void; formats?: string[]};

async function* decodeFile(file: string, sizeBytes: number, reading: Reading): AsyncGenerator<AudioBlock, void> {
	const stream = fs.createReadStream(file);
	async function* chunks() {
		for await (const chunk of stream) {
			if (sizeBytes > 0) reading.onProgress(Math.min(1, stream.bytesRead / sizeBytes));
			yield chunk as Buffer;
		}
	}

	try {
		const reader = new ByteReader(chunks());
		await skipId3(reader);
		const head = await reader.peek(sniffBytes);
		const codec = sniffCodec(head);
		if (isWav(head)) return yield* decodeWav(reader, reading.onDamaged);
		if (codec) return yield* decodeCompressed(reader, codec, reading.onDamaged);
	} catch (error) {
		if (!(error instanceof UnsupportedEncoding)) throw error;
	} finally {
		stream.destroy();
	}

	yield* decodeWithFfmpeg(file, reading);
}

function sizeOf(file: string): number {
	let stats: fs.Stats;
	try {
		fs.accessSync(file, fs.constants.R_OK);
		stats = fs.statSync(file);
	} catch (error) {
		throw unreadable(file, error);
	}

	if (stats.isDirectory()) throw new LivecapError(`${file} is a folder. Give one recording.`);
	if (stats.isFile() && stats.size === 0) throw new LivecapError(`${file} is empty. Give a file that holds audio.`);
	return stats.size;
}

export function fileSource(file: string, {channel, formats}: {channel?: number; formats?: string[]} = {}): AudioSource {
	const sizeBytes = sizeOf(file);
	async function* read(signal: AbortSignal, report: (report: SourceReport) => void) {
		let isDamaged = false;
		let hasAudio = false;
		const blocks = decodeFile(file, sizeBytes, {
			signal,
			formats,
			onDamaged: () => (isDamaged = true),
			onProgress: share => report({type: 'progress', share}),
		});
		try {
			for await (const samples of toMono16k(blocks, channel)) {
				if (signal.aborted) return;
				hasAudio = true;
				yield samples;
			}
		} catch (error) {
			if (error instanceof UsageError) throw error;
			if (error instanceof LivecapError) throw new LivecapError(`${file}: ${messageOf(error)}`);
			throw unreadable(file, error);
		}

		if (signal.aborted) return;
		if (!hasAudio) throw new LivecapError(`${file} has no audio after its header. Export the recording again.`);
		if (isDamaged) {
			const message = `${file} is cut short or damaged. The transcript covers the part that could be read.`;
			report({type: 'notice', notice: warning('truncated', message)});
		}
	}

	return {name: path.basename(file), kind: 'recording', read};
}

export const demoSource = (channel?: number): AudioSource => ({
	...fileSource(packagePath('assets/demo.opus'), {channel}),
	name: 'demo',
});
