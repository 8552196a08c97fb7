/**
 * Runs work that stops when `signal` aborts or time is up. `AbortSignal.any` is not used, because in Node 20 its
 * timeout signal can be garbage-collected before it fires.
 */
export async function withDeadline<Result>(
	signal: AbortSignal,
	timeoutMs: number,
	work: (signal: AbortSignal) => Promise<Result>,
): Promise<Result> {
	const aborter = new AbortController();
	const abort = () => aborter.abort(signal.reason);
	const timer = setTimeout(() => aborter.abort(new Error('no answer in time')), timeoutMs);
	signal.addEventListener('abort', abort);
	if (signal.aborted) abort();
	try {
		return await work(aborter.signal);
	} finally {
		clearTimeout(timer);
		signal.removeEventListener('abort', abort);
	}
}
