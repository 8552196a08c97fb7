import {warning} from '../../common/notice.js';
import type {ProviderContext} from '../provider.js';

const usualPassSeconds = 0.38;
const eagerPassSeconds = 0.06;
const eagerForSeconds = 0.7;
const restPerDecodeSecond = 1.5;
const behindAboveSeconds = 1.2;
const recoveredBelowSeconds = 0.5;

/** Watches how long live decodes take. On a slow machine it spaces out the partial passes, and says so. */
export class Workload {
	#decodeSeconds = 0;
	#isBehind = false;

	constructor(private readonly context: Pick<ProviderContext, 'timing' | 'emit'>) {}

	/** Right after an onset, with nothing yet to show, passes are short and cheap, so they come often. */
	passIntervalSeconds(unshownSeconds = Infinity): number {
		const needSeconds = restPerDecodeSecond * this.#decodeSeconds;
		const isEager = unshownSeconds < eagerForSeconds && needSeconds < usualPassSeconds;
		return isEager ? eagerPassSeconds : Math.max(usualPassSeconds, needSeconds);
	}

	/** How long after a pass starts its words are out. */
	get latencySeconds(): number {
		return this.#decodeSeconds;
	}

	async timed<Result>(decode: Promise<Result>): Promise<Result> {
		const startMs = performance.now();
		const result = await decode;
		if (this.context.timing === 'live') this.#record((performance.now() - startMs) / 1000);
		return result;
	}

	#record(seconds: number): void {
		// Capped, so that one suspension of the process does not silence the partials for minutes.
		this.#decodeSeconds += (Math.min(seconds, 4) - this.#decodeSeconds) / 3;
		const isBehind = this.#decodeSeconds > (this.#isBehind ? recoveredBelowSeconds : behindAboveSeconds);
		if (isBehind === this.#isBehind) return;
		this.#isBehind = isBehind;
		this.context.emit({type: 'behind', isBehind});
		if (!isBehind) return;
		const message = 'This machine is behind: partials are thinned and finals come late. No audio is lost.';
		this.context.emit({type: 'notice', notice: warning('behind', message)});
	}
}
