// Loaded only by the capture process: these libraries print to the terminal and can crash.
import {spawn} from 'node:child_process';
import fs from 'node:fs';
import {createRequire} from 'node:module';
import type {Readable} from 'node:stream';
import type {PvRecorder} from '@picovoice/pvrecorder-node';
import {printable} from '../../text/printable.js';
import {frameSamples, frameSeconds, sampleRateHz} from '../frame.js';
import type {Device} from './device.js';

type PortAudioDevice = {
	id: number;
	name: string;
	maxInputChannels: number;
	defaultSampleRate: number;
	hostAPIName: string;
};

type PortAudio = {
	getDevices(): PortAudioDevice[];
	getHostAPIs(): {defaultHostAPI: number; HostAPIs: Array<{name: string; defaultInput: number}>};
	AudioIO(options: {inOptions: Record<string, number | boolean>}): Readable & {start(): void};
};

export type Capture = {sampleRate: number; channels: number; chunks: AsyncIterable<Buffer>};

const require = createRequire(import.meta.url);
const loopbackName =
	/^Monitor of |blackhole|loopback|soundflower|stereo mix|waveout mix|mixed output|what u hear|cable output/i;
// ALSA's plug-ins claim to have 32 or 128 channels.
const alsaPlugin = /^(default|sysdefault|pulse|pipewire|dsnoop|jack)$/;

const notAnInput = /^(NULL Capture|Discard all|Rate Converter|Plugin |JACK Audio|Open Sound System)|Sound Server$/i;

const hasCaptureCard = () =>
	fs.existsSync('/dev/snd') && fs.readdirSync('/dev/snd').some(name => /^pcm.*c$/.test(name));

function loadPortAudio(): PortAudio | undefined {
	if (process.env['LIVECAP_CAPTURE'] === 'recorder') return undefined;
	try {
		// naudiodon2 installs a crash handler that writes crash.log. It gets one that does nothing.
		const handler = createRequire(require.resolve('naudiodon2')).resolve('segfault-handler');
		require.cache[handler] = {loaded: true, exports: {registerHandler: () => undefined}} as NodeJS.Module;
		return require('naudiodon2') as PortAudio;
	} catch {
		return undefined;
	}
}

const loadRecorder = () => (require('@picovoice/pvrecorder-node') as {PvRecorder: typeof PvRecorder}).PvRecorder;

/** Two microphones of one make have one name, so the second gets a number. */
function identified<Item extends {name: string}>(items: Item[]): Array<Item & Pick<Device, 'id' | 'kind'>> {
	return items.map((item, index) => {
		const twins = items.slice(0, index).filter(({name}) => name === item.name).length;
		const name = printable(item.name);
		return {
			...item,
			name,
			id: twins ? `${name} #${twins + 1}` : name,
			kind: loopbackName.test(name) ? 'monitor' : 'input',
		};
	});
}

function portAudioInputs(portAudio: PortAudio): Array<Device & {index: number}> {
	const {defaultHostAPI, HostAPIs} = portAudio.getHostAPIs();
	const host = HostAPIs[defaultHostAPI];
	const inputs = portAudio
		.getDevices()
		.filter(device => device.maxInputChannels > 0 && device.hostAPIName === host?.name);
	return identified(
		inputs.map(device => ({
			index: device.id,
			name: device.name,
			isDefault: device.id === host?.defaultInput,
			channels: alsaPlugin.test(device.name) ? Math.min(2, device.maxInputChannels) : device.maxInputChannels,
			sampleRateHz: Math.round(device.defaultSampleRate),
			via: 'portaudio' as const,
		})),
	);
}

function recorderInputs(): Array<Device & {index: number}> {
	const Recorder = loadRecorder();
	const names = Recorder.getAvailableDevices();
	let defaultName = '';
	try {
		defaultName = new Recorder(frameSamples).getSelectedDevice();
	} catch {
		// There is no default input.
	}

	const inputs = names.map((name, index) => ({
		index,
		name,
		isDefault: name === defaultName,
		channels: 1,
		sampleRateHz,
	}));
	// On bare ALSA it also lists every plug-in, whether or not there is a card behind it.
	const isAlsa = names.some(name => name.startsWith('Discard all samples'));
	const real = isAlsa && !hasCaptureCard() ? [] : inputs.filter(({name}) => !notAnInput.test(name));
	return identified(real.map(input => ({...input, via: 'recorder' as const})));
}

export function listNativeDevices(): Device[] {
	const portAudio = loadPortAudio();
	const inputs = portAudio ? portAudioInputs(portAudio) : [];
	// Behind a sound server PortAudio sees only the server. The recorder sees its sources.
	const seesHardware = inputs.length > 0 && !inputs.some(({name}) => name === 'pulse' || name === 'pipewire');
	if (seesHardware) return inputs;
	try {
		const sources = recorderInputs();
		return sources.length > 0 ? sources : inputs;
	} catch {
		return inputs;
	}
}

function fromPortAudio(portAudio: PortAudio, index: number, {channels, sampleRateHz: sampleRate}: Device): Capture {
	const framesPerBuffer = Math.round(sampleRate * frameSeconds);
	const stream = portAudio.AudioIO({
		inOptions: {
			deviceId: index,
			channelCount: channels,
			sampleRate,
			sampleFormat: 16,
			framesPerBuffer,
			highwaterMark: framesPerBuffer * channels * 2,
			maxQueue: 64,
			closeOnError: false,
		},
	});
	stream.start();
	return {sampleRate, channels, chunks: stream};
}

function fromRecorder(device: Device): Capture {
	const input = recorderInputs().find(({id, name}) =>
		device.via === 'pulse' ? name === device.name : id === device.id,
	);
	if (!input) throw new Error('it is not there');
	const recorder = new (loadRecorder())(frameSamples, input.index);
	recorder.start();
	async function* chunks() {
		for (;;) yield Buffer.from((await recorder.read()).buffer);
	}

	return {sampleRate: sampleRateHz, channels: 1, chunks: chunks()};
}

function fromParec({id, channels, sampleRateHz: sampleRate}: Device): Capture {
	const format = [
		'--format=s16le',
		`--rate=${sampleRate}`,
		`--channels=${channels}`,
		'--no-remap',
		'--latency-msec=30',
	];
	const parec = spawn('parec', [`--device=${id}`, ...format], {stdio: ['ignore', 'pipe', 'ignore']});
	return {sampleRate, channels, chunks: parec.stdout};
}

export function openCapture(device: Device, needsChannels: boolean): Capture {
	// ALSA and the recorder would both remix a many-channel source as if it were surround sound.
	if (device.via === 'pulse' && device.channels > 2) return fromParec(device);
	const portAudio = device.via === 'recorder' ? undefined : loadPortAudio();
	const wantedId = device.via === 'pulse' ? 'pulse' : device.id;
	const input = portAudio && portAudioInputs(portAudio).find(({id}) => id === wantedId);
	if (portAudio && input) return fromPortAudio(portAudio, input.index, device);
	return device.via === 'pulse' && needsChannels ? fromParec(device) : fromRecorder(device);
}
