import assert from 'node:assert/strict';
import {test} from 'node:test';
import {startNode} from '../support/cli.js';
import {installFor} from '../support/installs.js';
import {needs} from '../support/needs.js';
import {assertHeard, phrases, textOfPhrases} from '../support/speech.js';
import {openTerminal} from '../support/terminal.js';

for (const version of [22, 24]) {
	test(`on Node ${version}, the demo and the console work`, needs('linux', 'tmux', 'npm'), async t => {
		const {node, cli} = await installFor({
			os: 'linux',
			cpu: process.arch,
			nodePackage: `node-linux-${process.arch}@${version}`,
		});
		assert.match((await startNode(['--version'], {node}).done).stdout, new RegExp(`^v${version}\\.`));
		const {code, stdout, stderr} = await startNode([cli, '--demo'], {node, input: ''}).done;
		assertHeard(stdout, textOfPhrases([...phrases.keys()]));
		assert.deepEqual([code, stderr], [0, '']);

		const terminal = openTerminal(t, ['--demo'], {node, cli});
		await terminal.shows(/caption demo.*◆/i);
		terminal.keys('Right');
		await terminal.shows(/Silence trigger 0.75 s/);
		terminal.keys('q');
		await terminal.shows(/^livecap --silence-trigger 0.75.*\nexit 0/m);
	});
}
