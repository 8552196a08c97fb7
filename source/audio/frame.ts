export const sampleRateHz = 16_000;
export const frameSamples = 512;
export const frameSeconds = frameSamples / sampleRateHz;
export const silentDb = -100;
export const detectorOnsetLagSeconds = 0.1;

/** 32 ms of mono audio, as an input gives it to every lane. */
export type Frame = {
	/** The unfiltered samples, for a recording or a cloud service. */
	samples: Float32Array;
	/** The samples without rumble, for the detector and local models. `levelDb` is measured on these. */
	filtered: Float32Array;
	startSeconds: number;
	endSeconds: number;
	levelDb: number;
	/** The detector heard a voice, near or far. */
	isVoiced: boolean;
};

/** A `Frame`, marked with the speech and pauses that one lane's settings find in it. */
export type MarkedFrame = Omit<Frame, 'isVoiced'> & {
	isSpeech: boolean;
	/** The frame is quieter than `--ignore-below` allows, so providers get silence in its place. */
	isIgnored: boolean;
	/** The frame is ignored, and would otherwise have been speech. */
	isFarVoice: boolean;
	/** The frame is at the room's noise floor, so it is safe to leave out even where the detector is wrong. */
	isQuiet: boolean;
	/** When speech last sounded. */
	speechEndSeconds: number;
	/** The pause so far, as a silence trigger counts it. 0 during speech and before the first. */
	silenceSeconds: number;
};

export const toDb = (amplitude: number): number => Math.max(silentDb, 20 * Math.log10(amplitude));

export function levelDb(samples: Float32Array): number {
	let energy = 0;
	for (let index = 0; index < samples.length; index++) energy += (samples[index] as number) ** 2;
	return toDb(Math.sqrt(energy / samples.length));
}

/** NaN if any sample is. */
export function peakOf(samples: Float32Array): number {
	let peak = 0;
	for (let index = 0; index < samples.length; index++) peak = Math.max(peak, Math.abs(samples[index] as number));
	return peak;
}

/** Joins frames into the audio that a cloud service gets: unfiltered, with ignored frames silenced. */
export function joinFrames(frames: readonly MarkedFrame[]): Float32Array {
	const samples = new Float32Array(frames.length * frameSamples);
	for (const [index, frame] of frames.entries()) if (!frame.isIgnored) samples.set(frame.samples, index * frameSamples);
	return samples;
}
