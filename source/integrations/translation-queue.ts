import {messageOf} from '../common/errors.js';
import {info, warning} from '../common/notice.js';
import type {NoticeCode} from '../common/notice-codes.js';
import {Waiters} from '../common/waiters.js';
import type {Session} from '../session/session.js';

/** Translates one sentence into one language, and publishes it. */
export type Job = (signal: AbortSignal) => Promise<void>;

// Live, a translation that falls further behind than this is no use to a reader.
const maxLiveBacklog = 12;
const maxFailuresInARow = 3;
const liveStopPatienceMs = 3000;

/** Does each language's sentences in order, and the languages side by side. It says when that goes wrong. */
export class TranslationQueue {
	/** The first job of each list is under way. A revision waits behind every new sentence, and is never skipped. */
	readonly #queues = new Map<string, Array<{job: Job; isRevision: boolean}>>();
	readonly #waiters = new Waiters();
	readonly #aborter = new AbortController();
	#failuresInARow = 0;
	#trouble: NoticeCode | undefined;

	constructor(private readonly session: Session) {}

	get #count(): number {
		return [...this.#queues.values()].reduce((count, {length}) => count + length, 0);
	}

	add(language: string, job: Job, isRevision = false): void {
		const queue = this.#queues.get(language) ?? [];
		this.#queues.set(language, queue);
		const place = isRevision ? queue.length : Math.max(1, queue.findLastIndex(other => !other.isRevision) + 1);
		queue.splice(place, 0, {job, isRevision});
		if (place > maxLiveBacklog && !isRevision && this.session.isLive) {
			queue.splice(1, 1);
			this.#complain(
				'translation_behind',
				'Translation cannot keep up, so some sentences are skipped. Try a smaller model.',
			);
		}

		if (queue.length === 1) void this.#work(queue);
	}

	async close(): Promise<void> {
		const {session} = this;
		// A recording waits for all of its translation, unless that has stopped coming.
		const patienceMs = session.wasInterrupted || session.isLive ? liveStopPatienceMs : undefined;
		await this.#waiters.until(() => this.#count === 0 || this.#failuresInARow >= maxFailuresInARow, patienceMs);
		this.#aborter.abort();
		if (this.#count > 0)
			session.notify(warning('translation_behind', `The last sentences (${this.#count}) were not translated.`));
	}

	async #work(queue: Array<{job: Job}>): Promise<void> {
		const {signal} = this.#aborter;
		for (let [next] = queue; next && !signal.aborted; [next] = queue) {
			try {
				await next.job(signal);
				this.#failuresInARow = 0;
				if (this.#trouble === 'translation_failed')
					this.session.notify(info('translation_back', 'Translation works again.'));
				if (this.#trouble === 'translation_failed' || this.#count === 1) this.#trouble = undefined;
			} catch (error) {
				if (signal.aborted) return;
				this.#failuresInARow++;
				this.#complain('translation_failed', messageOf(error));
			}

			queue.shift();
			this.#waiters.wake();
		}
	}

	#complain(code: NoticeCode, message: string): void {
		if (this.#trouble !== code) this.session.notify(warning(code, message));
		this.#trouble = code;
	}
}
