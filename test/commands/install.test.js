import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import {test} from 'node:test';
import {scratch, startNode} from '../support/cli.js';
import {runIn as run} from '../support/installs.js';
import {needs, projectPath} from '../support/needs.js';
import {assertHeard, phrases, textOfPhrases} from '../support/speech.js';

/** A repository of the files as they stand. Packing builds, which must not happen under the other tests' feet. */
async function checkout() {
	const folder = scratch();
	const files = (await run(projectPath('.'), 'git', 'ls-files', '-co', '--exclude-standard')).trim().split('\n');
	for (const file of files.filter(name => fs.existsSync(projectPath(name))))
		fs.cpSync(projectPath(file), path.join(folder, file));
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

async function assertWorksAfter(...installWords) {
	const folder = scratch();
	fs.writeFileSync(path.join(folder, 'package.json'), '{"type": "module"}');
	await run(folder, 'npm', 'install', '--prefer-offline', ...installWords);
	assertHeard(
		await run(folder, path.join(folder, 'node_modules/.bin/livecap'), '--demo'),
		textOfPhrases([...phrases.keys()]),
	);
	const library = await startNode(
		['--input-type=module', '-e', 'console.log(Object.keys(await import("livecap")).join())'],
		{cwd: folder},
	).done;
	assert.equal(library.stdout, 'LivecapError,createTranscriber\n');
	return folder;
}

test(
	'installed from a tarball with no install scripts, it transcribes the demo',
	needs('git', 'npm', 'linux'),
	async () => {
		const folder = await checkout();
		fs.symlinkSync(projectPath('node_modules'), path.join(folder, 'node_modules'));
		await run(folder, 'npm', 'pack');
		const tarball = fs.readdirSync(folder).find(name => name.endsWith('.tgz'));
		const installed = await assertWorksAfter('--ignore-scripts', path.join(folder, tarball));

		fs.writeFileSync(
			path.join(installed, 'use.ts'),
			"import {createTranscriber} from 'livecap';\ncreateTranscriber().on('final', event => event.text.length);\n",
		);
		await run(
			installed,
			projectPath('node_modules/.bin/tsc'),
			'--noEmit',
			'--strict',
			'--module',
			'nodenext',
			'use.ts',
		);
	},
);

test('installed from a git URL, it transcribes the demo', needs('git', 'npm', 'linux'), async () => {
	await assertWorksAfter(`git+file://${await checkout()}`);
});
