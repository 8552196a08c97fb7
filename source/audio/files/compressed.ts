import {codeOf} from '../../common/errors.js';
import type {AudioBlock} from '../source.js';
import type {ByteReader} from './byte-reader.js';

type StreamDecoder = {decode(bytes: Uint8Array): AudioBlock; flush?(): AudioBlock; free(): void};

const codecs = {
	flac: async () => import('@audio/decode-flac'),
	mp3: async () => import('@audio/decode-mp3'),
	opus: async () => import('@audio/decode-opus'),
	vorbis: async () => import('@audio/decode-vorbis'),
};

export type Codec = keyof typeof codecs;

export const sniffBytes = 256;

// Small, because a few kilobytes of compressed silence are minutes of samples.
const chunkBytes = 8192;
const oggLastPageFlag = 4;
const maxOggPageBytes = 65_307;

/** Tags, often with a cover picture, can stand before an MP3 or a FLAC. */
export async function skipId3(reader: ByteReader): Promise<void> {
	for (;;) {
		const head = await reader.peek(10);
		if (head.length < 10 || head.toString('latin1', 0, 3) !== 'ID3') return;
		const size = head.subarray(6).reduce((total, byte) => total * 128 + (byte & 0x7f), 0);
		await reader.skip(size + (head.readUInt8(5) & 0x10 ? 20 : 10));
	}
}

export function sniffCodec(head: Buffer): Codec | undefined {
	const text = head.toString('latin1');
	if (text.startsWith('fLaC')) return 'flac';
	if (text.startsWith('OggS')) {
		const firstPacket = text.slice(28);
		if (firstPacket.startsWith('OpusHead')) return 'opus';
		if (firstPacket.startsWith('\u0001vorbis')) return 'vorbis';
		return firstPacket.startsWith('\u007FFLAC') ? 'flac' : undefined;
	}

	const isLayer3Frame = head.length >= 4 && (head.readUInt16BE(0) & 0xff_e6) === 0xff_e2;
	return isLayer3Frame ? 'mp3' : undefined;
}

type Received = {head: Buffer; tail: Buffer; bytes: number; samples: number};

function isCutShort({head, tail, bytes, samples}: Received): boolean {
	if (head.indexOf('fLaC') === 0) return head.length < 26 || samples < head.readUIntBE(21, 5) % 2 ** 36;
	if (head.indexOf('OggS') === 0) return !((tail[tail.lastIndexOf('OggS\0') + 5] ?? 0) & oggLastPageFlag);
	// An MP3 states its size only in the optional Xing frame.
	const xing = head.toString('latin1', 0, 48).search(/Xing|Info/);
	const statesSize = xing >= 0 && head.length >= xing + 16 && (head.readUInt32BE(xing + 4) & 3) === 3;
	return statesSize && bytes < head.readUInt32BE(xing + 12);
}

export async function* decodeCompressed(
	reader: ByteReader,
	codec: Codec,
	onTruncated: () => void,
): AsyncGenerator<AudioBlock, void> {
	const decoder: StreamDecoder = await (await codecs[codec]()).decoder();
	const received: Received = {head: await reader.peek(sniffBytes), tail: Buffer.alloc(0), bytes: 0, samples: 0};
	function* counted(block: AudioBlock | undefined) {
		received.samples += block?.channelData[0]?.length ?? 0;
		if (block) yield block;
	}

	try {
		for await (const chunk of reader.take(Infinity, chunkBytes)) {
			received.bytes += chunk.length;
			received.tail = Buffer.concat([received.tail.subarray(-maxOggPageBytes), chunk]);
			yield* counted(decoder.decode(chunk));
		}

		yield* counted(decoder.flush?.());
		if (isCutShort(received)) onTruncated();
	} catch (error) {
		// An error with a code is the file system's. Any other is the decoder tripping over damage.
		if (codeOf(error)) throw error;
		onTruncated();
	} finally {
		decoder.free();
	}
}
