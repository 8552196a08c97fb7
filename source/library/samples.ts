import {isWav} from '../audio/files/wav.js';
import {sampleReader, type PcmFormat} from '../audio/pcm.js';
import {UsageError} from '../common/errors.js';
import type {Encoding} from './types.js';

const formats: Record<Encoding, Pick<PcmFormat, 'encoding' | 'bytesPerSample'>> = {
	s16le: {encoding: 'integer', bytesPerSample: 2},
	f32le: {encoding: 'float', bytesPerSample: 4},
	mulaw: {encoding: 'mulaw', bytesPerSample: 1},
	alaw: {encoding: 'alaw', bytesPerSample: 1},
};

// A loud mix can overshoot 1. Beyond this, the floats are whole numbers' worth, or the bytes are no floats.
const maxFloat = 16;

const names = Object.keys(formats).join(', ');

/** Turns what a program writes into interleaved samples. A packet may end in the middle of one. */
export class SampleReader {
	#rest = Buffer.alloc(0);

	constructor(
		private readonly encoding: Encoding | undefined,
		private readonly channels: number,
	) {
		if (encoding !== undefined && !Object.hasOwn(formats, encoding))
			throw new UsageError(`encoding cannot be "${encoding}". Choose from: ${names}.`);
	}

	read(written: unknown): Float32Array | Int16Array {
		const samples = written instanceof Uint8Array ? this.#decode(written) : written;
		if (!(samples instanceof Float32Array || samples instanceof Int16Array))
			throw new UsageError('write() takes a Buffer, a Float32Array or an Int16Array. Buffer.from() makes the first.');
		if (samples.length % this.channels !== 0)
			throw new UsageError(
				`write() takes a sample for each channel, so the length must be a multiple of ${this.channels}.`,
			);
		const isFar = (sample: number) => Math.abs(sample) > maxFloat && Number.isFinite(sample);
		const far = samples instanceof Float32Array ? samples.find(isFar) : undefined;
		if (far === undefined) return samples;
		const cure =
			written instanceof Uint8Array ? 'Check encoding.' : 'Divide 16-bit samples by 32768, or write an Int16Array.';
		throw new UsageError(`write() takes floats from -1 to 1, and one is ${far.toPrecision(5)}. ${cure}`);
	}

	#decode(written: Uint8Array): Float32Array {
		if (!this.encoding) throw new UsageError(`To write a Buffer, give openSamples() an encoding: ${names}.`);
		const format = formats[this.encoding];
		const bytes = Buffer.concat([this.#rest, written]);
		// Its rate and encoding may not be the stream's, and the words would then be nonsense.
		if (isWav(bytes))
			throw new UsageError('write() takes raw samples, and this Buffer is a WAV file. Write what follows its header.');
		const count = this.channels * Math.floor(bytes.length / format.bytesPerSample / this.channels);
		const read = sampleReader(bytes, format);
		this.#rest = bytes.subarray(count * format.bytesPerSample);
		return new Float32Array(count).map((_, index) => read(index * format.bytesPerSample));
	}
}
