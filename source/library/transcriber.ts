import {openDevice} from '../audio/capture/device-source.js';
import type {AudioSource} from '../audio/source.js';
import {messageOf} from '../common/errors.js';
import {isObject} from '../common/json.js';
import {failure} from '../common/notice.js';
import {Queue} from '../common/queue.js';
import {defaultStreamName, isPublic, type PublicEvent} from '../session/events.js';
import {LaneSettings} from '../session/lane-settings.js';
import {replacementStage} from '../session/stages/replacements.js';
import {openSession} from '../wiring/open-session.js';
import {checkOptions, correctionsOf, inOptions, namingOptions, requestOf} from './arguments.js';
import {Listeners} from './listeners.js';
import {deviceStream, sampleInput, startStream, type Playing} from './streams.js';
import type {DeviceOptions, SampleOptions, Transcriber, TranscriberOptions, TranscriberStream} from './types.js';

const deviceKinds = {device: 'string?', channel: 'number?', name: 'string?'};
const sampleKinds = {
	sampleRateHz: 'number',
	channels: 'number?',
	name: 'string?',
	encoding: 'string?',
	fillsSilence: 'boolean?',
};

function wire(options: TranscriberOptions) {
	const call = 'createTranscriber()';
	checkOptions(call, isObject(options) ? {apiKey: options.apiKey} : options, {apiKey: 'string?'});
	const {apiKey, replace, ...changes} = options;
	const lanes = LaneSettings.from(requestOf(call, changes));
	return openSession({
		lanes,
		stages: [replacementStage(correctionsOf(replace))],
		timing: 'live',
		apiKey,
		countsUsage: false,
	});
}

/** One provider, and for the local one a single loaded model, shared by any number of streams. */
export function createTranscriber(options: TranscriberOptions = {}): Transcriber {
	const wired = inOptions(() => wire(options));
	const {session} = wired;
	const newListeners = () =>
		new Listeners(
			(error, {type}) =>
				type !== 'notice' && session.notify(failure('listener_failed', `A listener failed: ${messageOf(error)}`)),
		);
	const listeners = newListeners();
	const readers = new Set<Queue<PublicEvent>>();
	const open = new Map<string, {handle: TranscriberStream; listeners: Listeners}>();
	let streamCount = 0;
	let stopping: Promise<void> | undefined;

	session.subscribe(given => {
		if (!isPublic(given)) return;
		const event = given.type === 'notice' ? {...given, message: namingOptions(given.message)} : given;
		listeners.tell(event);
		open.get(event.stream)?.listeners.tell(event);
		for (const reader of readers) reader.push(structuredClone(event));
	});

	async function start<Handle extends TranscriberStream>(
		given: string | undefined,
		source: AudioSource,
		handleOf: (playing: Playing) => Handle,
	) {
		const name = given ?? (++streamCount === 1 ? defaultStreamName : `stream ${streamCount}`);
		const playing = await startStream(wired, name, source, newListeners());
		const handle = handleOf(playing);
		open.set(name, {handle, listeners: playing.listeners});
		void playing.ended.then(() => open.get(name)?.handle === handle && open.delete(name));
		return handle;
	}

	async function startDevice(choice: DeviceOptions) {
		checkOptions('openDevice()', choice, deviceKinds);
		return start(
			choice.name,
			await openDevice({query: choice.device ?? undefined, channel: choice.channel ?? undefined}),
			deviceStream,
		);
	}

	async function startSamples(format: SampleOptions) {
		checkOptions('openSamples()', format, sampleKinds);
		return start(format.name, ...sampleInput(format));
	}

	async function stop() {
		await Promise.allSettled([...open.values()].map(async ({handle}) => handle.stop()));
		await wired.close();
		for (const reader of readers) reader.end();
	}

	return {
		get settings() {
			return structuredClone(session.settings);
		},
		openDevice: async (choice = {}) => inOptions(async () => startDevice(choice)),
		openSamples: async format => inOptions(async () => startSamples(format)),
		on: listeners.on,
		off: listeners.off,
		update: changes => inOptions(() => session.update(requestOf('update()', changes))),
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
