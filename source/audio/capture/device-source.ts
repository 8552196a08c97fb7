import type {Readable} from 'node:stream';
import {setTimeout as sleep} from 'node:timers/promises';
import {exited, killGroup} from '../../common/children.js';
import {LivecapError, messageOf, UsageError} from '../../common/errors.js';
import {info, warning} from '../../common/notice.js';
import {Queue} from '../../common/queue.js';
import {Watchdog} from '../../common/watchdog.js';
import {checkChannel, toMono16k} from '../convert.js';
import {ByteReader} from '../files/byte-reader.js';
import {decodeWav} from '../files/wav.js';
import {sampleRateHz} from '../frame.js';
import type {AudioSource, SourceReport} from '../source.js';
import {forkCapture} from './capture-child.js';
import type {CaptureReply, Device} from './device.js';
import {listDevices, pickDevice} from './devices.js';
import {listPulseSources} from './pulse.js';

export type DeviceChoice = {query?: string; channel?: number};

const stallMs = 1200;
const startMs = 8000;
const retryMs = 400;
const fillMs = 100;
// Capture goes on this long after a stop, since audio still on its way from the sound card can hold the last word.
const lingerMs = 200;

const dropoutNotice = ({name}: Device, seconds: number) =>
	warning(
		'input_dropout',
		`About ${seconds.toFixed(1)} s of audio from ${name} never arrived, so a recent word may be missing. If the machine is busy, close other programs.`,
	);

/** Captures until it fails or is stopped, and returns why it ended. */
async function capture(
	device: Device,
	channel: number | undefined,
	signal: AbortSignal,
	report: (report: SourceReport) => void,
	onAudio: (samples: Float32Array) => void,
) {
	const child = forkCapture({type: 'capture', device, needsChannels: channel !== undefined});
	const exit = exited(child);
	let why: string | undefined;
	const end = (reason: string) => {
		why ??= reason;
		killGroup(child.pid);
	};

	const stop = () => setTimeout(() => end('stopped'), lingerMs);
	let watchdog = new Watchdog(startMs, () => end('it sends no audio'));
	let hasStarted = false;
	child.on('message', (reply: CaptureReply) => {
		if (reply.type === 'opened') report({type: 'capture', method: reply.method});
		if (reply.type === 'dropout') report({type: 'notice', notice: dropoutNotice(device, reply.seconds)});
		if (reply.type === 'error') end(reply.message.replace(/\.$/, ''));
	});
	child.on('exit', () => end('its capture process ended'));
	signal.addEventListener('abort', stop);
	try {
		for await (const samples of toMono16k(decodeWav(new ByteReader(child.stdio[3] as Readable)), channel)) {
			if (!hasStarted) {
				hasStarted = true;
				watchdog.stop();
				watchdog = new Watchdog(stallMs, () => end('it stopped sending audio'));
			}

			watchdog.feed();
			onAudio(samples);
		}
	} catch (error) {
		why ??= hasStarted ? messageOf(error) : undefined;
	}

	watchdog.stop();
	signal.removeEventListener('abort', stop);
	end('its capture process ended');
	await exit;
	return why;
}

/** Silence stands in for a missing device, so the open utterance ends and the clock keeps up with other inputs'. */
function fillWithSilence(queue: Queue<Float32Array>, sinceMs: number): NodeJS.Timeout {
	let filledMs = sinceMs;
	return setInterval(() => {
		const owedMs = Math.min(performance.now() - filledMs, 10_000);
		filledMs = performance.now();
		queue.push(new Float32Array(Math.round((owedMs * sampleRateHz) / 1000)));
	}, fillMs);
}

async function findAgain(device: Device, query: string | undefined): Promise<Device | undefined> {
	// While a sound server restarts, the hardware beneath it is not the same device.
	const devices = (await (device.via === 'pulse' ? listPulseSources() : listDevices())) ?? [];
	const same = devices.find(({id}) => id === device.id);
	// ALSA numbers a card anew when it is plugged in again.
	const plainName = ({name}: Device) => name.replace(/ \(hw:[\d,]+\)$/, '');
	const renumbered = devices.find(other => other.via === 'portaudio' && plainName(other) === plainName(device));
	const anyDefault =
		query === undefined ? devices.find(({kind, isDefault}) => kind === 'input' && isDefault) : undefined;
	return same ?? renumbered ?? anyDefault;
}

export function deviceSource(first: Device, {query, channel}: DeviceChoice = {}): AudioSource {
	if (first.whyRecorder && channel !== undefined && channel > 1)
		throw new UsageError(
			`There is no channel ${channel}: capture is by the prebuilt mono recorder, because ${first.whyRecorder}.`,
		);
	checkChannel(channel, first.channels);

	async function supervise(queue: Queue<Float32Array>, signal: AbortSignal, report: (report: SourceReport) => void) {
		let filler: NodeJS.Timeout | undefined;
		let heardMs: number | undefined;
		for (let device: Device | undefined = first; !signal.aborted;) {
			if (device) {
				const {name} = device;
				const why = await capture(device, channel, signal, report, samples => {
					if (filler) {
						clearInterval(filler);
						filler = undefined;
						report({type: 'presence', isPresent: true});
						report({type: 'notice', notice: info('device_back', `Listening to ${name} again.`)});
					}

					heardMs = performance.now();
					queue.push(samples);
				});
				if (signal.aborted) break;
				if (heardMs === undefined) {
					throw new LivecapError(`Cannot record from ${name}: ${why}. Close what uses it, or see \`livecap devices\`.`);
				}

				if (!filler) {
					filler = fillWithSilence(queue, heardMs);
					report({type: 'presence', isPresent: false});
					report({type: 'notice', notice: warning('device_lost', `Lost ${name}: ${why}. Waiting for it to return.`)});
				}
			} else {
				await sleep(retryMs);
			}

			const found: Device | undefined = await findAgain(first, query);
			// After a failed attempt, rest before the next.
			device = device && performance.now() - (heardMs ?? 0) > 2 * stallMs ? undefined : found;
		}

		clearInterval(filler);
	}

	return {
		name: first.name,
		kind: 'device',
		async *read(signal, report) {
			const queue = new Queue<Float32Array>();
			const left = new AbortController();
			const stop = () => left.abort();
			if (signal.aborted) return;
			signal.addEventListener('abort', stop);
			const supervision = supervise(queue, left.signal, report).finally(() => queue.end());
			supervision.catch(() => undefined);
			try {
				yield* queue;
			} finally {
				stop();
				await supervision;
			}
		},
	};
}

export const openDevice = async (choice: DeviceChoice): Promise<AudioSource> =>
	deviceSource(pickDevice(await listDevices(), choice.query), choice);
