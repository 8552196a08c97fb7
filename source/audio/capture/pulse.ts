import {execFile} from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import {promisify} from 'node:util';
import {printable} from '../../text/printable.js';
import type {Device} from './device.js';

export const installPactl = 'Install pulseaudio-utils (libpulse on Arch), which works with PipeWire too';

// pactl translates its labels, and plain C would mangle the names.
export const pactlEnvironment = (): NodeJS.ProcessEnv => ({...process.env, LC_ALL: 'C.UTF-8', LANGUAGE: 'C'});

async function pactl(...words: string[]): Promise<string> {
	return (await promisify(execFile)('pactl', words, {env: pactlEnvironment(), timeout: 2000, windowsHide: true}))
		.stdout;
}

const field = (text: string, label: string) => new RegExp(`^\\t?${label}: (.*)$`, 'm').exec(text)?.[1] ?? '';

function parseSources(serverInfo: string, listing: string): Device[] {
	return listing
		.split(/^Source #\d+$/m)
		.slice(1)
		.map(text => {
			const id = field(text, 'Name');
			const sink = field(text, 'Monitor of Sink');
			const isMonitor = sink !== 'n/a' && sink !== '';
			const format = /(\d+)ch (\d+)Hz/.exec(field(text, 'Sample Specification'));
			return {
				id,
				name: printable(field(text, 'Description')) || id,
				kind: isMonitor ? 'monitor' : 'input',
				isDefault: isMonitor ? sink === field(serverInfo, 'Default Sink') : id === field(serverInfo, 'Default Source'),
				channels: Number(format?.[1] ?? 1),
				sampleRateHz: Number(format?.[2] ?? 48_000),
				channelMap: field(text, 'Channel Map') || undefined,
				via: 'pulse',
			};
		});
}

/** The sources of PulseAudio or PipeWire. Undefined where no such server answers. */
export async function listPulseSources(): Promise<Device[] | undefined> {
	if (process.platform !== 'linux') return undefined;
	try {
		return parseSources(...(await Promise.all([pactl('info'), pactl('list', 'sources')])));
	} catch {
		return undefined;
	}
}

/** Puts the recording that has this tag back on its source, if the server has moved it. */
export async function moveBack(tag: string, sourceId: string): Promise<void> {
	const [recordings, sources] = await Promise.all([pactl('list', 'source-outputs'), pactl('list', 'short', 'sources')]);
	const wanted = sources
		.split('\n')
		.map(line => line.split('\t'))
		.find(([, name]) => name === sourceId)?.[0];
	for (const text of recordings.split(/^Source Output #/m).filter(each => each.includes(`"${tag}"`)))
		if (wanted && field(text, 'Source') !== wanted)
			await pactl('move-source-output', String(Number.parseInt(text, 10)), sourceId);
}

/** What to add to an error about inputs, where PipeWire runs without the part that livecap talks to. */
export function pipewireAdvice(): string {
	const has = (file: string) => fs.existsSync(path.join(process.env['XDG_RUNTIME_DIR'] ?? '/nonexistent', file));
	const isLacking = has('pipewire-0') && !has('pulse/native') && !process.env['PULSE_SERVER'];
	return isLacking
		? ' PipeWire is running without its PulseAudio service: install and start pipewire-pulse (pipewire-pulseaudio on Fedora).'
		: '';
}
