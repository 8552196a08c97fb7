import type {ChildProcess} from 'node:child_process';
import {forkNative} from '../../common/children.js';
import {packagePath} from '../../common/paths.js';
import type {CaptureTask} from './device.js';

export function forkCapture(task: CaptureTask): ChildProcess {
	const isPulse = task.type === 'capture' && task.device.via === 'pulse';
	return forkNative(new URL('capture-process.js', import.meta.url), task, {
		stdio: ['ignore', 'ignore', 'ignore', 'pipe', 'ipc'],
		execArgv: ['--max-semi-space-size=1', '--no-opt'],
		// PortAudio reaches a sound server through ALSA's plug-in, which takes its source from here.
		env: isPulse ? {PULSE_SOURCE: task.device.id, ALSA_CONFIG_PATH: packagePath('assets/alsa-pulse.conf')} : {},
	});
}
