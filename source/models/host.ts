import {wallClock, type Timer} from '../common/clock.js';
import {LivecapError} from '../common/errors.js';
import {HostedModel} from './hosted-model.js';
import type {StateName} from './messages.js';
import type {AskOptions, Lease, ModelSpec, Protocol} from './model.js';

type Entry = {model: HostedModel; users: number; unloading?: Timer};

// Lanes let go of their models, and take them again, one after another. None is unloaded in between.
const unloadAfterMs = 5000;

/**
 * Runs models, each in a process of its own, so that a quick one never waits behind a slow one. A model that nobody
 * has leased stays loaded until another takes its role, so that a pause or a new stream costs no load.
 */
export class ModelHost {
	readonly #entries = new Map<string, Entry>();
	readonly #closing = new Set<Promise<void>>();
	#lastStateId = 0;

	/** Called, with the model's role, when a request has had to wait noticeably long for its turn. */
	onQueued: ((role: string) => void) | undefined;

	/** How many processes one caller may keep busy with the same model. */
	maxCopies = 1;

	constructor(private readonly clock = wallClock) {}

	/** Starts loading a model that is about to be leased. Any failure is left for that lease to meet and report. */
	warmUp(spec: ModelSpec<Protocol>): void {
		const lease = this.lease(spec);
		lease.load().catch(() => undefined);
		lease.release();
	}

	/** A model that has failed stays so for its leases. A new lease tries it afresh. */
	lease<Family extends Protocol>(spec: ModelSpec<Family>): Lease<Family> {
		const entry = this.#entryFor(spec);
		const {model} = entry;
		const states = new Set<StateName>();
		let released: Error | undefined;
		const ask = async (request: unknown, options: AskOptions, state?: StateName) => {
			if (released) throw released;
			return model.ask(lease, request, options, state);
		};

		const earlierLoss = model.lastLoss;
		const lease: Lease<Family> = {
			get whyRestarted() {
				return model.lastLoss === earlierLoss ? undefined : model.lastLoss?.why;
			},
			load: async () => model.load(),
			ask: async (request, options) => ask(request, options),
			open: opening => {
				const state = {id: ++this.#lastStateId, opening};
				states.add(state);
				return {
					ask: async (request, options) => ask(request, options, state),
					close() {
						if (states.delete(state)) model.endState(state, new LivecapError(`A state of ${spec.name} was closed.`));
					},
				};
			},
			release: () => {
				if (released) return;
				released = new LivecapError(`The model ${spec.name} was released.`);
				model.takeBack(lease, released);
				for (const state of states) model.endState(state, released);
				entry.users--;
				this.#planUnloading();
			},
		};
		entry.users++;
		this.#planUnloading();
		return lease;
	}

	/** Resolves once every model's process has ended. */
	async close(): Promise<void> {
		for (const key of this.#entries.keys()) this.#unload(key);
		await Promise.all(this.#closing);
	}

	#entryFor(spec: ModelSpec<Protocol>): Entry {
		const key = JSON.stringify([spec.runner, spec.config, spec.copy]);
		if (this.#entries.get(key)?.model.hasFailed) this.#unload(key);
		const entry = this.#entries.get(key) ?? {
			model: new HostedModel(spec, this.clock, () => this.onQueued?.(spec.role)),
			users: 0,
		};
		this.#entries.set(key, entry);
		return entry;
	}

	#planUnloading(): void {
		const rolesInUse = [...this.#entries.values()].flatMap(({model, users}) => (users > 0 ? model.spec.role : []));
		for (const [key, entry] of this.#entries) {
			if (entry.users === 0 && rolesInUse.includes(entry.model.spec.role)) {
				entry.unloading ??= this.clock.after(unloadAfterMs, () => this.#unload(key));
			} else {
				entry.unloading?.cancel();
				entry.unloading = undefined;
			}
		}
	}

	#unload(key: string): void {
		const entry = this.#entries.get(key);
		if (!entry) return;
		this.#entries.delete(key);
		entry.unloading?.cancel();
		const closing = entry.model.close().finally(() => this.#closing.delete(closing));
		this.#closing.add(closing);
	}
}
