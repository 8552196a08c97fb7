import {wallClock} from '../../dist/common/clock.js';

/** Timeouts and pacing on this clock run `speed` times as fast as the wall's. */
export const fastClock = speed => ({
	nowMs: () => speed * wallClock.nowMs(),
	after: (ms, run) => wallClock.after(ms / speed, run),
	every: (ms, run) => wallClock.every(ms / speed, run),
});
