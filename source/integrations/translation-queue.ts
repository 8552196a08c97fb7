import {messageOf} from '../common/errors.js';
import {info, warning, type Notice} from '../common/notice.js';
import type {NoticeCode} from '../common/notice-codes.js';
import {sum} from '../common/numbers.js';
import {Waiters} from '../common/waiters.js';
import type {Session} from '../session/session.js';

/** Translates one sentence into one language, and publishes it. */
export type Job = (signal: AbortSignal) => Promise<void>;

/** Only a revision is tried again, so only it has `triesLeft`. */
type Task = {job: Job; triesLeft?: number};

/** One language's work. The first job is under way. A revision waits behind every new sentence, and is never skipped. */
type Queue = {
	language: string;
	jobs: Task[];
	/** Revisions that failed. They go again once the translator has answered something else. */
	failed: Task[];
	failuresInARow: number;
	trouble?: NoticeCode;
};

// Live, a translation that falls further behind than this is no use to a reader.
const maxLiveBacklog = 12;
const maxFailuresInARow = 3;
const maxRevisionTries = 3;
const liveStopPatienceMs = 3000;

/** Does each language's sentences in order, and the languages side by side. It says when that goes wrong. */
export class TranslationQueue {
	readonly #queues = new Map<string, Queue>();
	readonly #waiters = new Waiters();
	readonly #aborter = new AbortController();

	constructor(private readonly session: Session) {}

	add(language: string, job: Job, isRevision = false): void {
		const queue = this.#queues.get(language) ?? {language, jobs: [], failed: [], failuresInARow: 0};
		this.#queues.set(language, queue);
		const {jobs} = queue;
		const place = isRevision ? jobs.length : Math.max(1, jobs.findLastIndex(other => !other.triesLeft) + 1);
		jobs.splice(place, 0, {job, triesLeft: isRevision ? maxRevisionTries : undefined});
		if (place > maxLiveBacklog && !isRevision && this.session.isLive) {
			jobs.splice(1, 1);
			this.#complain(
				queue,
				'translation_behind',
				'Translation cannot keep up, so some sentences are skipped. Try a smaller model.',
			);
		}

		if (jobs.length === 1) void this.#work(queue);
	}

	async close(): Promise<void> {
		const {session} = this;
		// A recording waits for all of its translation, unless that has stopped coming.
		const patienceMs = session.wasInterrupted || session.isLive ? liveStopPatienceMs : undefined;
		const isOver = ({jobs, failuresInARow}: Queue) => jobs.length === 0 || failuresInARow >= maxFailuresInARow;
		await this.#waiters.until(() => [...this.#queues.values()].every(isOver), patienceMs);
		this.#aborter.abort();
		const count = sum([...this.#queues.values()].map(({jobs}) => jobs.length));
		if (count > 0) session.notify(warning('translation_behind', `The last sentences (${count}) were not translated.`));
	}

	async #work(queue: Queue): Promise<void> {
		const {signal} = this.#aborter;
		const {jobs} = queue;
		for (let [next] = jobs; next && !signal.aborted; [next] = jobs) {
			try {
				await next.job(signal);
				jobs.push(...queue.failed.splice(0));
				if (queue.failuresInARow > 0) this.#tell(queue, info('translation_back', 'Translation works again.'));
				if (queue.failuresInARow > 0 || jobs.length === 1) queue.trouble = undefined;
				queue.failuresInARow = 0;
			} catch (error) {
				if (signal.aborted) return;
				queue.failuresInARow++;
				const {job, triesLeft = 1} = next;
				if (triesLeft > 1) queue.failed.push({job, triesLeft: triesLeft - 1});
				this.#complain(queue, 'translation_failed', messageOf(error));
			}

			jobs.shift();
			this.#waiters.wake();
		}
	}

	#complain(queue: Queue, code: NoticeCode, message: string): void {
		if (queue.trouble !== code) this.#tell(queue, warning(code, message));
		queue.trouble = code;
	}

	#tell({language}: Queue, notice: Notice): void {
		const message = this.#queues.size > 1 ? `[${language}] ${notice.message}` : notice.message;
		this.session.notify({...notice, message, language});
	}
}
