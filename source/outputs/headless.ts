import type {Writable} from 'node:stream';
import {formatDuration} from '../common/numbers.js';
import {isWritten, mainLane, outOfLane, type WrittenEvent, type SessionEvent} from '../session/events.js';
import type {Session} from '../session/session.js';
import {printable} from '../text/printable.js';
import {createFormatter} from './formats.js';
import type {Format} from './formatter.js';
import type {Output} from './output.js';
import {SpokenOrder} from './spoken-order.js';
import {PatientWriter} from './stdout.js';
import {revisionMissed, UnwrittenFinals} from './unwritten-finals.js';

const quietStartMs = 2000;
const shortFileSeconds = 60;

/** Notices, and the progress of a file that takes a while: in place on a terminal, else a line every tenth. */
export function startDiagnostics(session: Session): Output {
	const {write} = new PatientWriter(process.stderr);
	const isInPlace = process.stderr.isTTY;
	const startMs = performance.now();
	let shownStep = 0;
	let isShowing = false;

	function clear() {
		if (isShowing) write('\r\u001B[K');
		isShowing = false;
	}

	function progress({share, at}: SessionEvent & {type: 'progress'}) {
		const step = Math.floor(share * (isInPlace ? 100 : 10));
		if (step === shownStep || at < shortFileSeconds || performance.now() - startMs < quietStartMs) return;
		shownStep = step;
		clear();
		write(`livecap: ${Math.floor(share * 100)}% (${formatDuration(at)})${isInPlace ? '' : '\n'}`);
		isShowing = isInPlace;
	}

	session.subscribe(wrapped => {
		const {lane, event, isAboutInput} = outOfLane(wrapped);
		if (event.type === 'progress') return progress(event);
		if (event.type === 'notice' || (process.stdout.isTTY && isWritten(event))) clear();
		if (event.type === 'notice' && !isAboutInput)
			write(`livecap: ${lane === mainLane ? '' : `Lane ${lane}: `}${printable(event.message)}\n`);
	});
	return {close: clear};
}

/** `withLanes` writes every lane's events, each with its `lane`. Only JSON Lines can hold that. */
type StdoutOptions = {format: Format; withPartials: boolean; withLanes: boolean};

export function startStdout(
	session: Session,
	{format, withPartials, withLanes}: StdoutOptions,
	stdout: Writable = process.stdout,
): Output {
	const writer = new PatientWriter(stdout, {
		onGone: () => void session.stop('reader'),
		onWritten: () => session.wake(),
	});
	const formatter = createFormatter(format, writer.write);
	session.unwrittenBytes = () => writer.unwrittenBytes;
	// Live subtitles are wanted at once, and JSON Lines has the revisions themselves.
	const waitsForEnd = format === 'text' || (format !== 'jsonl' && !session.isLive);
	const unwritten = waitsForEnd ? new UnwrittenFinals(session.transcript) : undefined;
	const order = unwritten && !session.isLive && session.streams.length > 1 ? new SpokenOrder() : undefined;
	const write = (events: WrittenEvent[]) =>
		events.flatMap(event => order?.take(event) ?? event).forEach(event => formatter.event(event));
	let hasMissedRevision = false;
	session.subscribe(wrapped => {
		const {lane, event} = outOfLane(wrapped);
		if (!isWritten(event) || (lane !== mainLane && !withLanes)) return;
		// A blocked reader will get every final, but partials would be stale by then.
		if (event.type === 'partial' && (!withPartials || (writer.isBlocked && session.isLive))) return;
		if (event.type === 'revision' && format !== 'jsonl' && !hasMissedRevision && !unwritten?.holds(event)) {
			hasMissedRevision = true;
			session.notify(revisionMissed);
		}

		if (withLanes) formatter.event(Object.assign({type: event.type, lane}, event));
		else write(unwritten?.take(event) ?? [event]);
	});
	return {
		async close() {
			write(unwritten?.releaseAll() ?? []);
			for (const event of order?.releaseAll() ?? []) formatter.event(event);
			formatter.end();
			await writer.finish();
		},
	};
}
