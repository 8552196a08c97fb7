import assert from 'node:assert/strict';
import {execFile} from 'node:child_process';
import {once} from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import path from 'node:path';
import {promisify} from 'node:util';
import {jsonLines, scratch, scratchFile} from './cli.js';
import {modelPath, projectPath} from './needs.js';
import {assertHeard, heardIn, ofType, say, textOfPhrases, wav} from './speech.js';

// Settings that `npm test` passes down would point the inner npm back at this project.
const env = Object.fromEntries(
	Object.entries(process.env).filter(([name]) => !/^npm_(package|lifecycle|config_(local_)?prefix)/i.test(name)),
);

export const runIn = async (cwd, program, ...words) =>
	(await promisify(execFile)(program, words, {cwd, env, maxBuffer: 2 ** 26})).stdout;

/**
 * Installs the packed build as it would be on another platform, with no install scripts, beside a package that holds
 * Node's own binary. The folder's name has a space in it, as many a user's has.
 */
export async function installFor({os, cpu, nodePackage}) {
	const folder = path.join(scratch(), 'my apps');
	fs.mkdirSync(folder);
	fs.writeFileSync(path.join(folder, 'package.json'), '{}');
	await runIn(projectPath('.'), 'npm', 'pack', '--ignore-scripts', '--pack-destination', folder);
	const tarball = fs.readdirSync(folder).find(name => name.endsWith('.tgz'));
	const install = (...words) => runIn(folder, 'npm', 'install', '--prefer-offline', '--ignore-scripts', ...words);
	await install(`--os=${os}`, `--cpu=${cpu}`, `./${tarball}`);

	// Apart, since npm installs a package for another platform only by force.
	const nodeFolder = scratch();
	await install('--force', '--prefix', nodeFolder, nodePackage);
	const bin = path.join(nodeFolder, 'node_modules', nodePackage.split('@')[0], 'bin');
	return {
		node: path.join(bin, os === 'win32' ? 'node.exe' : 'node'),
		cli: path.join(folder, 'node_modules/livecap/dist/cli.js'),
	};
}

/** Pulls Base from a server on loopback, and reads speech with it. `livecap` takes a command's words, and gives its stdout. */
export async function assertPullsBase(t, livecap, pathOf = file => file) {
	const server = http.createServer((request, response) =>
		fs.createReadStream(modelPath(`moonshine-base/${path.basename(request.url)}`)).pipe(response),
	);
	await once(server.listen(0, '127.0.0.1'), 'listening');
	t.after(() => server.close().closeAllConnections());
	await livecap('models', 'pull', 'moonshine-base', '--from', `http://127.0.0.1:${server.address().port}/`);
	const file = pathOf(scratchFile('a talk.wav', wav(say([0, 1]))));
	const events = jsonLines(await livecap(file, '--model', 'moonshine-base', '--format', 'jsonl'));
	assertHeard(heardIn(events), textOfPhrases([0, 1]));
	// A model that could not be prepared would still be heard, with a notice.
	assert.deepEqual([events[0].settings.model, ofType(events, 'notice')], ['moonshine-base', []]);
}
