import type {Output} from '../../outputs/output.js';
import type {Session} from '../../session/session.js';

const firstWaitMs = 5000;
const maxWaitMs = 30_000;

/**
 * A daemon has nobody to press a key, so it must not stay up without captions. A provider that has worked is tried
 * again with back-off, while its audio waits. What never worked ends the daemon, so that a service manager sees it.
 */
export function supervise(session: Session, isAttached: () => boolean): Output {
	let hasListened = false;
	let waitMs = firstWaitMs;
	let timer: NodeJS.Timeout | undefined;

	function check() {
		timer = undefined;
		const failed = session.streams.filter(({error}) => error);
		if (failed.length === 0) return;
		const isHopeless = !hasListened || session.streams.every(({isEnded}) => isEnded);
		if (isHopeless && !isAttached()) return void session.stop();
		if (hasListened) for (const stream of failed) stream.main.retry();
		waitMs = Math.min(maxWaitMs, 2 * waitMs);
		timer ??= setTimeout(check, waitMs);
	}

	const unsubscribe = session.subscribe(event => {
		if (event.type === 'final') waitMs = firstWaitMs;
		if (event.type !== 'status') return;
		hasListened ||= event.state === 'listening';
		if (event.state === 'failed') timer ??= setTimeout(check, waitMs);
	});
	return {
		close() {
			unsubscribe();
			clearTimeout(timer);
		},
	};
}
