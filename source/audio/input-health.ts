import {warning, type Notice} from '../common/notice.js';
import {frameSeconds, peakOf, type MarkedFrame} from './frame.js';

export const deadBelowDb = -75;
const fullScale = 0.985;
const deadAfterSeconds = 6;
const clippedFramesForHint = 8;
const clippingHintEverySeconds = 120;

export const isClipping = (samples: Float32Array): boolean =>
	peakOf(samples) >= fullScale && samples.filter(sample => Math.abs(sample) >= fullScale).length >= 3;

/** macOS gives silence, and no error, to a program that may not use the microphone. */
export const silenceAdvice = (platform: NodeJS.Platform): string =>
	platform === 'darwin'
		? 'Most likely this terminal may not use the microphone: allow it in System Settings > Privacy & Security > Microphone, and reopen it.'
		: 'Check that it is the right input and not muted.';

/** Notices an input that is muted or overdriven. */
export class InputHealth {
	#deadSeconds = 0;
	#hasHeardSound = false;
	#clippedFrames = 0;
	#clippingHintSeconds = -Infinity;

	constructor(private readonly name: string) {}

	check(frame: MarkedFrame, isClipped: boolean): Notice | undefined {
		this.#clippedFrames = isClipped ? this.#clippedFrames + 1 : this.#clippedFrames * 0.995;
		const isDue = frame.endSeconds - this.#clippingHintSeconds > clippingHintEverySeconds;
		if (this.#clippedFrames >= clippedFramesForHint && isDue) {
			this.#clippingHintSeconds = frame.endSeconds;
			return warning('input_clipping', `${this.name} is clipping. Lower its gain or move the microphone back.`);
		}

		const before = this.#deadSeconds;
		this.#deadSeconds = frame.levelDb < deadBelowDb ? before + frameSeconds : 0;
		this.#hasHeardSound ||= this.#deadSeconds === 0;
		// A gated or digital input is dead silent in every pause, so the warning waits longer once an input has had sound.
		const limitSeconds = deadAfterSeconds * (this.#hasHeardSound ? 5 : 1);
		if (before >= limitSeconds || this.#deadSeconds < limitSeconds) return undefined;
		return warning('input_silent', `${this.name} is silent. ${silenceAdvice(process.platform)}`);
	}
}
