import type {Clock} from '../common/clock.js';
import {LivecapError} from '../common/errors.js';
import {Waiters} from '../common/waiters.js';
import type {StateName} from './messages.js';
import {ModelProcess, type Loss} from './model-process.js';
import {StateLostError, type AskOptions, type ModelSpec, type Protocol} from './model.js';
import {Requests, type Asker} from './requests.js';

const maxRestartsInARow = 2;
// A shorter wait for the model is under one frame, and so does not show in a delay.
const noticeableWaitMs = 32;

const cures: Record<Loss['kind'], string> = {
	crashed: 'Its files may be damaged: get them again.',
	killed: 'Check that there is memory to spare.',
	slow_load: 'Check that its disk answers and that there is memory to spare, or use a smaller model.',
	slow_answer: 'Close other programs, or use a smaller model.',
};

/** One model, kept running. A process that is lost after loading is replaced, and its requests are done again. */
export class HostedModel {
	/** The last loss that a new process made good. */
	lastLoss: Loss | undefined;
	readonly #requests = new Requests();
	readonly #waiters = new Waiters();
	/** The states that the process holds. */
	readonly #heldStates = new Set<StateName>();
	/** Why each state that has ended did so. */
	readonly #endedStates = new WeakMap<StateName, Error>();
	#process: ModelProcess | undefined;
	#ready: {loaded: unknown; atMs: number} | undefined;
	#restarts = 0;
	#error: Error | undefined;

	constructor(
		readonly spec: ModelSpec<Protocol>,
		private readonly clock: Clock,
		private readonly onQueued: () => void,
	) {}

	get hasFailed(): boolean {
		return this.#error !== undefined;
	}

	async load(): Promise<unknown> {
		if (!this.hasFailed) this.#process ??= this.#spawn();
		await this.#waiters.until(() => this.#ready !== undefined || this.hasFailed);
		if (this.#error) throw this.#error;
		return this.#ready?.loaded;
	}

	async ask(owner: object, request: unknown, options: AskOptions, state?: StateName): Promise<unknown> {
		const {audioSeconds, priority, signal} = options;
		signal?.throwIfAborted();
		const error = this.#error ?? (state && this.#endedStates.get(state));
		if (error) throw error;
		this.#process ??= this.#spawn();
		let asker: Asker | undefined;
		const takeBack = () => this.#requests.reject(signal?.reason, other => other === asker);
		signal?.addEventListener('abort', takeBack);
		try {
			return await new Promise((resolve, reject) => {
				asker = {owner, isUrgent: priority === 'urgent', resolve, reject};
				this.#requests.add({type: 'ask', request, audioSeconds, state}, asker, this.clock.nowMs());
				this.#dispatch();
			});
		} finally {
			signal?.removeEventListener('abort', takeBack);
		}
	}

	takeBack(owner: object, error: Error): void {
		this.#requests.reject(error, asker => asker.owner === owner);
	}

	endState(state: StateName, error: Error): void {
		this.#endedStates.set(state, error);
		this.#requests.reject(error, (_, ask) => ask.state === state);
		if (this.#heldStates.delete(state)) this.#process?.closeState(state.id);
	}

	async close(): Promise<void> {
		this.#fail(new LivecapError(`The model ${this.spec.name} was unloaded.`));
		await this.#process?.exited;
	}

	#spawn(): ModelProcess {
		return new ModelProcess(this.spec, this.clock, {
			onReady: loaded => {
				this.#ready = {loaded, atMs: this.clock.nowMs()};
				this.#waiters.wake();
				this.#dispatch();
			},
			onAnswer: answer => {
				this.#restarts = 0;
				this.#requests.finish(answer);
				this.#dispatch();
			},
			onLoss: loss => this.#recover(loss),
		});
	}

	#dispatch(): void {
		const job = this.#process?.isFree ? this.#requests.start() : undefined;
		if (!job) return;
		if (job.ask.state) this.#heldStates.add(job.ask.state);
		this.#process?.ask(job.ask);
		const waitedMs = this.clock.nowMs() - Math.max(job.askedMs, this.#ready?.atMs ?? 0);
		if (waitedMs > noticeableWaitMs) this.onQueued();
	}

	#recover(loss: Loss): void {
		const {kind, why} = loss;
		const {name} = this.spec;
		// A load that has used up its time once would only keep everyone waiting as long again.
		const isLoadFailure = !this.#ready || kind === 'slow_load';
		if (isLoadFailure || this.#restarts++ >= maxRestartsInARow) {
			const what = isLoadFailure ? 'did not load' : 'keeps failing';
			return this.#fail(new LivecapError(`The model ${name} ${what} (${why}). ${cures[kind]}`));
		}

		this.lastLoss = loss;
		const lost = [...this.#heldStates];
		this.#heldStates.clear();
		const message = `The model ${name} was restarted (${why}), and forgot what it had been given.`;
		for (const state of lost) this.endState(state, new StateLostError(message));
		this.#requests.putBack();
		this.#process = this.#spawn();
	}

	#fail(error: Error): void {
		this.#error ??= error;
		this.#process?.kill();
		this.#heldStates.clear();
		this.#requests.reject(this.#error);
		this.#waiters.wake();
	}
}
