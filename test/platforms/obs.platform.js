import assert from 'node:assert/strict';
import {execFile} from 'node:child_process';
import {test} from 'node:test';
import {promisify} from 'node:util';
import {scratch} from '../support/cli.js';
import {needs, projectPath} from '../support/needs.js';

test(
	'the real OBS puts captions in its stream, and text in a source',
	needs('obs', 'Xvfb', 'ffmpeg', 'ip', 'private-network'),
	async () => {
		// OBS's server listens on every interface, so it gets a network with loopback alone. Its processes end with the script.
		const inside = [
			'sh',
			'-c',
			'ip link set lo up && exec "$@"',
			'sh',
			process.execPath,
			projectPath('test/support/obs-rig.js'),
			scratch(),
		];
		const {stdout} = await promisify(execFile)('unshare', ['-rnpf', '--kill-child', '--mount-proc', ...inside]);
		const {captions, sourceText, hasPicture, sourceTextAtEnd, status} = JSON.parse(stdout);
		assert.match(status, /obs +sending, 0 words missed[^]*obs-2 +sending, 0 words missed/);
		assert.ok(
			captions.some(text => text.includes('Welcome to the live caption demo.')),
			captions.join('\n'),
		);
		assert.ok(
			captions.some(text => text.includes('[Operator] Un coeur... à 5 EUR, déjà ici.')),
			captions.join('\n'),
		);
		assert.doesNotMatch(captions.join(), /Everything|machine/);
		assert.match(sourceText, /Un cœur… à 5 €, déjà ici./);
		assert.deepEqual([hasPicture, sourceTextAtEnd], [true, '']);
	},
);
