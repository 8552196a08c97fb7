import fs from 'node:fs';
import os from 'node:os';
import {warning, type Notice} from '../common/notice.js';

type Machine = {
	platform: NodeJS.Platform;
	env: NodeJS.ProcessEnv;
	user: {username: string; uid: number};
	has(file: string): boolean;
};

function thisMachine(): Machine | undefined {
	try {
		return {platform: process.platform, env: process.env, user: os.userInfo(), has: fs.existsSync};
	} catch {
		// A container's user may have no name, and has no login to lose.
		return undefined;
	}
}

/** Warns where a background session can be seen not to outlast its user's login. */
export function logoutWarnings(machine = thisMachine()): Notice[] {
	if (!machine) return [];
	const {platform, env, user} = machine;
	if (platform === 'win32' && env['SSH_CONNECTION']) {
		const message =
			'Windows’ sshd ends this session when you log out. Start livecap from the desktop or Task Scheduler, and attach over SSH.';
		return [warning('ends_at_logout', message)];
	}

	const hasUserManager = machine.has('/run/systemd/system') && machine.has(`/run/user/${user.uid}/systemd`);
	if (platform !== 'linux' || !hasUserManager || machine.has(`/var/lib/systemd/linger/${user.username}`)) return [];
	const message =
		'When you log out, systemd will stop your sound server, and perhaps this session. To keep them, run: loginctl enable-linger';
	return [warning('ends_at_logout', message)];
}
