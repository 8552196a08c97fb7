import {LivecapError} from '../../common/errors.js';
import {checkFormat} from '../convert.js';
import {decodePcm, type PcmFormat} from '../pcm.js';
import type {AudioBlock} from '../source.js';
import type {ByteReader} from './byte-reader.js';

/** A well-formed WAV in an encoding that only ffmpeg reads, such as ADPCM. */
export class UnsupportedEncoding extends LivecapError {}

const encodings: Record<number, PcmFormat['encoding']> = {1: 'integer', 3: 'float', 6: 'alaw', 7: 'mulaw'};
const sampleBytes = {integer: [1, 2, 3, 4], float: [4, 8], alaw: [1], mulaw: [1]};
const extensibleTag = 0xff_fe;
const unknownSize = 0xff_ff_ff_ff;
const maxChunksBeforeData = 1000;
const maxFormatBytes = 40;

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

	return {encoding, bytesPerSample, isBigEndian, channels, sampleRate};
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

export async function* decodeWav(reader: ByteReader, onTruncated?: () => void): AsyncGenerator<AudioBlock, void> {
	const {format, dataBytes} = await readHeader(reader);
	async function* data() {
		const missingBytes = yield* reader.take(dataBytes);
		if (missingBytes > 0 && dataBytes !== Infinity) onTruncated?.();
	}

	yield* decodePcm(data(), format);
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
