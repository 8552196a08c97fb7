import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import {test} from 'node:test';
import {noticeCodes} from '../dist/common/notice-codes.js';
import {noticesPage} from '../scripts/make-notices.js';
import {projectPath} from './support/needs.js';

const read = file => fs.readFileSync(file, 'utf8');

test('docs/notices.md is what scripts/make-notices.js writes, and lists no code that is never given', () => {
	assert.equal(read(projectPath('docs/notices.md')), noticesPage);
	const source = fs
		.readdirSync(projectPath('source'), {recursive: true})
		.filter(file => file.endsWith('.ts'))
		.map(file => read(projectPath(`source/${file}`)))
		.join('');
	assert.deepEqual(
		Object.values(noticeCodes)
			.flatMap(Object.keys)
			.filter(code => !source.includes(`'${code}'`)),
		[],
	);
});

test('every link between the docs leads to a page and a heading', () => {
	const pages = ['README.md', ...fs.readdirSync(projectPath('docs')).map(name => `docs/${name}`)].filter(name =>
		name.endsWith('.md'),
	);
	const anchorsOf = file =>
		[...read(file).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
			title
				.toLowerCase()
				.replaceAll(/[^\w -]/g, '')
				.replaceAll(' ', '-'),
		);
	const broken = pages.flatMap(page =>
		[...read(projectPath(page)).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)].flatMap(([link, target, anchor]) => {
			const file = target ? path.join(projectPath(page), '..', target) : projectPath(page);
			return fs.existsSync(file) && (!anchor || anchorsOf(file).includes(anchor)) ? [] : `${page}: ${link}`;
		}),
	);
	assert.deepEqual(broken, []);
});
