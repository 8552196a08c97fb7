// A sound system that overruns drops audio and says nothing. It shows only as audio that stays behind the clock.

// Audio that is only held up catches up within this time, which is more than any recorder's buffer holds.
const stretchSeconds = 2;
const confirmingStretches = 2;
// A sound card's clock and the machine's differ by far less than this.
const maxDriftShare = 0.002;
// Less than this can be a sound server that has lengthened its buffer.
const leastLossSeconds = 0.1;

/** Compares the audio that a device has given with the time that it took. */
export class Dropouts {
	#audioSeconds = 0;
	#stretch: {untilSeconds: number; lagSeconds: number} | undefined;
	/** The least lag in each of the last few stretches. */
	readonly #lagsSeconds: number[] = [];
	#usualLagSeconds: number | undefined;

	/** Takes a chunk that came at `nowSeconds`. Returns how much audio has been lost, once for each loss. */
	note(chunkSeconds: number, nowSeconds: number): number | undefined {
		this.#audioSeconds += chunkSeconds;
		const stretch = (this.#stretch ??= {untilSeconds: nowSeconds + stretchSeconds, lagSeconds: Infinity});
		stretch.lagSeconds = Math.min(stretch.lagSeconds, nowSeconds - this.#audioSeconds);
		if (nowSeconds < stretch.untilSeconds) return undefined;
		this.#stretch = undefined;
		if (this.#lagsSeconds.push(stretch.lagSeconds) > confirmingStretches) this.#lagsSeconds.shift();
		const lagSeconds = Math.min(...this.#lagsSeconds);
		const usualSeconds = Math.min(lagSeconds, (this.#usualLagSeconds ?? Infinity) + maxDriftShare * stretchSeconds);
		const isLoss = lagSeconds - usualSeconds >= leastLossSeconds;
		this.#usualLagSeconds = isLoss ? lagSeconds : usualSeconds;
		return isLoss ? lagSeconds - usualSeconds : undefined;
	}
}
