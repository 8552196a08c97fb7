// Runs the tests, or those whose path holds one of the words given. --quick and --platforms pick a tier.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import {finished} from 'node:stream/promises';
import {run} from 'node:test';
import {spec} from 'node:test/reporters';
import {fileURLToPath} from 'node:url';
import {dataPath} from '../dist/common/paths.js';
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
	'session/transcript',
	'simulation/stories',
	'tuning/parts',
	'ui/console',
];

// These start first, so that none is left to run alone at the end. Those that mostly wait alternate with the others.
const slowWords = [
	'commands/install',
	'commands/manual',
	'ui/terminal',
	'simulation/simulation',
	'providers/recordings',
	'tuning/tune',
	'providers/kept-speech',
	'audio/network',
	'providers/local.',
	'audio/capture',
	'providers/faults',
	'background/room',
	'providers/recognisers',
	'commands/',
	'integrations/',
];
const placeOf = file => [...slowWords, ''].findIndex(word => file.includes(word));

const words = options.includes('--quick') ? quickWords : options.filter(word => !word.startsWith('--'));
const ending = options.includes('--platforms') ? '.platform.js' : '.test.js';
const files = fs
	.readdirSync(path.join(root, 'test'), {recursive: true})
	.map(file => file.replaceAll(path.sep, '/'))
	.filter(file => file.endsWith(ending) && (words.length === 0 || words.some(word => file.includes(word))))
	.sort()
	.sort((first, second) => placeOf(first) - placeOf(second))
	.map(file => path.join(root, 'test', file));
if (files.length === 0) throw new Error(`No test file matches ${words.join(', ')}`);

const scratch = fs.mkdtempSync(path.join(os.tmpdir(), 'livecap-test-'));

if (!fs.existsSync(path.join(root, '../shared/models')))
	process.env.LIVECAP_TEST_MODELS ??= process.env.LIVECAP_MODELS || dataPath('models');

// The user's own settings, keys and keychain must not reach a test.
const isLive = Boolean(process.env.LIVECAP_TEST_LIVE);
const isOwn = name =>
	/^(LIVECAP_(?!TEST_)|DBUS_|NO_COLOR|FORCE_COLOR|TMUX|(HTTPS?|NO|ALL)_PROXY$)/i.test(name) ||
	(!isLive && name.endsWith('_API_KEY'));
for (const name of Object.keys(process.env).filter(isOwn)) delete process.env[name];
Object.assign(process.env, {
	LC_ALL: 'C.UTF-8',
	LIVECAP_HOME: path.join(scratch, 'home'),
	...(await trustedCertificate(scratch)),
});
process.chdir(root);

// There are more at once than cores, since many wait on real-time audio. But the platforms take turns: Wine's
// microphone loses audio while another platform is being installed or emulated.
const concurrency = options.includes('--platforms') ? 1 : Math.min(os.availableParallelism() + 2, 8);
// `node --test` would sort the files by name.
const results = run({files, concurrency, timeout: 900_000});
results.on('test:fail', ({todo}) => todo || (process.exitCode = 1));
const report = results.compose(new spec());
report.pipe(process.stdout);
await finished(report);
fs.rmSync(scratch, {recursive: true, force: true});
