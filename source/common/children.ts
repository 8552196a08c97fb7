import {fork, spawn, type ChildProcess, type ForkOptions} from 'node:child_process';
import os from 'node:os';

/**
 * The environment for a child process: livecap's own, without any `*_API_KEY`. A user's own program may need other
 * keys, so when `providerVariables` is given, only those and the `LIVECAP_` keys are removed.
 */
export function environmentWithoutKeys(providerVariables?: readonly string[]): NodeJS.ProcessEnv {
	const isKey = (name: string) =>
		name.startsWith('LIVECAP_SEND_') ||
		(name.endsWith('_API_KEY') &&
			(!providerVariables || providerVariables.includes(name) || name.startsWith('LIVECAP_')));
	return Object.fromEntries(Object.entries(process.env).filter(([name]) => !isKey(name)));
}

/**
 * Starts one of our own scripts that hosts native code. It gets its own process group, so Ctrl-C reaches
 * only us and we can drain first.
 */
export function forkNative(script: URL, argument: unknown, options: ForkOptions): ChildProcess {
	// `fork` passes this option on to `spawn`, though Node's types leave it out.
	const hidden = {windowsHide: true};
	return fork(script, [JSON.stringify(argument)], {
		...hidden,
		cwd: os.tmpdir(),
		detached: process.platform !== 'win32',
		execArgv: [],
		serialization: 'advanced',
		...options,
		env: {...environmentWithoutKeys(), ...options.env},
	});
}

/** Kills a process from `forkNative` with whatever it started. */
export function killGroup(pid: number | undefined): void {
	if (pid === undefined) return;
	try {
		process.kill(process.platform === 'win32' ? pid : -pid, 'SIGKILL');
	} catch {
		// The process has already exited.
	}
}

/**
 * Has a child killed if this process is, even by SIGKILL. One that is waiting for a connection would never notice. A
 * shell waits for our end of a pipe to close. Windows ends a process's children itself.
 */
export function killWithUs(child: ChildProcess): void {
	if (process.platform === 'win32' || child.pid === undefined) return;
	const script = 'trap "" INT TERM HUP; read _; kill -9 "$0"';
	const watcher = spawn('/bin/sh', ['-c', script, String(child.pid)], {
		stdio: ['pipe', 'ignore', 'ignore'],
		detached: true,
		env: {},
		windowsHide: true,
	});
	watcher.on('error', () => undefined).unref();
	child.once('exit', () => watcher.kill('SIGKILL'));
}

export const exited = async (child: ChildProcess): Promise<void> =>
	new Promise(resolve => {
		child.once('exit', () => resolve());
		child.on('error', () => resolve());
	});

/**
 * Called by a script that `forkNative` started, so that it ends when its parent does. It kills itself, because a
 * blocked native call could hold up any other kind of exit.
 */
export function dieWithParent(): void {
	process.on('disconnect', () => killGroup(process.pid));
	if (!process.connected) killGroup(process.pid);
	// A service manager signals every process of the unit at once, and the parent still needs us to drain.
	for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => undefined);
}
