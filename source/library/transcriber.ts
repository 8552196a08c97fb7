import {openDevice} from '../audio/capture/device-source.js';
import {FedSource} from '../audio/fed-source.js';
import {messageOf, UsageError} from '../common/errors.js';
import {failure, type Notice} from '../common/notice.js';
import {Queue} from '../common/queue.js';
import {resolveSettings} from '../providers/resolve.js';
import type {ProviderName} from '../providers/settings.js';
import {defaultStreamName, isPublic, publicTypes, type PublicEvent} from '../session/events.js';
import {Session} from '../session/session.js';
import {cleanKey, Keys} from '../settings/keys.js';
import {deviceStream, sampleStream, startStream} from './streams.js';
import type {Transcriber, TranscriberOptions, TranscriberStream} from './types.js';

type AnyListener = (event: never) => unknown;

function withoutTranslation<Changes extends object>(changes: Changes): Changes {
	if ('translate' in changes)
		throw new UsageError('The library does not translate. Use the command line’s --translate.');
	return changes;
}

/** One provider, and for the local one a single loaded model, shared by any number of streams. */
export function createTranscriber({apiKey, ...changes}: TranscriberOptions = {}): Transcriber {
	const settings = resolveSettings(withoutTranslation(changes));
	const keys = new Keys((notice: Notice) => session.notify(notice));
	const findKey = async (provider: ProviderName) =>
		apiKey && provider === settings.provider ? cleanKey(apiKey) : keys.find(provider);
	const session: Session = new Session({settings, timing: 'live', findKey});
	const listeners = new Map<string, Set<AnyListener>>(publicTypes.map(type => [type, new Set()]));
	const readers = new Set<Queue<PublicEvent>>();
	const open = new Set<TranscriberStream>();
	let streamCount = 0;
	let stopping: Promise<void> | undefined;

	async function call(listener: AnyListener, event: PublicEvent) {
		try {
			await listener(structuredClone(event) as never);
		} catch (error) {
			if (event.type !== 'notice') session.notify(failure('listener_failed', `A listener failed: ${messageOf(error)}`));
		}
	}

	session.subscribe(event => {
		if (!isPublic(event)) return;
		for (const listener of [...(listeners.get(event.type) ?? [])]) void call(listener, event);
		for (const reader of readers) reader.push(structuredClone(event));
	});

	function listenersOf(type: string): Set<AnyListener> {
		const found = listeners.get(type);
		if (found) return found;
		throw new UsageError(`There is no event "${type}". Choose from: ${publicTypes.join(', ')}.`);
	}

	const nextName = (name: string | undefined) =>
		name ?? (++streamCount === 1 ? defaultStreamName : `stream ${streamCount}`);

	function track<Handle extends TranscriberStream>(handle: Handle, ended: Promise<void>): Handle {
		open.add(handle);
		void ended.then(() => open.delete(handle));
		return handle;
	}

	async function stop() {
		await Promise.allSettled([...open].map(async stream => stream.stop()));
		await session.stop();
		for (const reader of readers) reader.end();
	}

	return {
		get settings() {
			return structuredClone(session.settings);
		},
		async openDevice({device, channel, name} = {}) {
			const playing = await startStream(session, nextName(name), await openDevice({query: device, channel}));
			return track(deviceStream(playing), playing.ended);
		},
		async openSamples({sampleRateHz, channels, name}) {
			const source = new FedSource('samples', sampleRateHz, channels);
			const playing = await startStream(session, nextName(name), source);
			return track(sampleStream(playing, source), playing.ended);
		},
		on(type, listener) {
			listenersOf(type).add(listener);
			return () => void listenersOf(type).delete(listener);
		},
		off: (type, listener) => void listenersOf(type).delete(listener),
		update: more => session.update(withoutTranslation(more)),
		stop: async () => (stopping ??= stop()),
		async *[Symbol.asyncIterator]() {
			const reader = new Queue<PublicEvent>();
			readers.add(reader);
			void stopping?.then(() => reader.end());
			try {
				yield* reader;
			} finally {
				readers.delete(reader);
			}
		},
	};
}
