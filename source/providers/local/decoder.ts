import type {ChildProcess} from 'node:child_process';
import {isDeepStrictEqual} from 'node:util';
import {Waiters} from '../../common/waiters.js';
import {exited, forkNative, killGroup} from '../../common/children.js';
import {LivecapError} from '../../common/errors.js';
import {Watchdog} from '../../common/watchdog.js';
import type {DecoderReply, Loaded} from './decoder-process.js';
import type {ModelConfig} from './model-files.js';
import type {Reading, Request} from './recogniser.js';

type Job = {
	request: Request;
	isUrgent: boolean;
	askedMs: number;
	/** The callers waiting for this reading. There are several when lanes have made the same request. */
	askers: Array<{resolve(reading: Reading): void; reject(error: Error): void}>;
};

const hungAfterMs = 60_000;
const maxRestartsInARow = 2;
// A shorter wait for the model is under one frame, and so does not show in a delay.
const noticeableWaitMs = 32;

/** One loaded model, in its own process. Jobs from all streams take turns, and any that a final needs go first. */
export class Decoder {
	readonly #waiting: Job[] = [];
	readonly #waiters = new Waiters();
	#child: ChildProcess | undefined;
	#exit: Promise<void> | undefined;
	#watchdog: Watchdog | undefined;
	#running: Job | undefined;
	#restarts = 0;
	#loaded: Loaded | undefined;
	#isReady = false;
	#error: Error | undefined;

	constructor(
		private readonly name: string,
		private readonly config: ModelConfig,
		/** Called when a job has had to wait noticeably long for the model. */
		private readonly onQueued?: () => void,
	) {}

	get hasFailed(): boolean {
		return this.#error !== undefined;
	}

	async load(): Promise<Loaded> {
		if (!this.hasFailed) this.#child ??= this.#spawn();
		await this.#waiters.until(() => this.#loaded !== undefined || this.hasFailed);
		if (this.#error) throw this.#error;
		return this.#loaded as Loaded;
	}

	async read(request: Request, isUrgent: boolean): Promise<Reading> {
		if (this.#error) throw this.#error;
		return new Promise((resolve, reject) => {
			// Lanes hear the same audio, so they often ask for the very same reading. It is then done once.
			const same = [this.#running, ...this.#waiting].find(job => isDeepStrictEqual(job?.request, request));
			if (same) return void same.askers.push({resolve, reject});
			this.#waiting.push({request, isUrgent, askedMs: performance.now(), askers: [{resolve, reject}]});
			this.#dispatch();
		});
	}

	async close(): Promise<void> {
		this.#fail(new LivecapError('The model was unloaded.'));
		await this.#exit;
	}

	#spawn(): ChildProcess {
		const child = forkNative(new URL('decoder-process.js', import.meta.url), this.config, {
			stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
			execArgv: ['--expose-gc', '--max-semi-space-size=1'],
		});
		const onLoss = (why: string) => {
			if (child === this.#child) this.#recover(why);
		};

		child.on('message', (reply: DecoderReply) => {
			if (reply.type === 'error') onLoss(reply.message);
			else if (child === this.#child) this.#receive(reply);
		});
		child.on('error', error => onLoss(error.message));
		child.on('exit', (code, signal) => onLoss(signal ?? `exit code ${code}`));
		this.#exit = exited(child);
		return child;
	}

	#receive(reply: Exclude<DecoderReply, {type: 'error'}>): void {
		if (reply.type === 'ready') {
			this.#isReady = true;
			this.#loaded = reply;
			this.#waiters.wake();
		} else {
			for (const asker of this.#running?.askers ?? []) asker.resolve(reply.reading);
			this.#running = undefined;
			this.#restarts = 0;
			this.#stopWatching();
		}

		this.#dispatch();
	}

	#dispatch(): void {
		const job = this.#waiting.find(({isUrgent}) => isUrgent) ?? this.#waiting[0];
		if (!job || !this.#isReady || this.#running) return;
		this.#waiting.splice(this.#waiting.indexOf(job), 1);
		this.#running = job;
		if (performance.now() - job.askedMs > noticeableWaitMs) this.onQueued?.();
		this.#child?.send(job.request);
		this.#watchdog = new Watchdog(hungAfterMs, () => this.#recover('it hung'));
	}

	/** A process that dies after loading is replaced, and its jobs are done again. */
	#recover(why: string): void {
		if (this.#loaded && this.#restarts++ < maxRestartsInARow) {
			this.#kill();
			this.#child = this.#spawn();
			return;
		}

		const what = this.#loaded ? 'keeps failing' : 'did not load';
		const cure =
			why === 'SIGKILL' ? 'Check that there is memory to spare.' : 'Its files may be damaged: get them again.';
		this.#fail(new LivecapError(`The model ${this.name} ${what} (${why}). ${cure}`));
	}

	#fail(error: Error): void {
		this.#error ??= error;
		this.#kill();
		for (const asker of this.#waiting.splice(0).flatMap(job => job.askers)) asker.reject(error);
		this.#waiters.wake();
	}

	#kill(): void {
		killGroup(this.#child?.pid);
		this.#child = undefined;
		this.#isReady = false;
		if (this.#running) this.#waiting.unshift(this.#running);
		this.#running = undefined;
		this.#stopWatching();
	}

	#stopWatching(): void {
		this.#watchdog?.stop();
		this.#watchdog = undefined;
	}
}
