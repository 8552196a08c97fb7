// Prints the table in docs/performance.md. Name sections to run only those. A section that lacks a tool is skipped.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import {needs} from '../../test/support/needs.js';
import {micTools} from '../../test/support/virtual-mic.js';

const scratch = fs.mkdtempSync(path.join(os.tmpdir(), 'livecap-bench-'));
Object.assign(process.env, {LIVECAP_TEST_SCRATCH: scratch, LIVECAP_HOME: scratch});
process.on('exit', () => fs.rmSync(scratch, {recursive: true, force: true}));

const scored = ['scores', 'shared', 'ffmpeg', 'bash'];
const heard = ['console', 'linux', 'script', ...micTools];
const sections = {
	accuracy: scored,
	live: scored,
	file: scored,
	turns: scored,
	launch: heard,
	drawing: heard,
	microphones: heard,
	readers: ['readers'],
};

const wanted = process.argv.slice(2);
const unknown = wanted.find(name => !(name in sections));
if (unknown) throw new Error(`No section "${unknown}". Choose from: ${Object.keys(sections).join(', ')}`);

console.log(
	`${os.availableParallelism()} cores of ${os.cpus()[0].model}, ${process.platform}, Node ${process.versions.node}\n`,
);
console.log('| Measure | livecap | Baseline |\n| --- | --- | --- |');
for (const [name, [module, ...tools]] of Object.entries(sections)) {
	if (wanted.length > 0 && !wanted.includes(name)) continue;
	const {skip} = needs(...tools);
	if (skip) console.log(`| ${name} | skipped: ${skip} | |`);
	else for await (const row of (await import(`./${module}.js`))[name]()) console.log(`| ${row.join(' | ')} |`);
}
