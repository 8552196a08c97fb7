import {execFileSync, spawnSync} from 'node:child_process';
import path from 'node:path';
import {cliPath, scratch, until} from './cli.js';

export const quote = word => `'${word.replaceAll("'", `'\\''`)}'`;

/** Runs livecap in a real terminal. When it exits, the shell prints `exit CODE` and waits. `through` wraps its command line. */
export function openTerminal(
	t,
	words,
	{home = scratch(), env, columns = 80, rows = 24, node = process.execPath, cli = cliPath, through = line => line} = {},
) {
	const socket = path.join(scratch(), 'tmux');
	const tmux = (...commands) =>
		execFileSync('tmux', ['-u', '-f', '/dev/null', '-S', socket, ...commands], {encoding: 'utf8'});
	const variables = Object.entries({LIVECAP_HOME: home, ...env}).map(([name, value]) => `${name}=${value}`);
	const command = through(['env', ...variables, node, cli, ...words].map(quote).join(' '));
	tmux(
		'new-session',
		'-d',
		'-x',
		String(columns),
		'-y',
		String(rows),
		'-c',
		home,
		`${command}; echo "exit $?"; sleep 600`,
		';',
		'set',
		'-s',
		'escape-time',
		'0',
	);
	const terminal = {
		home,
		tmux,
		screen: (...flags) => tmux('capture-pane', '-p', ...flags),
		keys: (...keys) => void tmux('send-keys', ...keys),
		shows: pattern =>
			until(
				() => pattern.exec(terminal.screen()),
				() => `${pattern} in\n${terminal.screen()}`,
			),
		hides: pattern =>
			until(
				() => !pattern.test(terminal.screen()),
				() => `still ${pattern} in\n${terminal.screen()}`,
			),
		resize: (width, height) => tmux('resize-window', '-x', String(width), '-y', String(height)),
		/** As when an SSH link drops. */
		hangUp: () => spawnSync('tmux', ['-S', socket, 'kill-server']),
	};
	t?.after(terminal.hangUp);
	return terminal;
}
