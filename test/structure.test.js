import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import {test} from 'node:test';
import ts from 'typescript';
import {projectPath} from './support/needs.js';

// A folder may import only from those before it.
const layers = [
	'types',
	'common',
	'text',
	'audio',
	'turns',
	'speakers',
	'models',
	'providers',
	'stage-models',
	'session',
	'settings',
	'outputs',
	'desk',
	'background',
	'integrations',
	'wiring',
	'library',
	'tuning',
	'report-page',
	'ui',
	'commands',
	'cli',
	'index',
];

const root = projectPath('source');
const withoutExtension = file => file.replace(/\.[jt]sx?$/, '');
const layerOf = file => layers.indexOf(file.split(path.sep)[0]);

const modules = new Map(
	fs
		.readdirSync(root, {recursive: true})
		.filter(file => /\.tsx?$/.test(file))
		.map(file => {
			const names = ts
				.preProcessFile(fs.readFileSync(path.join(root, file), 'utf8'))
				.importedFiles.map(({fileName}) => fileName);
			const own = names
				.filter(name => name.startsWith('.'))
				.map(name => withoutExtension(path.join(path.dirname(file), name)));
			return [
				withoutExtension(file),
				{own, packages: names.filter(name => !/^(\.|node:)/.test(name)), isJsx: file.endsWith('x')},
			];
		}),
);

test('imports form no cycle, not even of types', () => {
	const cleared = new Set();
	function visit(file, trail) {
		assert.ok(!trail.includes(file), [...trail.slice(trail.indexOf(file)), file].join(' > '));
		if (cleared.has(file)) return;
		for (const next of modules.get(file).own) visit(next, [...trail, file]);
		cleared.add(file);
	}

	for (const file of modules.keys()) visit(file, []);
});

test('imports run one way between folders', () => {
	const upward = [...modules].flatMap(([file, {own}]) =>
		own.filter(other => layerOf(other) > layerOf(file)).map(other => `${file} > ${other}`),
	);
	assert.deepEqual(upward, []);
});

test('only ui/ uses React', () => {
	const users = [...modules].filter(
		([, {packages, isJsx}]) => isJsx || packages.some(name => /^(react|ink)\b/.test(name)),
	);
	assert.deepEqual(new Set(users.map(([file]) => file.split(path.sep)[0])), new Set(['ui']));
});

test('every dependency is used', () => {
	const used = new Set(
		[...modules.values()].flatMap(({packages}) => packages.map(name => /^(@[^/]+\/)?[^/]+/.exec(name)[0])),
	);
	const {dependencies} = JSON.parse(fs.readFileSync(projectPath('package.json'), 'utf8'));
	assert.deepEqual(
		Object.keys(dependencies).filter(name => !used.has(name)),
		[],
	);
});

test('no child process opens a window on Windows', () => {
	const bare = [...modules].flatMap(([file, {isJsx}]) => {
		const text = fs.readFileSync(path.join(root, `${file}.${isJsx ? 'tsx' : 'ts'}`), 'utf8');
		const starts = text.match(/(?<![.#])\b(spawn|spawnSync|fork|execFile\)?|execFileSync)\(/g) ?? [];
		return starts.length > (text.match(/windowsHide:/g) ?? []).length ? file : [];
	});
	assert.deepEqual(bare, []);
});
