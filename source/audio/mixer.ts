import {clamp} from '../common/numbers.js';
import {peakOf} from './frame.js';

const memorySeconds = 2;
const liveEnergyShare = 0.01;
const invertedCorrelation = -0.7;
// The centre's level is averaged over a short time, so that the other channels are heard soon after it falls silent.
const centreMemorySeconds = 0.15;
const centreStepSeconds = 0.02;

/** Where the centre is among channels in the usual order: left, right, centre. Four channels have none. */
export const surroundCentre = (channels: number): number | undefined =>
	channels === 3 || channels >= 5 ? 2 : undefined;

const finite = (samples: Float32Array) =>
	Number.isFinite(peakOf(samples)) ? samples : samples.map(sample => (Number.isFinite(sample) ? sample : 0));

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
	/** By leading channel, each channel's recent product with it. */
	readonly #products: Array<number[] | undefined> = [];
	#recentEnergies: number[] = [];

	/**
	 * While a surround layout's `centre` has sound, it is all that is kept. Otherwise all count equally, since a
	 * recording of several microphones is often labelled as surround.
	 */
	mix(given: Float32Array[], sampleRate: number, centre?: number): Float32Array {
		if (given.length === 1) return given[0] as Float32Array;
		const channels = given.map(finite);
		const mixed = this.#mixEqually(channels, sampleRate);
		const dialogue = centre === undefined ? undefined : channels[centre];
		if (!dialogue) return mixed;
		const step = Math.round(centreStepSeconds * sampleRate);
		for (let from = 0; from < mixed.length; from += step) {
			const pieces = channels.map(samples => samples.subarray(from, from + step));
			const kept = Math.exp(-(pieces[0]?.length ?? 0) / sampleRate / centreMemorySeconds);
			const energies = pieces.map((piece, index) => (this.#recentEnergies[index] ?? 0) * kept + dot(piece, piece));
			this.#recentEnergies = energies;
			if ((energies[centre ?? 0] ?? 0) >= Math.max(...energies) * liveEnergyShare)
				mixed.set(dialogue.subarray(from, from + step), from);
		}

		return mixed;
	}

	#mixEqually(channels: Float32Array[], sampleRate: number): Float32Array {
		const [first = new Float32Array()] = channels;
		const kept = Math.exp(-first.length / sampleRate / memorySeconds);
		const energies = channels.map((samples, index) => (this.#energies[index] ?? 0) * kept + dot(samples, samples));
		this.#energies = energies;
		const isLive = (energy: number) => energy >= Math.max(...energies) * liveEnergyShare;
		const liveCount = energies.filter(isLive).length;
		// Phase is judged against the first channel that has sound.
		const lead = energies.findIndex(isLive);
		const leading = channels[lead] ?? first;
		const products = (this.#products[lead] ??= []);
		for (const other of this.#products) other?.forEach((product, index) => (other[index] = product * kept));
		for (const [index, samples] of channels.entries()) products[index] = (products[index] ?? 0) + dot(samples, leading);

		const mixed = new Float32Array(first.length);
		for (const [channel, samples] of channels.entries()) {
			const correlation = (products[channel] ?? 0) / Math.sqrt((energies[channel] ?? 0) * (energies[lead] ?? 0));
			const gain = (correlation < invertedCorrelation ? -1 : 1) / liveCount;
			for (let index = 0; index < mixed.length; index++) {
				mixed[index] = (mixed[index] ?? 0) + gain * (samples[index] ?? 0);
			}
		}

		return mixed;
	}
}

/** Clamps samples to ±1 and turns NaN into 0. One NaN from a float file would deafen the speech detector for good. */
export const limit = (samples: Float32Array): Float32Array =>
	peakOf(samples) <= 1 ? samples.slice() : samples.map(sample => clamp(sample || 0, -1, 1));
