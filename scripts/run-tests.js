// Runs the tests, or those whose path holds one of the words given. --quick and --platforms pick a tier.
import {spawnSync} from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import {fileURLToPath} from 'node:url';
import {trustedCertificate} from './test-certificate.js';

const root = fileURLToPath(new URL('..', import.meta.url));
const options = process.argv.slice(2);

// None uses real-time audio, a browser or an install, so that they take under a minute together.
const quickWords = [
	'structure',
	'docs.test',
	'platform-rules',
	'text/',
	'outputs/formats',
	'providers/resolve',
	'providers/relay-decisions',
	'providers/local-parts',
	'tuning/parts',
	'ui/console',
];

const words = options.includes('--quick') ? quickWords : options.filter(word => !word.startsWith('--'));
const ending = options.includes('--platforms') ? '.platform.js' : '.test.js';
const files = fs
	.readdirSync(path.join(root, 'test'), {recursive: true})
	.map(file => file.replaceAll(path.sep, '/'))
	.filter(file => file.endsWith(ending) && (words.length === 0 || words.some(word => file.includes(word))))
	.map(file => path.join('test', file))
	.sort();
if (files.length === 0) throw new Error(`No test file matches ${words.join(', ')}`);

const scratch = fs.mkdtempSync(path.join(os.tmpdir(), 'livecap-test-'));

// The user's own settings, keys and keychain must not reach a test.
const isLive = Boolean(process.env.LIVECAP_TEST_LIVE);
const isOwn = name =>
	/^(LIVECAP_(?!TEST_)|DBUS_|NO_COLOR|FORCE_COLOR|TMUX|(HTTPS?|NO|ALL)_PROXY$)/i.test(name) ||
	(!isLive && name.endsWith('_API_KEY'));
const env = {
	...Object.fromEntries(Object.entries(process.env).filter(([name]) => !isOwn(name))),
	LC_ALL: 'C.UTF-8',
	LIVECAP_HOME: path.join(scratch, 'home'),
	...(await trustedCertificate(scratch)),
};

const flags = ['--test', '--test-reporter=spec', '--test-concurrency=2', '--test-timeout=600000'];
const {status} = spawnSync(process.execPath, [...flags, ...files], {cwd: root, env, stdio: 'inherit'});
fs.rmSync(scratch, {recursive: true, force: true});
process.exitCode = status ?? 1;
