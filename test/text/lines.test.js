import assert from 'node:assert/strict';
import {test} from 'node:test';
import {chunksOf, linesOf} from '../../dist/text/lines.js';
import {scratchFile} from '../support/cli.js';

test('a file is read through one buffer, and lines that cross its edge stay whole', async () => {
	const lines = Array.from({length: 60}, (_, index) => `${index} ${'é€'.repeat(9 * index ** 2)}`);
	const file = scratchFile('lines.txt', lines.join('\n'));
	const buffers = [];
	for await (const chunk of chunksOf(file)) buffers.push(chunk.buffer);
	assert.ok(buffers.length > 10);
	assert.equal(new Set(buffers).size, 1);
	const read = [];
	for await (const line of linesOf(chunksOf(file), 1e6)) read.push(line);
	assert.deepEqual(read, lines);
});
