import type {Frame} from '../../audio/frame.js';

/** A force loses or garbles the audio that is still in flight, so this much of the latest must be silence. */
export const inFlightSeconds = 0.3;

const roundingSeconds = 0.01;

/** The pause stops counting while a sound may be the start of a word, and then it is not safe either. */
export const isSafeToForce = (frame: Frame | undefined): boolean =>
	frame !== undefined &&
	frame.silenceSeconds >= inFlightSeconds &&
	frame.endSeconds - frame.speechEndSeconds < frame.silenceSeconds + roundingSeconds;
