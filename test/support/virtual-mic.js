import {execFile, spawn, spawnSync} from 'node:child_process';
import {once} from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import {promisify} from 'node:util';
import {scratch, scratchFile, until} from './cli.js';
import {wav} from './speech.js';

export const micTools = ['pulseaudio', 'pactl', 'paplay', 'alsa-pulse'];

export const pipewireTools = ['pipewire', 'pipewire-pulse', 'wireplumber', 'dbus-daemon'];

const sink = name =>
	`module-null-sink sink_name=${name} rate=48000 channels=2 norewinds=1 sink_properties=device.description=${name}`;

/** Each starts its programs through `run`, and has the two sinks once it resolves. */
const servers = {
	async pulseaudio({folder, run}) {
		const modules = [
			`module-native-protocol-unix socket=${folder}/pulse/native auth-anonymous=1`,
			sink('stage'),
			sink('speakers'),
		];
		const flags = ['-n', '--daemonize=no', '--exit-idle-time=-1', '--use-pid-file=no'];
		run('pulseaudio', ...flags, ...modules.flatMap(module => ['-L', module]));
	},
	async pipewire({folder, run, pactl}) {
		const has = file => until(() => fs.existsSync(path.join(folder, file)));
		// WirePlumber would remember the last run's defaults, and wait for a Bluetooth service.
		for (const file of ['bus', 'pipewire-0', '.local'])
			fs.rmSync(path.join(folder, file), {recursive: true, force: true});
		fs.mkdirSync(`${folder}/.config/wireplumber/bluetooth.lua.d`, {recursive: true});
		fs.writeFileSync(`${folder}/.config/wireplumber/bluetooth.lua.d/90-enable-all.lua`, '');
		run('dbus-daemon', '--session', '--nofork', `--address=unix:path=${folder}/bus`);
		await has('bus');
		run('pipewire');
		await has('pipewire-0');
		run('wireplumber');
		run('pipewire-pulse');
		await until(() => pactl('info').status === 0);
		for (const name of ['stage', 'speakers']) pactl('load-module', ...sink(name).split(' '));
	},
};

/** A private sound server. The input Lectern hears the sink `stage`; the default output is `speakers`. */
export async function startVirtualMic(t, kind = 'pulseaudio') {
	const folder = scratch();
	fs.mkdirSync(`${folder}/pulse`, {mode: 0o700});
	const env = {PULSE_SERVER: `unix:${folder}/pulse/native`};
	const bus = `unix:path=${folder}/bus`;
	const own = {HOME: folder, XDG_RUNTIME_DIR: folder, DBUS_SESSION_BUS_ADDRESS: bus, DBUS_SYSTEM_BUS_ADDRESS: bus};
	const options = {env: {...process.env, ...env, ...own}};
	const pactl = (...words) => spawnSync('pactl', words, {...options, encoding: 'utf8'});
	const programs = [];
	const run = (program, ...words) => {
		const child = spawn(program, words, {env: {...process.env, ...own}, stdio: 'ignore'});
		programs.push(child);
	};

	/** PipeWire takes a moment to know of a new device, and another to obey. */
	const makeDefault = (what, name) =>
		until(() => pactl(`set-default-${what}`, name).status === 0 && pactl(`get-default-${what}`).stdout.trim() === name);
	let micModule;

	const mic = {
		env,
		pactl,
		folder,
		makeDefault,
		/** Adds an input that hears a sink, and makes it the default. */
		async plug(name = 'mic', description = 'Lectern', master = 'stage') {
			const words = [
				`master=${master}.monitor`,
				`source_name=${name}`,
				`source_properties=device.description=${description}`,
			];
			micModule = pactl('load-module', 'module-remap-source', ...words);
			await makeDefault('source', name);
		},
		unplug: () => pactl('unload-module', micModule.stdout.trim()),
		async start() {
			await servers[kind]({folder, run, pactl});
			await makeDefault('sink', 'speakers');
			await mic.plug();
		},
		async stop() {
			await Promise.all(programs.splice(0).map(child => child.kill('SIGKILL') && once(child, 'exit')));
		},
		playFile: (file, into = 'stage', ...flags) => promisify(execFile)('paplay', ['-d', into, ...flags, file], options),
		play: (samples, into) => mic.playFile(scratchFile('speech.wav', wav(samples)), into),
		/** Resolves once this many programs are recording. One that is corked has opened the input, and hears nothing yet. */
		recording: (count = 1) =>
			until(() => {
				const outputs = pactl('list', 'source-outputs').stdout.split(/^Source Output /m);
				const isRecording = output => /Corked: no.*application\.process\.binary = "(?!pipewire)/s.test(output);
				return outputs.filter(isRecording).length >= count;
			}),
	};
	t?.after(mic.stop);
	await mic.start();
	return mic;
}
