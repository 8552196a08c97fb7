import {sum} from '../common/numbers.js';
import type {DelayKind} from './events.js';

export type Summary = {last?: number; p50?: number; p95?: number};

/** How often each delay came, by hundredths of a second, so that a day's run takes no more memory than a minute's. */
type Tally = {counts: Map<number, number>; last: number; summary?: Summary};

function summarise({counts, last}: Tally): Summary {
	const sorted = [...counts].sort(([a], [b]) => a - b);
	const total = sum([...counts.values()]);
	const at = (share: number) => {
		let seen = 0;
		return (sorted.find(([, count]) => (seen += count) > Math.floor(total * share))?.[0] ?? 0) / 100;
	};

	return {last, p50: at(0.5), p95: at(0.95)};
}

/** Delays measured under one set of settings. */
export class Figures {
	readonly #tallies = new Map<DelayKind, Tally>();

	get isEmpty(): boolean {
		return this.#tallies.size === 0;
	}

	add(kind: DelayKind, seconds: number): void {
		const counts = this.#tallies.get(kind)?.counts ?? new Map<number, number>();
		const hundredths = Math.round(100 * seconds);
		counts.set(hundredths, (counts.get(hundredths) ?? 0) + 1);
		this.#tallies.set(kind, {counts, last: seconds});
	}

	summary(kind: DelayKind): Summary {
		const tally = this.#tallies.get(kind);
		return tally ? (tally.summary ??= summarise(tally)) : {};
	}
}
