import {wavHeader} from '../audio/files/wav.js';
import {sampleRateHz} from '../audio/frame.js';
import {loadSherpa} from '../audio/sherpa.js';

// Telephone quality, at a quarter of the size, so that an hour's cut-offs fit in one page.
const clipRateHz = 8000;
const mulawFormat = 7;

function toMulaw(sample: number): number {
	const size = Math.min(32_635, Math.round(Math.abs(sample) * 32_768)) + 0x84;
	const exponent = 24 - Math.clz32(size);
	return ~((sample < 0 ? 0x80 : 0) | (exponent << 4) | ((size >> (exponent + 3)) & 0x0f)) & 0xff;
}

/** A few seconds of audio as an address that a page can play with no network. */
export function clipUrl(samples: Float32Array): string {
	const bytes = Buffer.from(
		Array.from(new (loadSherpa().LinearResampler)(sampleRateHz, clipRateHz).flush(samples), toMulaw),
	);
	const header = wavHeader(clipRateHz, 1, bytes.length);
	// The format, bytes a second, bytes a sample and bits a sample.
	header.writeUInt16LE(mulawFormat, 20);
	header.writeUInt32LE(clipRateHz, 28);
	header.writeUInt16LE(1, 32);
	header.writeUInt16LE(8, 34);
	return `data:audio/wav;base64,${Buffer.concat([header, bytes]).toString('base64')}`;
}
