import {sampleRateHz, type Frame} from '../audio/frame.js';
import {mean, quantile} from '../common/numbers.js';

/** How the voice ended, against the second or two before. Negative is lower or softer. */
export type Prosody = {pitchSemitones: number; energyDb: number};

const decimation = 4;
const rateHz = sampleRateHz / decimation;
const minLag = Math.floor(rateHz / 400);
const maxLag = Math.ceil(rateHz / 70);
const minCorrelation = 0.6;
const contextFrames = 60;
const tailFrames = 6;

function pitchSemitones(samples: Float32Array): number | undefined {
	const wave = new Float32Array(samples.length / decimation);
	for (let index = 0; index < samples.length; index++) {
		const at = Math.floor(index / decimation);
		wave[at] = (wave[at] ?? 0) + (samples[index] ?? 0);
	}

	let best = {lag: 0, correlation: minCorrelation};
	for (let lag = minLag; lag <= maxLag; lag++) {
		let product = 0;
		let energy = 0;
		for (let index = lag; index < wave.length; index++) {
			const now = wave[index] ?? 0;
			const before = wave[index - lag] ?? 0;
			product += now * before;
			energy += (now * now + before * before) / 2;
		}

		// A longer lag must be clearly better, or every multiple of the period would win.
		const margin = best.lag > 0 && lag > 1.5 * best.lag ? 0.1 : 0;
		if (product / energy > best.correlation + margin) best = {lag, correlation: product / energy};
	}

	return best.lag > 0 ? 12 * Math.log2(rateHz / best.lag) : undefined;
}

/** Reads the speech that ends the given frames. */
export function prosodyOf(frames: readonly Frame[]): Prosody {
	const endSeconds = frames.at(-1)?.speechEndSeconds ?? 0;
	const speech = frames
		.slice(-2 * contextFrames)
		.filter(frame => frame.isSpeech && frame.endSeconds <= endSeconds)
		.slice(-contextFrames);
	const pitches = speech.flatMap(frame => pitchSemitones(frame.samples) ?? []);
	const levels = speech.map(frame => frame.levelDb);
	const hasPitch = pitches.length > tailFrames;
	return {
		pitchSemitones: hasPitch ? (quantile(pitches.slice(-tailFrames), 0.5) ?? 0) - (quantile(pitches, 0.5) ?? 0) : 0,
		energyDb: (mean(levels.slice(-tailFrames)) ?? 0) - (quantile(levels, 0.75) ?? 0),
	};
}
