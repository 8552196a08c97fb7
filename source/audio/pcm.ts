import {clamp} from '../common/numbers.js';
import type {AudioBlock} from './source.js';

export type PcmFormat = {
	encoding: 'integer' | 'float' | 'mulaw' | 'alaw';
	bytesPerSample: number;
	isBigEndian?: boolean;
	channels: number;
	sampleRate: number;
	centre?: number;
};

function fromMulaw(byte: number): number {
	const code = ~byte & 0xff;
	const size = ((((code & 0x0f) << 3) + 0x84) << ((code >> 4) & 7)) - 0x84;
	return (code & 0x80 ? -size : size) / 32_768;
}

function fromAlaw(byte: number): number {
	const code = byte ^ 0x55;
	const exponent = (code >> 4) & 7;
	const size = exponent === 0 ? ((code & 0x0f) << 4) + 8 : (((code & 0x0f) << 4) + 0x108) << (exponent - 1);
	return (code & 0x80 ? size : -size) / 32_768;
}

export function sampleReader(
	bytes: Buffer,
	{encoding, bytesPerSample, isBigEndian}: Pick<PcmFormat, 'encoding' | 'bytesPerSample' | 'isBigEndian'>,
): (offset: number) => number {
	const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
	if (encoding === 'mulaw') return offset => fromMulaw(view.getUint8(offset));
	if (encoding === 'alaw') return offset => fromAlaw(view.getUint8(offset));
	if (encoding === 'float') {
		return bytesPerSample === 4
			? offset => view.getFloat32(offset, !isBigEndian)
			: offset => view.getFloat64(offset, !isBigEndian);
	}

	if (bytesPerSample === 1) return offset => (view.getUint8(offset) - 128) / 128;
	if (bytesPerSample === 2) return offset => view.getInt16(offset, !isBigEndian) / 32_768;
	const fullScale = 2 ** (8 * bytesPerSample - 1);
	return isBigEndian
		? offset => bytes.readIntBE(offset, bytesPerSample) / fullScale
		: offset => bytes.readIntLE(offset, bytesPerSample) / fullScale;
}

/** Decodes interleaved samples, wherever the chunks happen to be cut. */
export async function* decodePcm(chunks: AsyncIterable<Buffer>, format: PcmFormat): AsyncGenerator<AudioBlock> {
	const {channels, bytesPerSample, sampleRate, centre} = format;
	const stride = channels * bytesPerSample;
	let rest: Buffer = Buffer.alloc(0);
	for await (const chunk of chunks) {
		const bytes = rest.length > 0 ? Buffer.concat([rest, chunk]) : chunk;
		const count = Math.floor(bytes.length / stride);
		const read = sampleReader(bytes, format);
		const channelData = Array.from({length: channels}, (_, channel) => {
			const samples = new Float32Array(count);
			for (let index = 0; index < count; index++) samples[index] = read(index * stride + channel * bytesPerSample);
			return samples;
		});
		rest = bytes.subarray(count * stride);
		yield {channelData, sampleRate, centre};
	}
}

export function encodeS16le(samples: Float32Array): Buffer {
	const bytes = Buffer.allocUnsafe(samples.length * 2);
	for (let index = 0; index < samples.length; index++) {
		bytes.writeInt16LE(clamp(Math.round((samples[index] ?? 0) * 32_768), -32_768, 32_767), index * 2);
	}

	return bytes;
}
