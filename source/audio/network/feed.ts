import {setTimeout as sleep} from 'node:timers/promises';
import {LivecapError, messageOf, UsageError} from '../../common/errors.js';
import {info, warning} from '../../common/notice.js';
import {OpenError} from '../files/ffmpeg-causes.js';
import {sampleRateHz} from '../frame.js';
import type {SourceReport} from '../source.js';

/** One connection. `stallMs` is how long it may send nothing before it counts as lost. */
export type Connection = {
	audio: AsyncIterable<Float32Array>;
	stallMs: number;
	isRecording(seconds: number, wallSeconds: number): boolean;
};

/** What seemed a live feed was a recording, and only part of it came. */
export class CutOffError extends LivecapError {}

type Feed = {
	name: string;
	/** Whether to wait for a feed that is not there at the start. */
	isAwaited: boolean;
	/** Undefined when the feed has ended for good. */
	connect(signal: AbortSignal): Promise<Connection | undefined>;
};

const tickMs = 100;
const connectMs = 15_000;
const retryMs = 500;
const tick = Symbol('tick');

const isLasting = (error: unknown) =>
	error instanceof UsageError || (error instanceof OpenError && error.reason.isLasting);

/** Gives `tick` now and then until the promise settles, and returns its value. */
async function* awaiting<Value>(
	promise: Promise<Value>,
	limitMs: number,
	signal: AbortSignal,
): AsyncGenerator<typeof tick, Value> {
	promise.catch(() => undefined);
	// Ticks are counted, not time, so that a process that was suspended does not blame the feed.
	for (let ticks = 0; ticks * tickMs < limitMs && !signal.aborted; ticks++) {
		const outcome = await Promise.race([promise, sleep(tickMs, tick)]);
		if (outcome !== tick) return outcome;
		yield tick;
	}

	throw new Error('it sends no audio');
}

/** One connection's audio, with ticks while there is none. Returns whether the feed is over. */
async function* connected(
	feed: Feed,
	signal: AbortSignal,
	isFirst: boolean,
): AsyncGenerator<Float32Array | typeof tick, boolean> {
	const aborter = new AbortController();
	const startMs = performance.now();
	try {
		const connection = yield* awaiting(feed.connect(aborter.signal), connectMs, signal);
		if (!connection) return true;
		const chunks = connection.audio[Symbol.asyncIterator]();
		for (let seconds = 0; ;) {
			const next = yield* awaiting(chunks.next(), seconds > 0 ? connection.stallMs : connectMs, signal);
			if (next.done) return isFirst && connection.isRecording(seconds, (performance.now() - startMs) / 1000);
			seconds += next.value.length / sampleRateHz;
			yield next.value;
		}
	} finally {
		aborter.abort();
	}
}

/** Like a device, a feed that drops is waited for, with silence on the clock meanwhile. */
export async function* followFeed(
	feed: Feed,
	signal: AbortSignal,
	report: (report: SourceReport) => void,
): AsyncGenerator<Float32Array> {
	let heardMs: number | undefined;
	let isLost = false;
	let toldWhy: string | undefined;
	function setLost(why: string | undefined) {
		if (isLost === (why !== undefined)) return;
		isLost = !isLost;
		const lost =
			heardMs === undefined ? `Waiting for ${feed.name}.` : `Lost ${feed.name}: ${why}. Waiting for it to return.`;
		report({type: 'presence', isPresent: !isLost});
		report({
			type: 'notice',
			notice: isLost ? warning('device_lost', lost) : info('device_back', `Listening to ${feed.name}.`),
		});
	}

	function* fillSilence() {
		if (!isLost || heardMs === undefined) return;
		const owedMs = Math.min(performance.now() - heardMs, 2 * connectMs);
		heardMs = performance.now();
		yield new Float32Array(Math.round((owedMs * sampleRateHz) / 1000));
	}

	if (feed.isAwaited) setLost('');
	while (!signal.aborted) {
		const items = connected(feed, signal, heardMs === undefined);
		try {
			for (let item = await items.next(); item.value !== false; item = await items.next()) {
				if (item.done) return;
				if (item.value !== tick) setLost(undefined);
				yield* item.value === tick ? fillSilence() : [item.value];
				if (item.value !== tick) heardMs = performance.now();
			}

			setLost('it ended');
		} catch (error) {
			if (signal.aborted) return;
			if (error instanceof CutOffError) throw error;
			if (heardMs === undefined && (!feed.isAwaited || isLasting(error))) throw error;
			// Whoever reads the log can then mend a wrong password or certificate.
			if (heardMs === undefined && error instanceof OpenError && error.reason.why !== toldWhy) {
				toldWhy = error.reason.why;
				report({type: 'notice', notice: warning('device_lost', `Still waiting for ${feed.name}: ${toldWhy}.`)});
			}

			setLost(messageOf(error).replace(/\.$/, ''));
		} finally {
			await items.return(true);
		}

		for (let ms = 0; ms < retryMs && !signal.aborted; ms += tickMs) yield* await sleep(tickMs, fillSilence());
	}
}
