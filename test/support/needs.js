import {spawnSync} from 'node:child_process';
import fs from 'node:fs';
import {createRequire} from 'node:module';
import os from 'node:os';
import path from 'node:path';
import {fileURLToPath} from 'node:url';

export const projectPath = file => fileURLToPath(new URL(`../../${file}`, import.meta.url));

export const sharedPath = file => projectPath(`../shared/${file}`);

/** Without ../shared, scripts/run-tests.js points this at the models that have been pulled. */
export const modelsFolder = process.env.LIVECAP_TEST_MODELS ?? sharedPath('models');

export const modelPath = file => path.join(modelsFolder, file);

const models = ['moonshine-base', 'whisper-base', 'zipformer-3m', 'smart-turn', 'campplus'];

export const findTool = name =>
	process.env.PATH.split(path.delimiter)
		.map(folder => path.join(folder, name))
		.find(file => fs.existsSync(file));

export const peersFolder =
	process.env.PEERS_HOME ?? path.join(process.env.XDG_CACHE_HOME ?? path.join(os.homedir(), '.cache'), 'livecap-peers');

const special = {
	...Object.fromEntries(models.map(name => [name, () => fs.existsSync(modelPath(name))])),
	whisperlivekit: () =>
		['whisperlivekit/bin/whisperlivekit-server', 'faster-whisper-base/model.bin'].every(name =>
			fs.existsSync(path.join(peersFolder, name)),
		),
	shared: () => fs.existsSync(sharedPath('speech')),
	portaudio() {
		try {
			const folder = path.dirname(createRequire(import.meta.url).resolve('naudiodon2'));
			return fs.existsSync(path.join(folder, 'build/Release/naudiodon.node'));
		} catch {
			return false;
		}
	},
	'alsa-pulse': () =>
		spawnSync('sh', [
			'-c',
			'ls /usr/lib*/alsa-lib/*pcm_pulse.so /usr/lib/*/alsa-lib/*pcm_pulse.so 2>/dev/null | grep -q .',
		]).status === 0,
	'arm64-libraries': () =>
		['libc.so.6', 'libstdc++.so.6', 'libatomic.so.1'].every(name =>
			fs.existsSync(`/usr/aarch64-linux-gnu/lib/${name}`),
		),
	sshd: () => fs.existsSync('/usr/sbin/sshd'),
	// A network of its own, with loopback alone.
	'private-network': () => spawnSync('unshare', ['-rn', 'ip', 'link', 'set', 'lo', 'up']).status === 0,
	linux: () => process.platform === 'linux',
};

/** Test options that skip where something is missing. With LIVECAP_TEST_NO_SKIPS, which .ci/run sets, the whole file fails instead. */
export function needs(...names) {
	const missing = names.filter(name => !(special[name] ?? findTool)(name)).join(', ');
	if (missing && process.env.LIVECAP_TEST_NO_SKIPS) throw new Error(`No test may skip, and this needs ${missing}`);
	return {skip: missing ? `needs ${missing}` : false};
}
