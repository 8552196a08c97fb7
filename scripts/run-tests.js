// Runs the tests, or those whose path holds one of the words given.
import {spawnSync} from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import {fileURLToPath} from 'node:url';
import {generate} from 'selfsigned';

const root = fileURLToPath(new URL('..', import.meta.url));
const words = process.argv.slice(2);
const files = fs
	.readdirSync(path.join(root, 'test'), {recursive: true})
	.filter(file => file.endsWith('.test.js') && (words.length === 0 || words.some(word => file.includes(word))))
	.map(file => path.join('test', file))
	.sort();
if (files.length === 0) throw new Error(`No test file matches ${words.join(', ')}`);

// AssemblyAI's SDK insists on TLS, and Node 20 can trust a new certificate only from the start of a process.
const scratch = fs.mkdtempSync(path.join(os.tmpdir(), 'livecap-test-'));
const pems = await generate([{name: 'commonName', value: 'livecap stand-in'}], {
	keyType: 'ec',
	algorithm: 'sha256',
	extensions: [
		{name: 'basicConstraints', cA: true},
		{name: 'subjectAltName', altNames: [{type: 7, ip: '127.0.0.1'}]},
	],
});
fs.writeFileSync(path.join(scratch, 'certificate.pem'), pems.cert);
fs.writeFileSync(path.join(scratch, 'key.pem'), pems.private);

// The user's own settings, keys and keychain must not reach a test.
const isLive = Boolean(process.env.LIVECAP_TEST_LIVE);
const isOwn = name =>
	/^(LIVECAP_(?!TEST_)|DBUS_|NO_COLOR|FORCE_COLOR|TMUX)/.test(name) || (!isLive && name.endsWith('_API_KEY'));
const env = {
	...Object.fromEntries(Object.entries(process.env).filter(([name]) => !isOwn(name))),
	LC_ALL: 'C.UTF-8',
	LIVECAP_HOME: path.join(scratch, 'home'),
	LIVECAP_TEST_SCRATCH: scratch,
	NODE_EXTRA_CA_CERTS: path.join(scratch, 'certificate.pem'),
};

const flags = ['--test', '--test-reporter=spec', '--test-concurrency=2', '--test-timeout=600000'];
const {status} = spawnSync(process.execPath, [...flags, ...files], {cwd: root, env, stdio: 'inherit'});
fs.rmSync(scratch, {recursive: true, force: true});
process.exitCode = status ?? 1;
