// Puts the tuning report's script, with the chart library, into one file that `livecap tune` copies into each report.
import fs from 'node:fs';
import {fileURLToPath} from 'node:url';
import {build} from 'esbuild';

const inProject = file => fileURLToPath(new URL(`../${file}`, import.meta.url));

// Each report is a copy of these libraries, so it carries their licences.
const licences = ['chart.js/LICENSE.md', '@kurkle/color/LICENSE'].map(
	file => `${file}\n\n${fs.readFileSync(inProject(`node_modules/${file}`), 'utf8').replaceAll('\r', '')}`,
);

await build({
	entryPoints: ['main.ts', 'report.css'].map(name => inProject(`source/report-page/${name}`)),
	outdir: inProject('dist/report-page'),
	bundle: true,
	minify: true,
	target: 'es2020',
	legalComments: 'none',
	banner: {js: `/*\n${licences.join('\n')}*/`},
});
