// Puts the audience page's static files and fonts beside its compiled scripts.
import fs from 'node:fs';
import {createRequire} from 'node:module';
import path from 'node:path';
import {fileURLToPath} from 'node:url';

const families = ['Atkinson Hyperlegible', 'Inter', 'Manrope', 'IBM Plex Sans', 'Roboto Slab', 'JetBrains Mono'];
const weights = [400, 500, 600, 700];
const subsets = ['latin-ext', 'latin'];

const inProject = file => fileURLToPath(new URL(`../${file}`, import.meta.url));
const target = name => inProject(`dist/page/${name}`);

for (const name of ['index.html', 'page.css']) fs.copyFileSync(inProject(`source/page/${name}`), target(name));

let css = '';
let licences = '';
for (const family of families) {
	const id = family.toLowerCase().replaceAll(' ', '-');
	const folder = path.dirname(createRequire(import.meta.url).resolve(`@fontsource/${id}/package.json`));
	const ranges = JSON.parse(fs.readFileSync(path.join(folder, 'unicode.json'), 'utf8'));
	licences += `${family}\n\n${fs.readFileSync(path.join(folder, 'LICENSE'), 'utf8')}\n\n`;
	for (const weight of weights) {
		for (const subset of subsets) {
			const name = `${id}-${subset}-${weight}-normal.woff2`;
			// Not every family has every weight. The browser takes the nearest.
			if (!fs.existsSync(path.join(folder, 'files', name))) continue;
			fs.copyFileSync(path.join(folder, 'files', name), target(name));
			css += `@font-face{font-family:'${family}';font-weight:${weight};font-display:swap;`;
			css += `src:url(${name});unicode-range:${ranges[subset]}}\n`;
		}
	}
}

fs.writeFileSync(target('fonts.css'), css);
fs.writeFileSync(target('font-licences.txt'), licences);
