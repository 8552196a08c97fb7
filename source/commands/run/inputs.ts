import fs from 'node:fs';
import {fileURLToPath} from 'node:url';
import type {Device} from '../../audio/capture/device.js';
import {deviceSource, type DeviceChoice} from '../../audio/capture/device-source.js';
import {isAbsence, listDevices, NoInputError, pickDevice} from '../../audio/capture/devices.js';
import type {ChannelChoice} from '../../audio/convert.js';
import {demoSource, fileSource} from '../../audio/files/file-source.js';
import {stdinSource} from '../../audio/files/pipe-source.js';
import {isAddress} from '../../audio/network/address.js';
import {paced} from '../../audio/pace.js';
import type {AudioSource} from '../../audio/source.js';
import {splitSource} from '../../audio/split-source.js';
import {LivecapError, UsageError} from '../../common/errors.js';
import {warning} from '../../common/notice.js';
import type {Timing} from '../../providers/provider.js';
import {defaultStreamName} from '../../session/events.js';
import {printable} from '../../text/printable.js';
import type {Notify} from '../../text/text-file.js';
import type {Input} from '../../wiring/assemble.js';
import {channelsFrom, maxInputs, type Channels} from './channels.js';
import type {RunFlags} from './flags.js';

export type Inputs = {inputs: Input[]; timing: Timing};

type Surroundings = {hasConsole: boolean; rememberedDevice?: string; language: string; notify: Notify};

function checkCombination(flags: RunFlags, file: string | undefined): void {
	const kinds = [
		file !== undefined && (file === '-' ? 'stdin' : 'a file'),
		flags.demo && '--demo',
		flags.device && '--device',
	].filter(Boolean);
	if (kinds.length > 1) throw new UsageError(`Give one kind of input, not ${kinds.join(' and ')}.`);
	if ((flags.rate ?? flags.channels) && !isStdin(file) && !isFifo(file)) {
		throw new UsageError(
			'--rate and --channels describe raw samples on stdin. Add -, or use --channel to pick one channel.',
		);
	}

	if (flags.track && file === undefined)
		throw new UsageError('--track picks a track of a recording or a feed. Give one.');
	if (flags.speed && file === undefined && !flags.demo)
		throw new UsageError('--speed paces a recording. Give a file or --demo.');
	if ((flags.device?.length ?? 0) > maxInputs) throw new UsageError(`At most ${maxInputs} inputs fit in one session.`);
}

/** A daemon waits for a device that is not there, since it may start before the sound server or the desk. */
function sourceFor(devices: Device[], choice: DeviceChoice): {name: string; source: AudioSource} {
	try {
		const device = pickDevice(devices, choice.query);
		return {name: device.name, source: deviceSource(device, choice)};
	} catch (error) {
		if (!choice.isAwaited || !isAbsence(error)) throw error;
		const source = deviceSource(undefined, choice);
		return {name: source.name, source};
	}
}

async function deviceInputs(
	{device: queries, daemon: isAwaited}: RunFlags,
	channel: ChannelChoice,
	{hasConsole, rememberedDevice, notify}: Surroundings,
): Promise<Input[]> {
	const devices = await listDevices();
	if (queries) {
		return queries.map(typed => {
			// An ALSA id such as hw:CARD=USB has an equals sign of its own.
			const [, label, rest] = devices.some(({id}) => id === typed) ? [] : (/^([^=:]+)=(.+)$/.exec(typed) ?? []);
			const {name, source} = sourceFor(devices, {query: rest ?? typed, channel, isAwaited});
			return {name: printable(label ?? (queries.length > 1 ? name : defaultStreamName)).trim(), source};
		});
	}

	// With no input at all, the remembered one is still the likeliest to come.
	const isStillWanted = isAwaited && !devices.some(({kind}) => kind === 'input');
	const query = isStillWanted ? rememberedDevice : devices.find(({id}) => id === rememberedDevice)?.id;
	try {
		const {name, source} = sourceFor(devices, {query, channel, isAwaited});
		if (rememberedDevice && !query)
			notify(warning('device_missing', `${rememberedDevice} is not here. Using ${name}.`));
		return [{name: defaultStreamName, source}];
	} catch (error) {
		if (hasConsole && error instanceof NoInputError && !Array.isArray(channel)) return [{name: defaultStreamName}];
		throw error;
	}
}

/** One input, or one for each of its labelled channels. */
function byChannel(input: Input, {labels}: Channels): Input[] {
	if (!labels || !input.source) return [input];
	const sources = labels.length > 1 ? splitSource(input.source, labels.length) : [input.source];
	return labels.map((name, index) => ({name, source: sources[index]}));
}

const isStdin = (file: string | undefined) => file === '-' || file === '/dev/stdin';

const isFifo = (file: string | undefined) => file !== undefined && fs.existsSync(file) && fs.statSync(file).isFIFO();

async function recording(
	file: string,
	{track, rate, channels, daemon: isAwaited}: RunFlags,
	channel: ChannelChoice,
	language: string,
): Promise<AudioSource> {
	const options = {channel, track, language, sampleRate: rate, channels};
	if (isStdin(file)) {
		if (process.stdin.isTTY)
			throw new UsageError('`livecap -` reads audio from a pipe, as in: arecord -f S16_LE -r 16000 | livecap -');
		return stdinSource(process.stdin, options);
	}

	if (/^file:\/\/\//i.test(file)) return fileSource(fileURLToPath(file), options);
	if (isAddress(file.trim()))
		return (await import('../../audio/network/network-source.js')).openAddress(file.trim(), {...options, isAwaited});
	// The argument is not quoted in the error, since a mistyped address may hold a password.
	if (/:\/\/|:.*@|^(https?|rtsp|rtmp|srt)[:/]/i.test(file) && !fs.existsSync(file))
		throw new UsageError('That is neither a file nor an address. An address starts like http:// or rtsp://.');
	if (/^[a-z]+$/.test(file) && !fs.existsSync(file)) {
		throw new LivecapError(`"${file}" is neither a file nor a command. See \`livecap --help\`.`);
	}

	return fileSource(file, options);
}

export async function openInputs(
	flags: RunFlags,
	file: string | undefined,
	surroundings: Surroundings,
): Promise<Inputs> {
	checkCombination(flags, file);
	const channels = channelsFrom(flags.channel);
	const {channel, labels} = channels;
	if (labels && (flags.device?.length ?? 0) > 1)
		throw new UsageError('Labelled channels come from one device. Give one --device.');
	if (file === undefined && !flags.demo) {
		const inputs = await deviceInputs(flags, channel, surroundings);
		return {inputs: inputs.flatMap(input => byChannel(input, channels)), timing: 'live'};
	}

	const source =
		file === undefined ? demoSource(channel) : await recording(file, flags, channel, surroundings.language);
	const isWatched = surroundings.hasConsole || flags.daemon;
	const speed = flags.speed ?? (isWatched && source.kind === 'recording' ? 1 : undefined);
	const timing = speed || source.kind === 'pipe' ? 'live' : flags.partials ? 'stepped' : 'batch';
	const inputs = byChannel({name: defaultStreamName, source}, channels);
	return {
		inputs: inputs.map(input => ({
			...input,
			source: input.source && speed ? paced(input.source, speed) : input.source,
		})),
		timing,
	};
}
