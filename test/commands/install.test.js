import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import {test} from 'node:test';
import {scratch, startNode} from '../support/cli.js';
import {assertPullsBase, runIn as run} from '../support/installs.js';
import {needs, projectPath} from '../support/needs.js';
import {assertHeard, phrases, textOfPhrases} from '../support/speech.js';

/** The files as they stand. Packing can build, which must not happen under the other tests' feet. */
async function copyOfProject() {
	const folder = scratch();
	const files = (await run(projectPath('.'), 'git', 'ls-files', '-co', '--exclude-standard')).trim().split('\n');
	for (const file of files.filter(name => fs.existsSync(projectPath(name))))
		fs.cpSync(projectPath(file), path.join(folder, file));
	return folder;
}

async function repository() {
	const folder = await copyOfProject();
	await run(folder, 'git', 'init', '-q');
	await run(folder, 'git', 'add', '.');
	await run(
		folder,
		'git',
		'-c',
		'user.name=test',
		'-c',
		'user.email=test@example.com',
		'-c',
		'commit.gpgsign=false',
		'commit',
		'-qm',
		'test',
	);
	return folder;
}

async function assertWorksAfter(t, ...installWords) {
	const folder = scratch();
	fs.writeFileSync(path.join(folder, 'package.json'), '{"type": "module"}');
	// As on a machine with no build tools. Compiling the optional PortAudio binding is left to `npm ci`.
	await run(
		folder,
		'env',
		'NODE_GYP_FORCE_PYTHON=/bin/false',
		'npm',
		'install',
		'--prefer-offline',
		'--no-audit',
		'--no-fund',
		...installWords,
	);
	assertHeard(
		await run(folder, path.join(folder, 'node_modules/.bin/livecap'), '--demo'),
		textOfPhrases([...phrases.keys()]),
	);
	const library = await startNode(
		['--input-type=module', '-e', 'console.log(Object.keys(await import("livecap")).join())'],
		{cwd: folder},
	).done;
	assert.equal(library.stdout, 'LivecapError,createTranscriber\n');
	const home = `LIVECAP_HOME=${scratch()}`;
	await t.test('it pulls Base, and transcribes with it', needs('moonshine-base'), t =>
		assertPullsBase(t, (...words) => run(folder, 'env', home, 'node_modules/.bin/livecap', ...words)),
	);
	return folder;
}

test(
	'installed from a tarball with no install scripts, it transcribes the demo',
	needs('git', 'npm', 'linux'),
	async t => {
		const folder = await copyOfProject();
		// The build is the one under test. The install from git proves that packing makes one.
		for (const name of ['dist', 'assets/model'])
			fs.cpSync(projectPath(name), path.join(folder, name), {recursive: true});
		fs.symlinkSync(projectPath('node_modules'), path.join(folder, 'node_modules'));
		await run(folder, 'npm', 'pack', '--ignore-scripts');
		const tarball = fs.readdirSync(folder).find(name => name.endsWith('.tgz'));
		const installed = await assertWorksAfter(t, '--ignore-scripts', path.join(folder, tarball));

		fs.writeFileSync(
			path.join(installed, 'use.ts'),
			"import {createTranscriber} from 'livecap';\ncreateTranscriber().on('final', event => event.text.length);\n",
		);
		await run(
			installed,
			projectPath('node_modules/.bin/tsc'),
			'--noEmit',
			'--strict',
			'--skipDefaultLibCheck',
			'--module',
			'nodenext',
			'use.ts',
		);
	},
);

test('installed from a git URL, it transcribes the demo', needs('git', 'npm', 'linux'), async t => {
	await assertWorksAfter(t, `git+file://${await repository()}`);
});
