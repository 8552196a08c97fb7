import {quantile} from '../../common/numbers.js';
import type {DelayKind} from '../../session/events.js';

export type Summary = {last?: number; p50?: number; p95?: number};

const maxSamples = 400;

/** Delays measured under one set of settings. */
export class Figures {
	readonly #samples = new Map<DelayKind, number[]>();
	readonly #summaries = new Map<DelayKind, Summary>();

	get isEmpty(): boolean {
		return this.#samples.size === 0;
	}

	add(kind: DelayKind, seconds: number): void {
		const samples = this.#samples.get(kind) ?? [];
		if (samples.push(seconds) > maxSamples) samples.shift();
		this.#samples.set(kind, samples);
		this.#summaries.delete(kind);
	}

	summary(kind: DelayKind): Summary {
		const samples = this.#samples.get(kind) ?? [];
		const summary = this.#summaries.get(kind) ?? {
			last: samples.at(-1),
			p50: quantile(samples, 0.5),
			p95: quantile(samples, 0.95),
		};
		this.#summaries.set(kind, summary);
		return summary;
	}
}
