import {Features, hopSamples} from '../../audio/mel-features.js';

export const bandCount = 80;
export const frameCount = 800;

const heardSamples = frameCount * hopSamples;
const reflectedSamples = 200;

const features = new Features(bandCount);

/** Whisper's features of the last 8 s, with any padding at the front, and brought to a variance of 1. */
export function turnFeatures(audio: Float32Array): Float32Array {
	const last = audio.subarray(-heardSamples);
	const samples = new Float32Array(heardSamples + reflectedSamples);
	samples.set(last, heardSamples - last.length);
	let [total, energy] = [0, 0];
	for (const sample of last) {
		total += sample;
		energy += sample * sample;
	}

	const mean = total / heardSamples;
	const scale = 1 / Math.sqrt(energy / heardSamples - mean * mean + 1e-7);
	for (let at = 0; at < heardSamples; at++) samples[at] = ((samples[at] as number) - mean) * scale;
	for (let at = 0; at < reflectedSamples; at++) samples[heardSamples + at] = samples[heardSamples - 2 - at] as number;
	return features.of(samples, frameCount);
}
