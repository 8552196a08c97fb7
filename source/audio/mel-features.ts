// Whisper's log-mel features: a frame every 10 ms, through Slaney's mel filters.
import {sampleRateHz} from './frame.js';

export const hopSamples = 160;

const windowSamples = 400;
const binCount = windowSamples / 2 + 1;
const leastLog = -10;
const rangeOfLogs = 8;

const angles = Array.from({length: windowSamples}, (_, index) => (2 * Math.PI * index) / windowSamples);
const cosines = Float64Array.from(angles, Math.cos);
const sines = Float64Array.from(angles, Math.sin);

const melOf = (hz: number) => (hz < 1000 ? (3 * hz) / 200 : 15 + (27 * Math.log(hz / 1000)) / Math.log(6.4));
const hzOf = (mel: number) => (mel < 15 ? (200 * mel) / 3 : 1000 * 6.4 ** ((mel - 15) / 27));

type Filter = {firstBin: number; weights: number[]};

function filtersOf(bands: number): Filter[] {
	const edgeHz = (index: number) => hzOf((melOf(sampleRateHz / 2) * index) / (bands + 1));
	return Array.from({length: bands}, (_, band) => {
		const [low, middle, high] = [edgeHz(band), edgeHz(band + 1), edgeHz(band + 2)];
		const weights = Array.from({length: binCount}, (_, bin) => {
			const hz = (bin * sampleRateHz) / windowSamples;
			return (2 * Math.min((hz - low) / (middle - low), (high - hz) / (high - middle))) / (high - low);
		});
		return {firstBin: weights.findIndex(weight => weight > 0), weights: weights.filter(weight => weight > 0)};
	});
}

// 400 is 20 by 20, so the transform is done as 20 short ones down the columns, and then 20 along the rows.
const side = 20;
const [columnReals, columnImaginaries] = [new Float64Array(windowSamples), new Float64Array(windowSamples)];

function fillPowers(frame: Float64Array, powers: Float64Array): void {
	for (let column = 0; column < side; column++) {
		for (let bin = 0; bin <= side / 2; bin++) {
			let real = 0;
			let imaginary = 0;
			for (let row = 0, angle = 0; row < side; row++) {
				const sample = frame[row * side + column] as number;
				real += sample * (cosines[angle] as number);
				imaginary -= sample * (sines[angle] as number);
				angle += bin * side;
				if (angle >= windowSamples) angle -= windowSamples;
			}

			const mirror = ((side - bin) % side) * side + column;
			columnReals[mirror] = columnReals[bin * side + column] = real;
			columnImaginaries[mirror] = -imaginary;
			columnImaginaries[bin * side + column] = imaginary;
		}
	}

	for (let bin = 0; bin < binCount; bin++) {
		let real = 0;
		let imaginary = 0;
		for (let at = (bin % side) * side, end = at + side, angle = 0; at < end; at++) {
			const a = columnReals[at] as number;
			const b = columnImaginaries[at] as number;
			real += a * (cosines[angle] as number) + b * (sines[angle] as number);
			imaginary += b * (cosines[angle] as number) - a * (sines[angle] as number);
			angle += bin;
			if (angle >= windowSamples) angle -= windowSamples;
		}

		powers[bin] = real * real + imaginary * imaginary;
	}
}

export class Features {
	readonly #filters: Filter[];

	constructor(bands: number) {
		this.#filters = filtersOf(bands);
	}

	/** Laid out as [band, frame]. The frames past the end of the samples are silence. */
	of(samples: Float32Array, frameCount: number): Float32Array {
		const logs = new Float32Array(this.#filters.length * frameCount).fill(leastLog);
		const [frame, powers] = [new Float64Array(windowSamples), new Float64Array(binCount)];
		const soundingCount = Math.min(frameCount, (samples.length + windowSamples / 2) / hopSamples);
		let loudest = leastLog;
		for (let index = 0; index < soundingCount; index++) {
			for (let at = 0; at < windowSamples; at++) {
				const place = Math.abs(index * hopSamples + at - windowSamples / 2);
				frame[at] = place < samples.length ? ((samples[place] as number) * (1 - (cosines[at] as number))) / 2 : 0;
			}

			fillPowers(frame, powers);
			for (const [band, {firstBin, weights}] of this.#filters.entries()) {
				let energy = 0;
				for (let at = 0; at < weights.length; at++)
					energy += (weights[at] as number) * (powers[firstBin + at] as number);
				const log = Math.max(leastLog, Math.log10(energy));
				logs[band * frameCount + index] = log;
				loudest = Math.max(loudest, log);
			}
		}

		return logs.map(log => (Math.max(log, loudest - rangeOfLogs) + 4) / 4);
	}
}
