import type {ChildProcess} from 'node:child_process';
import {Changes} from '../../common/changes.js';
import {exited, forkNative, killGroup} from '../../common/children.js';
import {LivecapError} from '../../common/errors.js';
import {Watchdog} from '../../common/watchdog.js';
import type {DecodeRequest, DecoderReply} from './decoder-process.js';
import type {ModelConfig} from './model-files.js';

type Job = {samples: Float32Array; isUrgent: boolean; resolve(text: string): void; reject(error: Error): void};

const maxRunning = 2;
const hungAfterMs = 60_000;
const maxRestartsInARow = 2;

/**
 * One loaded model, in its own process. Jobs from all streams take turns in order. Partial passes use one
 * of its two threads at most, so they never hold up a decode that a final waits for.
 */
export class Decoder {
	readonly #waiting: Job[] = [];
	readonly #running = new Map<number, Job>();
	readonly #changes = new Changes();
	#child: ChildProcess | undefined;
	#exit: Promise<void> | undefined;
	#watchdog: Watchdog | undefined;
	#nextId = 0;
	#restarts = 0;
	#hasLoaded = false;
	#isReady = false;
	#error: Error | undefined;

	constructor(
		private readonly name: string,
		private readonly config: ModelConfig,
	) {}

	get hasFailed(): boolean {
		return this.#error !== undefined;
	}

	async load(): Promise<void> {
		if (!this.hasFailed) this.#child ??= this.#spawn();
		await this.#changes.until(() => this.#hasLoaded || this.hasFailed);
		if (this.#error) throw this.#error;
	}

	async decode(samples: Float32Array, isUrgent: boolean): Promise<string> {
		if (this.#error) throw this.#error;
		return new Promise((resolve, reject) => {
			this.#waiting.push({samples, isUrgent, resolve, reject});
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
			this.#hasLoaded = true;
			this.#changes.notify();
		} else {
			this.#running.get(reply.id)?.resolve(reply.text);
			this.#running.delete(reply.id);
			this.#restarts = 0;
			this.#stopWatching();
		}

		this.#dispatch();
	}

	#dispatch(): void {
		while (this.#isReady && this.#running.size < maxRunning) {
			const mayPass = [...this.#running.values()].every(job => job.isUrgent);
			const job = this.#waiting.find(({isUrgent}) => isUrgent) ?? (mayPass ? this.#waiting[0] : undefined);
			if (!job) break;
			this.#waiting.splice(this.#waiting.indexOf(job), 1);
			this.#running.set(this.#nextId, job);
			this.#child?.send({id: this.#nextId++, samples: job.samples} satisfies DecodeRequest);
		}

		if (this.#running.size > 0) this.#watchdog ??= new Watchdog(hungAfterMs, () => this.#recover('it hung'));
	}

	/** A process that dies after loading is replaced, and its jobs are done again. */
	#recover(why: string): void {
		if (this.#hasLoaded && this.#restarts++ < maxRestartsInARow) {
			this.#kill();
			this.#child = this.#spawn();
			return;
		}

		const what = this.#hasLoaded ? 'keeps failing' : 'did not load';
		const cure =
			why === 'SIGKILL' ? 'Check that there is memory to spare.' : 'Its files may be damaged: get them again.';
		this.#fail(new LivecapError(`The model ${this.name} ${what} (${why}). ${cure}`));
	}

	#fail(error: Error): void {
		this.#error ??= error;
		this.#kill();
		for (const job of this.#waiting.splice(0)) job.reject(error);
		this.#changes.notify();
	}

	#kill(): void {
		killGroup(this.#child?.pid);
		this.#child = undefined;
		this.#isReady = false;
		this.#waiting.unshift(...this.#running.values());
		this.#running.clear();
		this.#stopWatching();
	}

	#stopWatching(): void {
		this.#watchdog?.stop();
		this.#watchdog = undefined;
	}
}
