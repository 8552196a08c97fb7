import {exited, killGroup} from '../../common/children.js';
import {LivecapError, UsageError} from '../../common/errors.js';
import {forkCapture} from './capture-child.js';
import type {CaptureReply, Device} from './device.js';
import {installPactl, listPulseSources, pipewireAdvice} from './pulse.js';

export class NoInputError extends LivecapError {
	constructor() {
		super(
			`No input device was found.${pipewireAdvice()} Try \`livecap --demo\`, a file (\`livecap FILE\`), or audio on stdin (\`livecap -\`).`,
		);
	}
}

class NoSuchInputError extends UsageError {}
class NoMonitorError extends LivecapError {}

/** Whether `pickDevice` failed only because the device is not there, as it may be later. */
export const isAbsence = (error: unknown): boolean =>
	[NoInputError, NoSuchInputError, NoMonitorError].some(kind => error instanceof kind);

const listingTimeoutMs = 8000;

const loopbackAdvice: Partial<Record<NodeJS.Platform, string>> = {
	darwin:
		'On macOS, install BlackHole (brew install blackhole-2ch) and play through a Multi-Output Device that has it.',
	win32: 'On Windows, enable Stereo Mix under Sound > Recording, or install VB-CABLE.',
};

async function listInChild(): Promise<Device[]> {
	const child = forkCapture({type: 'list'});
	const timer = setTimeout(() => killGroup(child.pid), listingTimeoutMs);
	let devices: Device[] = [];
	child.once('message', (reply: CaptureReply) => {
		if (reply.type === 'devices') devices = reply.devices;
		killGroup(child.pid);
	});
	await exited(child);
	clearTimeout(timer);
	return devices;
}

/** Inputs before monitors, each with its default first. */
export async function listDevices(): Promise<Device[]> {
	const rank = ({kind, isDefault}: Device) => (kind === 'input' ? 0 : 2) + (isDefault ? 0 : 1);
	return ((await listPulseSources()) ?? (await listInChild())).sort((a, b) => rank(a) - rank(b));
}

const named = (devices: Device[]) =>
	devices.map(({id, name}) => (id === name ? `"${name}"` : `"${name}" (${id})`)).join(', ');

/** What hears the default output. On Linux each output has a monitor, and only pactl can say which is the default's. */
export function systemDevice(devices: Device[]): Device | undefined {
	const monitors = devices.filter(({kind}) => kind === 'monitor');
	const isGuess = process.platform === 'linux' && monitors.length > 1 && monitors.every(({via}) => via !== 'pulse');
	return isGuess ? undefined : monitors[0];
}

/** Picks by id, name, part of either, `system`, or with no query the default. It never settles for another. */
export function pickDevice(devices: Device[], query?: string): Device {
	const wanted = query?.trim().toLowerCase() ?? 'default';
	const exact = devices.find(({id}) => id.toLowerCase() === wanted);
	if (exact && query !== undefined) return exact;
	if (wanted === 'system') {
		const monitor = systemDevice(devices);
		if (monitor) return monitor;
		const monitors = devices.filter(({kind}) => kind === 'monitor');
		if (monitors.length > 0)
			throw new LivecapError(
				`Without pactl, livecap cannot tell which output is in use. ${installPactl}, or give --device one of: ${named(monitors)}.`,
			);
		const advice = loopbackAdvice[process.platform] ?? 'On Linux, it needs PulseAudio or PipeWire to be running.';
		throw new NoMonitorError(`Nothing here can capture what the machine plays.${pipewireAdvice() || ` ${advice}`}`);
	}

	if (wanted === 'default') {
		const input = devices.find(({kind}) => kind === 'input');
		if (input) return input;
	}

	if (wanted === 'default' || devices.length === 0) throw new NoInputError();
	const sameName = devices.filter(({name}) => name.toLowerCase() === wanted);
	const partial = devices.filter(({id, name}) => `${id}\n${name}`.toLowerCase().includes(wanted));
	// A USB headset also has a monitor with its name. Someone who types that name means the microphone.
	const inputs = partial.filter(({kind}) => kind === 'input');
	const matches = [sameName, inputs, partial].find(list => list.length > 0) ?? [];
	if (matches.length > 1)
		throw new UsageError(`"${query}" fits several inputs: ${named(matches)}. Give more of the name.`);
	if (!matches[0])
		throw new NoSuchInputError(`No input is called "${query}". Choose from: ${named(devices)}.${pipewireAdvice()}`);
	return matches[0];
}
