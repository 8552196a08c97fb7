import {addAbortSignal, type Readable} from 'node:stream';
import {LivecapError} from '../../common/errors.js';
import {warning} from '../../common/notice.js';
import {toMono16k} from '../convert.js';
import {decodePcm} from '../pcm.js';
import type {AudioBlock, AudioSource, SourceReport} from '../source.js';
import {ByteReader} from './byte-reader.js';
import {decodeCompressed, skipId3, sniffBytes, sniffCodec} from './compressed.js';
import {decodeWav, isWav} from './wav.js';

type RawFormat = {sampleRate: number; channels: number};

async function decode(input: Readable, raw: RawFormat, onTruncated: () => void): Promise<AsyncIterable<AudioBlock>> {
	const reader = new ByteReader(input);
	// "ID3" and a version.
	const isTagged = /^4944330[2-4]00/.test((await reader.peek(5)).toString('hex'));
	if (isTagged) await skipId3(reader);
	const head = await reader.peek(sniffBytes);
	if (head.length === 0) throw new LivecapError('No audio arrived on stdin. Pipe in WAV or raw s16le samples.');
	if (isWav(head)) return decodeWav(reader, onTruncated);
	// Raw samples often look like the start of an MP3 frame, so only a tag vouches for one.
	const codec = sniffCodec(head);
	if (codec && (codec !== 'mp3' || isTagged)) return decodeCompressed(reader, codec, onTruncated);
	return decodePcm(reader.take(), {encoding: 'integer', bytesPerSample: 2, ...raw});
}

export function stdinSource(input: Readable, raw: RawFormat, channel?: number): AudioSource {
	async function* read(signal: AbortSignal, report: (report: SourceReport) => void) {
		const notice = warning('truncated', 'The audio on stdin is cut short or damaged.');
		try {
			const blocks = await decode(addAbortSignal(signal, input), raw, () => report({type: 'notice', notice}));
			yield* toMono16k(blocks, channel);
		} catch (error) {
			if (!signal.aborted) throw error;
		}
	}

	return {name: 'stdin', kind: 'pipe', read};
}
