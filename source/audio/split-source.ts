import {Waiters} from '../common/waiters.js';
import type {Chunk} from './convert.js';
import {frameSamples} from './frame.js';
import type {AudioSource, SourceReport} from './source.js';

/** `report` is there once its reader has begun. */
type Branch = {piece?: Float32Array; hasLeft: boolean; report?: (report: SourceReport) => void};

// The inputs go in step to within this, so that their words come out in order.
const pieceSamples = 2 * frameSamples;

/** Makes an input of each channel that a source was opened with. It is read once, until all of them have left. */
export function splitSource(source: AudioSource, count: number): AudioSource[] {
	const branches = Array.from({length: count}, (): Branch => ({hasLeft: false}));
	const waiters = new Waiters();
	const aborter = new AbortController();
	const signals: AbortSignal[] = [];
	let outcome: {error?: Error} | undefined;
	let isStarted = false;

	/** A notice is about the source, and is given once. */
	function report(what: SourceReport): void {
		const present = branches.filter(({hasLeft}) => !hasLeft);
		for (const branch of what.type === 'notice' ? present.slice(0, 1) : present) branch.report?.(what);
	}

	async function pump(): Promise<void> {
		await waiters.until(() => branches.every(branch => branch.report) || aborter.signal.aborted);
		for await (const chunk of source.read(aborter.signal, report) as AsyncIterable<Chunk>) {
			for (let from = 0; from < chunk.length; from += pieceSamples) {
				const first = chunk.subarray(from, from + pieceSamples);
				for (const [index, branch] of branches.entries())
					branch.piece =
						index === 0
							? first
							: (chunk.others?.[index - 1]?.subarray(from, from + pieceSamples) ?? new Float32Array(first.length));
				waiters.wake();
				await waiters.until(() => branches.every(({piece, hasLeft}) => hasLeft || !piece));
			}
		}
	}

	function end(error?: Error): void {
		outcome = {error};
		waiters.wake();
	}

	async function* read(branch: Branch, signal: AbortSignal): AsyncGenerator<Float32Array> {
		// A stop reaches every input in one turn of the event loop. The source is then read to its end, for its last word.
		const onAbort = () =>
			setImmediate(() => {
				if (signals.every(({aborted}) => aborted)) aborter.abort();
				else branch.hasLeft = true;
				waiters.wake();
			});
		signals.push(signal);
		signal.addEventListener('abort', onAbort);
		if (!isStarted) pump().then(() => end(), end);
		isStarted = true;
		try {
			for (waiters.wake(); ; waiters.wake()) {
				await waiters.until(() => Boolean(branch.piece ?? outcome) || branch.hasLeft);
				if (!branch.piece || branch.hasLeft) break;
				yield branch.piece;
				branch.piece = undefined;
			}

			if (outcome?.error) throw outcome.error;
		} finally {
			branch.hasLeft = true;
			if (branches.every(({hasLeft}) => hasLeft)) aborter.abort();
			waiters.wake();
		}
	}

	return branches.map(branch => ({
		...source,
		isChannel: true,
		read(signal, own) {
			branch.report = own;
			return read(branch, signal);
		},
	}));
}
