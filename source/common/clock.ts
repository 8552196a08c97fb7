export type Timer = {cancel(): void};

/** Where timeouts and pacing get their time, so that a test can run them faster. */
export type Clock = {
	nowMs(): number;
	after(ms: number, run: () => void): Timer;
	every(ms: number, run: () => void): Timer;
};

const timerOf = (timeout: NodeJS.Timeout): Timer => ({cancel: () => clearTimeout(timeout)});

export const wallClock: Clock = {
	nowMs: () => performance.now(),
	after: (ms, run) => timerOf(setTimeout(run, ms)),
	every: (ms, run) => timerOf(setInterval(run, ms)),
};
