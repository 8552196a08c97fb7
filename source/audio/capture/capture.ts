// One run of the capture process.
import type {Readable} from 'node:stream';
import {exited, killGroup} from '../../common/children.js';
import {messageOf} from '../../common/errors.js';
import {warning} from '../../common/notice.js';
import {Watchdog} from '../../common/watchdog.js';
import {toMono16k, type ChannelChoice} from '../convert.js';
import {ByteReader} from '../files/byte-reader.js';
import {decodeWav} from '../files/wav.js';
import type {SourceReport} from '../source.js';
import {forkCapture} from './capture-child.js';
import type {CaptureReply, Device} from './device.js';

type Handlers = {
	report: (report: SourceReport) => void;
	onAudio: (samples: Float32Array) => void;
	onDefaults: () => void;
};

export const stallMs = 1200;
const startMs = 8000;
// Capture goes on this long after a stop, since audio still on its way from the sound card can hold the last word.
const lingerMs = 200;

const dropoutNotice = ({name}: Device, seconds: number) =>
	warning(
		'input_dropout',
		`About ${seconds.toFixed(1)} s of audio from ${name} never arrived, so a recent word may be missing. If the machine is busy, close other programs.`,
	);

/** Captures until it fails or is stopped, and returns why it ended. */
export async function capture(
	device: Device,
	channel: ChannelChoice,
	signal: AbortSignal,
	{report, onAudio, onDefaults}: Handlers,
): Promise<string | undefined> {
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
		if (reply.type === 'defaults') onDefaults();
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
