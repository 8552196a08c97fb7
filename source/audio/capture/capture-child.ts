import type {ChildProcess} from 'node:child_process';
import {randomUUID} from 'node:crypto';
import {forkNative} from '../../common/children.js';
import {packagePath} from '../../common/paths.js';
import type {CaptureTask, Device} from './device.js';

function pulseEnvironment({id}: Device): NodeJS.ProcessEnv {
	const tag = randomUUID();
	return {
		// PortAudio reaches a sound server through ALSA's plug-in, which takes its source from here.
		PULSE_SOURCE: id,
		ALSA_CONFIG_PATH: packagePath('assets/alsa-pulse.conf'),
		// A server moves a recording of the default source when the default changes. The first property stops PipeWire from
		// doing so. PulseAudio cannot be stopped, so the second lets the recording be found and moved back.
		PULSE_PROP: `node.dont-reconnect=true livecap.tag=${tag}`,
		LIVECAP_CAPTURE_TAG: tag,
	};
}

export function forkCapture(task: CaptureTask): ChildProcess {
	const isPulse = task.type === 'capture' && task.device.via === 'pulse';
	return forkNative(new URL('capture-process.js', import.meta.url), task, {
		stdio: ['ignore', 'ignore', 'ignore', 'pipe', 'ipc'],
		execArgv: ['--max-semi-space-size=1', '--no-opt'],
		env: isPulse ? pulseEnvironment(task.device) : {},
	});
}
