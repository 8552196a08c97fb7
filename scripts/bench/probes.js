// Looks at running processes from outside. Linux only.
import {spawn} from 'node:child_process';
import fs from 'node:fs';
import {setTimeout as sleep} from 'node:timers/promises';
import {cliPath, processesOf, scratch} from '../../test/support/cli.js';

const ticksPerSecond = 100;

export function cpuSeconds(pid) {
	const fields = fs.readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ');
	return (Number(fields[11]) + Number(fields[12])) / ticksPerSecond;
}

export const megabytes = (pid, field = 'VmRSS') =>
	Number(new RegExp(`${field}:\\s+(\\d+)`).exec(fs.readFileSync(`/proc/${pid}/status`, 'utf8'))[1]) / 1024;

export const total = (home, measure) => processesOf(home).reduce((sum, {pid}) => sum + measure(pid), 0);

export const mainPid = home => processesOf(home).find(({command}) => command.trim() === 'livecap').pid;

/** The share of one core that `measure` counts while `work` runs. */
export async function coreShare(measure, work) {
	const [startSeconds, startMs] = [measure(), performance.now()];
	await work();
	return (measure() - startSeconds) / ((performance.now() - startMs) / 1000);
}

/** The console on a pseudo-terminal, with each write timed as it arrives. */
export function openConsole(words, env, [columns, rows] = [100, 30]) {
	const home = scratch();
	const command = `stty cols ${columns} rows ${rows}; exec env LIVECAP_HOME=${home} ${process.execPath} ${cliPath} ${words.join(' ')}`;
	const child = spawn('script', ['-qefc', command, '/dev/null'], {
		env: {...process.env, TERM: 'xterm-256color', LC_ALL: 'C.UTF-8', ...env},
	});
	const run = {home, bytes: 0, startMs: performance.now(), press: key => child.stdin.write(key)};
	child.stdout.on('data', data => (run.bytes += data.length));
	run.draws = text =>
		new Promise(resolve => {
			child.stdout.on('data', function look(data) {
				if (!data.includes(text)) return;
				child.stdout.off('data', look);
				resolve(performance.now());
			});
		});
	run.quit = async () => {
		run.press('q');
		while (child.exitCode === null) await sleep(50);
	};

	return run;
}
