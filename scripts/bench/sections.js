import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import {needs} from '../../test/support/needs.js';

/**
 * Prints a Markdown table. `sections` gives each one's module beside `base`, then the tools that it needs.
 * Only those named on the command line run, or all.
 */
export async function runSections(base, sections, headings, rowsOf) {
	const scratch = fs.mkdtempSync(path.join(os.tmpdir(), 'livecap-bench-'));
	Object.assign(process.env, {LIVECAP_TEST_SCRATCH: scratch, LIVECAP_HOME: scratch});
	process.on('exit', () => fs.rmSync(scratch, {recursive: true, force: true}));

	const wanted = process.argv.slice(2);
	const unknown = wanted.find(name => !(name in sections));
	if (unknown) throw new Error(`No section "${unknown}". Choose from: ${Object.keys(sections).join(', ')}`);

	const print = cells => console.log(`| ${cells.join(' | ')} |`);
	console.log(
		`${os.availableParallelism()} cores of ${os.cpus()[0].model}, ${process.platform}, Node ${process.versions.node}\n`,
	);
	print(headings);
	print(headings.map(() => '---'));
	for (const [name, [module, ...tools]] of Object.entries(sections)) {
		if (wanted.length > 0 && !wanted.includes(name)) continue;
		const {skip} = needs(...tools);
		if (skip) print([name, `skipped: ${skip}`, '']);
		else for await (const row of rowsOf((await import(new URL(`${module}.js`, base)))[name])) print(row);
	}
}
