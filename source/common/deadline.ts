/** Runs work that stops when `signal` aborts or time is up. `AbortSignal.any` loses its timeout to a collection in Node 20. */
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
