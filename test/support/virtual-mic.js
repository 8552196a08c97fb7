import {execFile, spawn, spawnSync} from 'node:child_process';
import {once} from 'node:events';
import {promisify} from 'node:util';
import {scratch, scratchFile, until} from './cli.js';
import {wav} from './speech.js';

export const micTools = ['pulseaudio', 'pactl', 'paplay', 'alsa-pulse'];

const sink = name =>
	`module-null-sink sink_name=${name} rate=48000 channels=2 norewinds=1 sink_properties=device.description=${name}`;

/** A private PulseAudio server. The input Lectern hears the sink `stage`; the default output is `speakers`. */
export async function startVirtualMic(t) {
	const folder = scratch();
	const env = {PULSE_SERVER: `unix:${folder}/socket`};
	const options = {env: {...process.env, ...env, HOME: folder, XDG_RUNTIME_DIR: folder}};
	const pactl = (...words) => spawnSync('pactl', words, {...options, encoding: 'utf8'});
	let server;
	let micModule;

	const mic = {
		env,
		pactl,
		plug() {
			micModule = pactl(
				'load-module',
				'module-remap-source',
				'master=stage.monitor',
				'source_name=mic',
				'source_properties=device.description=Lectern',
			);
			pactl('set-default-source', 'mic');
		},
		unplug: () => pactl('unload-module', micModule.stdout.trim()),
		async start() {
			const modules = [
				`module-native-protocol-unix socket=${folder}/socket auth-anonymous=1`,
				sink('stage'),
				sink('speakers'),
			];
			const flags = ['-n', '--daemonize=no', '--exit-idle-time=-1', '--use-pid-file=no'];
			server = spawn('pulseaudio', [...flags, ...modules.flatMap(module => ['-L', module])], {
				...options,
				stdio: 'ignore',
			});
			await until(() => pactl('set-default-sink', 'speakers').status === 0);
			mic.plug();
		},
		async stop() {
			if (server.kill('SIGKILL')) await once(server, 'exit');
		},
		playFile: (file, into = 'stage', ...flags) => promisify(execFile)('paplay', ['-d', into, ...flags, file], options),
		play: (samples, into) => mic.playFile(scratchFile('speech.wav', wav(samples)), into),
		/** Resolves once this many programs are recording. */
		recording: (count = 1) =>
			until(() => (pactl('list', 'short', 'source-outputs').stdout.match(/protocol-native/g)?.length ?? 0) >= count),
	};
	await mic.start();
	t?.after(mic.stop);
	return mic;
}
