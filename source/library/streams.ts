import {FedSource} from '../audio/fed-source.js';
import type {AudioSource} from '../audio/source.js';
import {UsageError} from '../common/errors.js';
import {warning} from '../common/notice.js';
import {wishesOf} from '../providers/resolve.js';
import {askedOf} from '../providers/wishes.js';
import type {Session} from '../session/session.js';
import type {Stream} from '../session/stream.js';
import {watchForFalseStart} from '../wiring/false-start.js';
import type {WiredSession} from '../wiring/open-session.js';
import {inOptions, requestOf} from './arguments.js';
import type {Listeners} from './listeners.js';
import {SampleReader} from './samples.js';
import {SilenceFiller} from './silence-filler.js';
import type {SampleOptions, SampleStream, TranscriberSettings, TranscriberStream} from './types.js';

export type Playing = {session: Session; stream: Stream; ended: Promise<void>; listeners: Listeners};

/** Starts a stream, and waits to see it work, so that a bad key is an error where the stream was opened. */
export async function startStream(
	{session, announce}: WiredSession,
	name: string,
	source: AudioSource,
	listeners: Listeners,
): Promise<Playing> {
	const stream = session.addStream(name);
	announce();
	let unsubscribe: () => void = () => undefined;
	const isListening = new Promise<void>(resolve => {
		unsubscribe = session.subscribe(() => stream.main.hasListened && resolve());
	});
	const stopWatching = watchForFalseStart(session, stream, error => stream.main.giveUp(error));
	const ended = stream.play(source).then(() => session.removeStream(stream));
	await Promise.race([isListening, ended]);
	unsubscribe();
	stopWatching();
	if (stream.main.hasListened && !stream.error) return {session, stream, ended, listeners};
	await ended;
	throw stream.error ?? new UsageError('The transcriber was stopped before this stream was listening.');
}

async function outcome({stream, ended}: Playing): Promise<void> {
	await ended;
	if (stream.error) throw stream.error;
}

function updateOwn({session, stream}: Playing, changes: TranscriberSettings): void {
	if (stream.isEnded) throw new UsageError(`The stream "${stream.name}" has stopped. Open a new one.`);
	const shared: Record<string, unknown> = askedOf(wishesOf(session.settings));
	const entries = Object.entries(requestOf('update()', changes)).map(([key, value]) => [
		key,
		value === null ? (shared[key] ?? null) : value,
	]);
	session.updateStream(stream, Object.fromEntries(entries) as TranscriberSettings);
}

export function deviceStream(playing: Playing): TranscriberStream {
	const {session, stream, listeners} = playing;
	return {
		name: stream.name,
		get settings() {
			return structuredClone(session.settingsOfStream(stream));
		},
		on: listeners.on,
		off: listeners.off,
		update: changes => inOptions(() => updateOwn(playing, changes)),
		forceUpdate: () => stream.main.forceUpdate(),
		forceEnd: () => stream.main.forceEnd(),
		stop: async () => inOptions(async () => stream.stop().then(async () => outcome(playing))),
	};
}

/** Checks the options, and returns the source with a function that makes its stream's handle. */
export function sampleInput({
	sampleRateHz,
	channels,
	encoding,
	fillsSilence,
}: SampleOptions): [FedSource, (playing: Playing) => SampleStream] {
	const source = new FedSource('samples', sampleRateHz, channels ?? undefined);
	const reader = new SampleReader(encoding ?? undefined, source.channels);
	return [
		source,
		playing =>
			sampleStream(
				playing,
				source,
				reader,
				fillsSilence ? new SilenceFiller(source, sampleRateHz, playing.session.clock) : undefined,
			),
	];
}

function sampleStream(playing: Playing, source: FedSource, reader: SampleReader, filler?: SilenceFiller): SampleStream {
	let hasWarned = false;
	const {stream} = playing;
	void playing.ended.then(() => filler?.stop());

	async function write(written: unknown) {
		const samples = reader.read(written);
		filler?.noteWritten(samples.length);
		await source.write(samples);
	}

	return Object.assign(deviceStream(playing), {
		// These calls are queued behind the samples already written, which may not all have been read yet.
		forceUpdate: () => void source.after(() => stream.main.forceUpdate()),
		forceEnd: () => void source.after(() => stream.main.forceEnd()),
		write(written: unknown) {
			if (!source.isEnded) return write(written);
			const error = stream.error ?? new UsageError(`The stream "${stream.name}" has stopped. Open a new one.`);
			if (!hasWarned)
				stream.emit({
					type: 'notice',
					...warning('write_after_stop', 'Samples written after the stream stopped were not heard.'),
				});
			hasWarned = true;
			// An audio callback often fires once more after a stop, and seldom awaits `write`. The rejection is marked as
			// handled, so that it does not end the program.
			const refusal = inOptions(() => Promise.reject(error));
			refusal.catch(() => undefined);
			return refusal;
		},
		async stop() {
			source.end();
			stream.hurry();
			await inOptions(async () => outcome(playing));
		},
	});
}
