// Loaded only by the capture process, since PortAudio prints to the terminal and can crash.
import {createRequire} from 'node:module';
import type {Readable} from 'node:stream';
import {codeOf, messageOf} from '../../common/errors.js';
import {packagePath} from '../../common/paths.js';

type PortAudioDevice = {
	id: number;
	name: string;
	maxInputChannels: number;
	defaultSampleRate: number;
	hostAPIName: string;
};

export type PortAudio = {
	getDevices(): PortAudioDevice[];
	getHostAPIs(): {defaultHostAPI: number; HostAPIs: Array<{name: string; defaultInput: number}>};
	AudioIO(options: {inOptions: Record<string, number | boolean>}): Readable & {start(): void};
};

const require = createRequire(import.meta.url);

/** naudiodon2 is compiled when livecap is installed, and npm drops it without a word if that fails. */
export function whyNotBuilt(folder: string, {platform, arch}: Pick<NodeJS.Process, 'platform' | 'arch'>): string {
	if (platform === 'linux' && arch === 'arm64') return 'PortAudio (naudiodon2) has no build for 64-bit Arm Linux';
	// naudiodon2's build passes its own path to the linker without quotes.
	if (platform === 'linux' && folder.includes(' '))
		return `PortAudio (naudiodon2) cannot be built in a path with a space. Install livecap somewhere other than ${folder}`;
	return 'PortAudio (naudiodon2) was not built. For it, install a C++ compiler and Python, then livecap again with install scripts allowed';
}

/**
 * Reads a stream that nothing else reads, several chunks at a time where that is allowed. Read in the usual way, it
 * would ask PortAudio for one fixed size, and ahead of time.
 */
export async function* chunksOf(
	stream: Readable,
	chunkBytes: number,
	chunksAtOnce: () => number,
): AsyncGenerator<Buffer> {
	for (;;) {
		const bytes = await new Promise<Buffer | null>(resolve => {
			stream.push = (read: Buffer | null) => {
				resolve(read);
				return false;
			};

			stream._read(chunksAtOnce() * chunkBytes);
		});
		if (!bytes) return;
		for (let offset = 0; offset < bytes.length; offset += chunkBytes) yield bytes.subarray(offset, offset + chunkBytes);
	}
}

/** PortAudio, or else the reason that it cannot be used. */
export function loadPortAudio(): PortAudio | string {
	if (process.env['LIVECAP_CAPTURE'] === 'recorder') return 'LIVECAP_CAPTURE is set to recorder';
	try {
		// naudiodon2 installs a crash handler that writes crash.log. It gets one that does nothing.
		const handler = createRequire(require.resolve('naudiodon2')).resolve('segfault-handler');
		require.cache[handler] = {loaded: true, exports: {registerHandler: () => undefined}} as NodeJS.Module;
		return require('naudiodon2') as PortAudio;
	} catch (error) {
		if (codeOf(error) !== 'ERR_DLOPEN_FAILED') return whyNotBuilt(packagePath('.'), process);
		const problem = messageOf(error).split('\n')[0];
		return `PortAudio did not load (${problem}). Install the library that it names, or run \`npm rebuild naudiodon2\``;
	}
}
