import {Readable} from 'node:stream';
import {LivecapError} from '../../common/errors.js';
import {checkFormat} from '../convert.js';
import {decodePcm, type PcmFormat} from '../pcm.js';
import type {AudioBlock} from '../source.js';
import {ByteReader} from './byte-reader.js';
import {skipId3} from './id3.js';
import {chainBytes, findMpegChain} from './mpeg-frames.js';
import type {Timeline} from './timeline.js';

/** A well-formed WAV in an encoding that only ffmpeg reads, such as ADPCM. */
class UnsupportedEncoding extends LivecapError {}

const encodings: Record<number, PcmFormat['encoding']> = {1: 'integer', 3: 'float', 6: 'alaw', 7: 'mulaw'};
const sampleBytes = {integer: [1, 2, 3, 4], float: [4, 8], alaw: [1], mulaw: [1]};
const extensibleTag = 0xff_fe;
const unknownSize = 0xff_ff_ff_ff;
const maxChunksBeforeData = 1000;
const maxFormatBytes = 40;
// The bits for left, right and centre in a header's list of speakers.
const frontSpeakers = 7;
const usualHeaderBytes = 8192;
// Less than this after the audio is padding.
const minExtraBytes = 1024;

const damaged = (why: string) => new LivecapError(`The WAV header is damaged (${why}). Export the recording again.`);

export const isWav = (head: Buffer): boolean => /^(RIFF|RIFX|RF64|BW64).{4}WAVE/s.test(head.toString('latin1', 0, 12));

const readNumber = (bytes: Buffer, offset: number, size: number, isBigEndian: boolean) =>
	isBigEndian ? bytes.readUIntBE(offset, size) : bytes.readUIntLE(offset, size);

function parseFormat(bytes: Buffer, isBigEndian: boolean): PcmFormat {
	if (bytes.length < 16) throw damaged('its format is cut short');
	const field = (offset: number, size: number) => readNumber(bytes, offset, size, isBigEndian);
	const tag = field(0, 2) === extensibleTag && bytes.length >= 28 ? field(24, 4) : field(0, 2);
	const channels = field(2, 2);
	const sampleRate = field(4, 4);
	checkFormat(sampleRate, channels);
	const encoding = encodings[tag];
	const bytesPerSample = field(12, 2) / channels;
	if (!encoding || !sampleBytes[encoding].includes(bytesPerSample)) {
		throw new UnsupportedEncoding('This WAV is not plain PCM. Convert it first: ffmpeg -i INPUT -f wav -');
	}

	const speakers = field(0, 2) === extensibleTag && bytes.length >= 24 ? field(20, 4) : 0;
	const centre = (speakers & frontSpeakers) === frontSpeakers && channels >= 3 ? 2 : undefined;
	return {encoding, bytesPerSample, isBigEndian, channels, sampleRate, centre};
}

async function readHeader(reader: ByteReader): Promise<{format: PcmFormat; dataBytes: number}> {
	const isBigEndian = (await reader.read(12)).toString('latin1', 0, 4) === 'RIFX';
	let format: PcmFormat | undefined;
	let longDataBytes = 0;
	for (let count = 0; count < maxChunksBeforeData; count++) {
		const head = await reader.read(8);
		if (head.length < 8) break;
		const id = head.toString('latin1', 0, 4);
		const size = readNumber(head, 4, 4, isBigEndian);
		if (id === 'data') {
			if (!format) throw damaged('no format comes before the audio');
			// Programs that write to a pipe put 0, or about 2 or 4 GB, where the length belongs.
			const isPlaceholder = size === 0 || size === unknownSize || Math.abs(size - 2 ** 31) <= 0x2000;
			return {format, dataBytes: isPlaceholder ? longDataBytes || Infinity : size};
		}

		const body = await reader.peek(Math.min(size, maxFormatBytes));
		if (id === 'fmt ') format = parseFormat(body, isBigEndian);
		if (id === 'ds64' && body.length >= 16 && body.readBigInt64LE(8) > 0)
			longDataBytes = Number(body.readBigInt64LE(8));
		await reader.skip(size + (size % 2));
	}

	throw damaged('no audio follows it');
}

/** False for an encoding that only ffmpeg reads. It takes nothing from the reader. */
export async function isPlainWav(reader: ByteReader): Promise<boolean> {
	const start = new ByteReader(Readable.from([await reader.peek(usualHeaderBytes)]));
	return readHeader(start).then(
		() => true,
		(error: unknown) => !(error instanceof UnsupportedEncoding),
	);
}

const startsCompressed = (head: Buffer) =>
	/^(OggS|fLaC)/.test(head.toString('latin1', 0, 4)) || findMpegChain(head)?.offset === 0;

type Sequel = 'end' | 'wav' | 'audio' | 'other';

/** What follows the audio that the header counted: tags, another WAV joined on, or audio that it failed to count. */
async function whatFollows(reader: ByteReader, dataBytes: number): Promise<Sequel> {
	for (let count = 0, padBytes = dataBytes % 2; count < maxChunksBeforeData; count++) {
		const ahead = (await reader.peek(minExtraBytes)).subarray(padBytes);
		const isChunk =
			/^(RIFF|LIST|id3 |ID3 |[\w ]{4}(?=...\0))/s.test(ahead.toString('latin1', 0, 8)) && ahead.length >= 8;
		const isTagOrPadding =
			ahead.length + padBytes < minExtraBytes || /^(ID3|TAG|APETAG)/.test(ahead.toString('latin1', 0, 6));
		if (!isChunk && (await skipId3(reader)))
			return (await reader.peek(minExtraBytes)).length < minExtraBytes ? 'end' : 'other';
		if (!isChunk && (isTagOrPadding || (count > 0 && ahead.every(byte => byte === 0)))) return 'end';
		if (!isChunk)
			return count === 0 && !startsCompressed((await reader.peek(chainBytes)).subarray(padBytes)) ? 'audio' : 'other';
		await reader.skip(padBytes);
		if (isWav(ahead)) return 'wav';
		await reader.skip(8 + ahead.readUInt32LE(4));
		padBytes = ahead.readUInt32LE(4) % 2;
	}

	return 'end';
}

export async function* decodeWav(reader: ByteReader, timeline?: Timeline): AsyncGenerator<AudioBlock, void> {
	for (let next: Sequel = 'wav'; next === 'wav';) {
		const {format, dataBytes} = await readHeader(reader);
		const data = async function* () {
			const missingBytes = yield* reader.take(dataBytes);
			if (missingBytes > 0 && dataBytes !== Infinity) timeline?.cutShort();
			next = missingBytes > 0 ? 'end' : await whatFollows(reader, dataBytes);
			if (next === 'other') timeline?.leftUnread();
			if (next !== 'audio') return;
			timeline?.longerThanStated();
			yield* reader.take();
		};

		for await (const block of decodePcm(data(), format)) yield* timeline?.pass([block]) ?? [block];
	}
}

/** A 16-bit header. With no length given, readers take the audio up to the end of the stream. */
export function wavHeader(sampleRate: number, channels: number, dataBytes = Infinity): Buffer {
	const header = Buffer.alloc(44);
	header.write('RIFF');
	header.writeUInt32LE(Math.min(unknownSize, dataBytes + 36), 4);
	header.write('WAVEfmt ', 8);
	header.writeUInt32LE(16, 16);
	header.writeUInt16LE(1, 20);
	header.writeUInt16LE(channels, 22);
	header.writeUInt32LE(sampleRate, 24);
	header.writeUInt32LE(sampleRate * channels * 2, 28);
	header.writeUInt16LE(channels * 2, 32);
	header.writeUInt16LE(16, 34);
	header.write('data', 36);
	header.writeUInt32LE(Math.min(unknownSize, dataBytes), 40);
	return header;
}
