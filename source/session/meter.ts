import {peakOf, silentDb, toDb, type Frame} from '../audio/frame.js';
import {InputHealth, isClipping} from '../audio/input-health.js';
import {round} from '../common/numbers.js';
import type {LevelEvent, Unstamped} from './events.js';

const framesPerEvent = 3;

/** Sums up a stream's frames for the console's meter, about ten times a second. */
export class Meter {
	readonly #frames: Frame[] = [];
	#health: InputHealth | undefined;
	#isClipping = false;

	constructor(private readonly emit: (event: Unstamped) => void) {}

	/** Hints about gain and muting make sense only for a device. */
	watchDevice(name: string | undefined): void {
		this.#health = name === undefined ? undefined : new InputHealth(name);
	}

	push(frame: Frame, wait: LevelEvent['wait']): void {
		const isClipped = isClipping(frame.samples);
		const notice = this.#health?.check(frame, isClipped);
		if (notice) this.emit({type: 'notice', ...notice});
		this.#isClipping ||= isClipped;
		if (this.#frames.push(frame) < framesPerEvent) return;

		const frames = this.#frames.splice(0);
		this.emit({
			type: 'level',
			levelDb: round(Math.max(silentDb, ...frames.map(({levelDb}) => levelDb)), 0),
			peakDb: round(toDb(Math.max(...frames.map(({samples}) => peakOf(samples)))), 0),
			isClipping: this.#isClipping,
			isSpeech: frames.some(({isSpeech}) => isSpeech),
			wait,
		});
		this.#isClipping = false;
	}
}
