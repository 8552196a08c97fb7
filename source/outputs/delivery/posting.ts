import {messageOf} from '../../common/errors.js';
import {Waiters} from '../../common/waiters.js';
import type {CaptionView} from '../captions/view.js';
import {NotTaken} from './http.js';
import {Outbox, type Piece, type Portions} from './outbox.js';
import type {Delivery, Reporter} from './target.js';

/** A service that takes each word once, by POST. Its methods throw `NotTaken`. */
export type Service = Portions & {
	/** Tries the link without showing anything, where the service has a way. */
	greet?(signal: AbortSignal): Promise<void>;
	/** Returns the function that sends a piece. It is called again for each retry. */
	prepare(piece: Piece): (signal: AbortSignal) => Promise<void>;
};

// Later than this, a caption is under the wrong speech.
const staleMs = 5000;
const firstRetryMs = 100;
const gatherCheckMs = 250;
const goodbyeMs = 3000;

/** Sends finals in order, one request at a time. Nothing waits for it, and what it cannot send in time is counted. */
export function startPosting(view: CaptionView, service: Service, reporter: Reporter): Delivery {
	const outbox = new Outbox(view, service);
	const waiters = new Waiters();
	const nowMs = () => view.clock.nowMs();
	let current = new AbortController();
	let phase: 'open' | 'closing' | 'closed' = 'open';
	let problem = 'It answers too slowly.';

	function miss(wordCount: number) {
		if (wordCount === 0) return;
		outbox.forgetLabel();
		reporter.miss(wordCount);
		reporter.set('failing', problem);
	}

	async function post(piece: Piece) {
		const {signal} = (current = new AbortController());
		const send = service.prepare(piece);
		for (let waitMs = firstRetryMs; !signal.aborted; waitMs *= 2) {
			try {
				await send(signal);
				problem = 'It answers too slowly.';
				return reporter.set('sending');
			} catch (error) {
				if (signal.aborted) break;
				problem = messageOf(error);
				const restMs = waitMs * Math.random();
				const isHopeless = error instanceof NotTaken && error.isFinal;
				if (isHopeless || nowMs() + restMs - piece.cameMs > staleMs) return miss(piece.wordCount);
				await waiters.until(() => signal.aborted, restMs);
			}
		}

		outbox.forgetLabel();
		reporter.miss(piece.wordCount);
	}

	async function work() {
		try {
			await service.greet?.(current.signal);
			if (service.greet) reporter.set('sending');
		} catch (error) {
			if (!current.signal.aborted) reporter.set('failing', messageOf(error));
		}

		while (phase === 'open' || (phase === 'closing' && !outbox.isEmpty)) {
			miss(outbox.dropStale(staleMs));
			const piece = outbox.next();
			if (piece) await post(piece);
			else if (outbox.isEmpty) await waiters.until(() => !outbox.isEmpty || phase !== 'open');
			else await waiters.until(() => false, gatherCheckMs);
		}

		miss(outbox.dropStale(-Infinity));
	}

	const stop = view.onSettled(settled => {
		// A blank is often pressed for what has just been said, so that is held back too.
		if (settled.type === 'blank') {
			current.abort();
			reporter.miss(outbox.dropStale(-Infinity));
		}

		outbox.take(settled);
		waiters.wake();
	});
	const working = work();
	return {
		async close() {
			stop();
			phase = 'closing';
			outbox.endRuns();
			waiters.wake();
			const timer = setTimeout(() => {
				phase = 'closed';
				current.abort();
				waiters.wake();
			}, goodbyeMs);
			await working;
			clearTimeout(timer);
		},
	};
}
