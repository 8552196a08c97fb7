// Ink and React are some 600 files, and loading them takes longer than the rest of start-up. This replaces the
// console's compiled entry with one file that holds them, so they are not installed with the package either.
import fs from 'node:fs';
import path from 'node:path';
import {fileURLToPath} from 'node:url';
import {build} from 'esbuild';

const root = fileURLToPath(new URL('..', import.meta.url));
const ui = path.join(root, 'source', 'ui');
const widthModule = path.join(ui, 'screen', 'text-width.ts');
const {dependencies} = JSON.parse(fs.readFileSync(path.join(root, 'package.json'), 'utf8'));

const consoleOnly = {
	name: 'console-only',
	setup(bundler) {
		// The rest of livecap stays outside, so that there is one copy of each module.
		bundler.onResolve({filter: /^\.\.\//}, ({path: name, resolveDir}) => {
			const fromUi = path.relative(ui, path.join(resolveDir, name)).replaceAll(path.sep, '/');
			return resolveDir.startsWith(ui) && fromUi.startsWith('..') ? {path: fromUi, external: true} : undefined;
		});
		// Ink measures every cell of every frame, and ours is far quicker on the characters that fill most of them.
		bundler.onResolve({filter: /^string-width$/}, ({importer}) =>
			importer === widthModule ? undefined : {path: widthModule},
		);
		bundler.onResolve({filter: /^\.\/output\.js$/}, ({importer}) =>
			/ink.build.renderer\.js$/.test(importer) ? {path: path.join(ui, 'screen', 'frame-rows.ts')} : undefined,
		);
		// Ink loads this only when DEV is set, and it is not installed.
		bundler.onLoad({filter: /ink.build.devtools\.js$/}, () => ({contents: ''}));
	},
};

const {metafile} = await build({
	absWorkingDir: root,
	entryPoints: ['source/ui/console.tsx'],
	outfile: 'dist/ui/console.js',
	bundle: true,
	format: 'esm',
	platform: 'node',
	target: 'node20',
	minifyWhitespace: true,
	lineLimit: 200,
	external: Object.keys(dependencies),
	// Given `fetch`, Ink's layout engine loads Node's whole HTTP client to read its own data URL.
	define: {'process.env.NODE_ENV': '"production"', fetch: 'undefined'},
	banner: {
		js: "import {createRequire as requireFrom} from 'node:module'; const require = requireFrom(import.meta.url);",
	},
	plugins: [consoleOnly],
	metafile: true,
});

const packages = new Set(
	Object.keys(metafile.inputs).flatMap(file => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(file)?.[0] ?? []),
);
const notices = [...packages].sort().map(folder => {
	const read = name => fs.readFileSync(path.join(root, folder, name), 'utf8');
	const {name, license} = JSON.parse(read('package.json'));
	const file = fs.readdirSync(path.join(root, folder)).find(candidate => /^licen[cs]e/i.test(candidate));
	return `${name} (${license})\n\n${file ? read(file) : ''}`;
});
fs.writeFileSync(path.join(root, 'dist/ui/console-licences.txt'), notices.join('\n\n'));
