import {execFileSync, spawn} from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import {scratch, until} from './cli.js';
import {freePort} from './http.js';
import {quote} from './terminal.js';

/** A private sshd on loopback, for this user alone. Returns a function that makes a command line run through it. */
export async function startSshd(t) {
	const [folder, port, {username, uid}] = [scratch(), await freePort(), os.userInfo()];
	for (const name of ['host', 'client'])
		execFileSync('ssh-keygen', ['-q', '-N', '', '-t', 'ed25519', '-f', `${folder}/${name}`]);
	const config = {
		ListenAddress: `127.0.0.1:${port}`,
		HostKey: `${folder}/host`,
		AuthorizedKeysFile: `${folder}/client.pub`,
		AllowUsers: username,
		PidFile: 'none',
		PasswordAuthentication: 'no',
		KbdInteractiveAuthentication: 'no',
		UsePAM: 'no',
		StrictModes: 'no',
	};
	fs.writeFileSync(
		`${folder}/config`,
		Object.entries(config)
			.map(entry => `${entry.join(' ')}\n`)
			.join(''),
	);
	fs.writeFileSync(`${folder}/known`, `[127.0.0.1]:${port} ${fs.readFileSync(`${folder}/host.pub`)}`);
	// As root, sshd will not start without this empty folder.
	if (uid === 0) fs.mkdirSync('/run/sshd', {recursive: true});
	const server = spawn('/usr/sbin/sshd', ['-D', '-e', '-f', `${folder}/config`]);
	t.after(() => server.kill());
	let log = '';
	server.stderr.on('data', text => (log += text));
	await until(
		() => log.includes('Server listening'),
		() => log,
	);
	const options = [
		'IdentitiesOnly=yes',
		'BatchMode=yes',
		'LogLevel=ERROR',
		`UserKnownHostsFile=${folder}/known`,
	].flatMap(option => ['-o', option]);
	const ssh = [
		'ssh',
		'-F',
		'/dev/null',
		'-tt',
		'-p',
		String(port),
		'-i',
		`${folder}/client`,
		...options,
		`${username}@127.0.0.1`,
	];
	return line => [...ssh, line].map(quote).join(' ');
}
