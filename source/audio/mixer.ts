import {clamp} from '../common/numbers.js';

const memorySeconds = 2;
const liveEnergyShare = 0.01;
const invertedCorrelation = -0.7;

function dot(left: Float32Array, right: Float32Array): number {
	let total = 0;
	for (let index = 0; index < left.length; index++) total += (left[index] ?? 0) * (right[index] ?? 0);
	return Number.isFinite(total) ? total : 0;
}

/**
 * Mixes channels to one. A plain average would bury one microphone among seven unused inputs, and cancel
 * a pair wired in opposite phase.
 */
export class Mixer {
	#energies: number[] = [];
	#products: number[] = [];

	mix(channels: Float32Array[], sampleRate: number): Float32Array {
		const [first = new Float32Array()] = channels;
		if (channels.length === 1) return first;

		const kept = Math.exp(-first.length / sampleRate / memorySeconds);
		const energies = channels.map((samples, index) => (this.#energies[index] ?? 0) * kept + dot(samples, samples));
		this.#products = channels.map((samples, index) => (this.#products[index] ?? 0) * kept + dot(samples, first));
		this.#energies = energies;
		const liveCount = energies.filter(energy => energy >= Math.max(...energies) * liveEnergyShare).length;

		const mixed = new Float32Array(first.length);
		for (const [channel, samples] of channels.entries()) {
			const correlation = (this.#products[channel] ?? 0) / Math.sqrt((energies[channel] ?? 0) * (energies[0] ?? 0));
			const gain = (correlation < invertedCorrelation ? -1 : 1) / liveCount;
			for (let index = 0; index < mixed.length; index++) {
				mixed[index] = (mixed[index] ?? 0) + gain * (samples[index] ?? 0);
			}
		}

		return mixed;
	}
}

/** One NaN from a float file would deafen the speech detector for good. */
export const limit = (samples: Float32Array): Float32Array => samples.map(sample => clamp(sample || 0, -1, 1));
