// Loaded only by the capture process: these libraries print to the terminal and can crash.
import {spawn} from 'node:child_process';
import fs from 'node:fs';
import {createRequire} from 'node:module';
import type {PvRecorder} from '@picovoice/pvrecorder-node';
import {printable} from '../../text/printable.js';
import {frameSamples, frameSeconds, sampleRateHz} from '../frame.js';
import type {Device} from './device.js';
import {isLoopbackName} from './loopback-names.js';
import {chunksOf, loadPortAudio, type PortAudio} from './portaudio.js';
import {installPactl} from './pulse.js';

/** `method` names the capture, for `livecap doctor`. */
export type Capture = {sampleRate: number; channels: number; chunks: AsyncIterable<Buffer>; method: string};

const require = createRequire(import.meta.url);
// ALSA's plug-ins claim to have 32 or 128 channels.
const alsaPlugin = /^(default|sysdefault|pulse|pipewire|dsnoop|jack)$/;

const notAnInput = /^(NULL Capture|Discard all|Rate Converter|Plugin |JACK Audio|Open Sound System)|Sound Server$/i;

const hasCaptureCard = () =>
	fs.existsSync('/dev/snd') && fs.readdirSync('/dev/snd').some(name => /^pcm.*c$/.test(name));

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
			kind: isLoopbackName(name) ? 'monitor' : 'input',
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

function defaultRecorderInput(): string | undefined {
	try {
		// The only way to learn the default is to open it. Until it is released, the microphone shows as in use.
		const probe = new (loadRecorder())(frameSamples);
		const name = probe.getSelectedDevice();
		probe.release();
		return name;
	} catch {
		// There is no default input.
		return undefined;
	}
}

function recorderInputs(whyRecorder: string, defaultName?: string): Array<Device & {index: number}> {
	const names = loadRecorder().getAvailableDevices();
	const inputs = names.map((name, index) => ({
		index,
		name,
		isDefault: name === defaultName,
		channels: 1,
		sampleRateHz,
	}));
	// On bare ALSA the recorder also lists every plug-in, whether or not there is a card behind it.
	const isAlsa = names.some(name => name.startsWith('Discard all samples'));
	const real = isAlsa && !hasCaptureCard() ? [] : inputs.filter(({name}) => !notAnInput.test(name));
	return identified(real.map(input => ({...input, via: 'recorder' as const, whyRecorder})));
}

export function listNativeDevices(): Device[] {
	const portAudio = loadPortAudio();
	const inputs = typeof portAudio === 'string' ? [] : portAudioInputs(portAudio);
	// Behind a sound server PortAudio sees only the server. The recorder sees its sources.
	const seesHardware = inputs.length > 0 && !inputs.some(({name}) => name === 'pulse' || name === 'pipewire');
	if (seesHardware) return inputs;
	const unseen =
		inputs.length > 0
			? `PortAudio cannot list a sound server’s inputs without pactl. ${installPactl}`
			: 'PortAudio sees no input';
	try {
		const sources = recorderInputs(typeof portAudio === 'string' ? portAudio : unseen, defaultRecorderInput());
		return sources.length > 0 ? sources : inputs;
	} catch {
		return inputs;
	}
}

function fromPortAudio(portAudio: PortAudio, index: number, device: Device, chunksAtOnce: () => number): Capture {
	const {channels, sampleRateHz: sampleRate} = device;
	const framesPerBuffer = Math.round(sampleRate * frameSeconds);
	const stream = portAudio.AudioIO({
		inOptions: {
			deviceId: index,
			channelCount: channels,
			sampleRate,
			sampleFormat: 16,
			framesPerBuffer,
			maxQueue: 64,
			closeOnError: false,
		},
	});
	stream.start();
	const chunks = chunksOf(stream, framesPerBuffer * channels * 2, chunksAtOnce);
	return {sampleRate, channels, chunks, method: 'PortAudio'};
}

function fromRecorder(device: Device, why: string): Capture {
	const input = recorderInputs(why).find(({id, name}) =>
		device.via === 'pulse' ? name === device.name : id === device.id,
	);
	if (!input) throw new Error('it is not there');
	const recorder = new (loadRecorder())(frameSamples, input.index);
	recorder.start();
	async function* chunks() {
		for (;;) yield Buffer.from((await recorder.read()).buffer);
	}

	return {
		sampleRate: sampleRateHz,
		channels: 1,
		chunks: chunks(),
		method: `the prebuilt mono recorder, because ${why}`,
	};
}

function fromParec({id, channels, channelMap, sampleRateHz: sampleRate}: Device, why: string): Capture {
	const format = [
		'--format=s16le',
		`--rate=${sampleRate}`,
		`--channels=${channels}`,
		// PipeWire matches channels by name, even when told not to.
		...(channelMap ? [`--channel-map=${channelMap}`] : []),
		'--no-remap',
		'--latency-msec=30',
	];
	const parec = spawn('parec', [`--device=${id}`, ...format], {stdio: ['ignore', 'pipe', 'ignore'], windowsHide: true});
	return {sampleRate, channels, chunks: parec.stdout, method: `parec, because ${why}`};
}

/** `chunksAtOnce` says how many chunks may be gathered before the next is given. Only PortAudio makes use of it. */
export function openCapture(device: Device, needsChannels: boolean, chunksAtOnce: () => number): Capture {
	// ALSA and the recorder would both remix a many-channel source as if it were surround sound.
	if (device.via === 'pulse' && device.channels > 2) return fromParec(device, 'the input has more than two channels');
	if (device.channelMap && !/^(mono|front-left,front-right)$/.test(device.channelMap))
		return fromParec(device, 'the input’s channels are not left and right');
	const portAudio = device.whyRecorder ?? loadPortAudio();
	const wantedId = device.via === 'pulse' ? 'pulse' : device.id;
	const input = typeof portAudio === 'string' ? undefined : portAudioInputs(portAudio).find(({id}) => id === wantedId);
	if (typeof portAudio !== 'string' && input) return fromPortAudio(portAudio, input.index, device, chunksAtOnce);
	const unseen =
		device.via === 'pulse'
			? 'PortAudio needs ALSA’s pulse plug-in. Install libasound2-plugins or alsa-plugins-pulseaudio'
			: 'PortAudio does not see this input';
	const why = typeof portAudio === 'string' ? portAudio : unseen;
	return device.via === 'pulse' && needsChannels ? fromParec(device, why) : fromRecorder(device, why);
}
