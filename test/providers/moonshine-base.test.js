import assert from 'node:assert/strict';
import {once} from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import path from 'node:path';
import {describe, test} from 'node:test';
import {pathToFileURL} from 'node:url';
import {fileSource} from '../../dist/audio/files/file-source.js';
import {editModel} from '../../dist/providers/local/onnx/format.js';
import {prepare} from '../../dist/providers/local/onnx/prepared.js';
import {jsonLines, livecap, scratch, scratchFile, start, until} from '../support/cli.js';
import {emptyModel} from '../support/model-folders.js';
import {modelPath, needs, sharedPath} from '../support/needs.js';
import {assertFewWrong, hear} from '../support/real-model.js';
import {concat, heardIn, ofType, rate, readAll, silence} from '../support/speech.js';

const preparedIn = home => fs.readdirSync(path.join(home, 'models/.prepared'));

/** Serves the publisher's files. It stalls half-way through the decoder for as long as `isStalled`. */
async function serveFiles(t) {
	const mirror = {isStalled: true, requests: []};
	const server = http.createServer((request, response) => {
		const bytes = fs.readFileSync(modelPath(`moonshine-base/${path.basename(request.url)}`));
		const from = Number(/\d+/.exec(request.headers.range ?? '0')[0]);
		mirror.requests.push([path.basename(request.url), from > 0]);
		response.writeHead(from ? 206 : 200, {'Content-Length': bytes.length - from});
		if (mirror.isStalled && /decoder/.test(request.url)) response.write(bytes.subarray(0, bytes.length / 2));
		else response.end(bytes.subarray(from));
	});
	await once(server.listen(0, '127.0.0.1'), 'listening');
	t.after(() => server.close().closeAllConnections());
	return Object.assign(mirror, {url: `http://127.0.0.1:${server.address().port}/mirror/`});
}

describe('Moonshine Base', needs('moonshine-base'), () => {
	// The tests after the first use the model that it pulls into this file's own home.
	const home = (process.env.LIVECAP_HOME = scratch());

	test('is pulled as the publisher’s files and prepared, through a kill and by two at once', async t => {
		const mirror = await serveFiles(t);
		const pull = ['models', 'pull', 'moonshine-base', '--from', mirror.url];
		const killed = start(pull, {home, t});
		const partial = path.join(home, 'models/moonshine-base.files/decoder_model_merged.ort');
		await until(() => fs.statSync(partial, {throwIfNoEntry: false})?.size > 0);
		const waiting = start(pull, {home, t});
		await waiting.shows(/waiting for another/, 'stderr');
		mirror.isStalled = false;
		killed.child.kill('SIGKILL');
		const {code, stderr} = await waiting.done;
		assert.match(stderr, /63 MB, licence MIT[^]*preparing\n$/);
		assert.equal(code, 0);
		assert.deepEqual(mirror.requests, [
			['encoder_model.ort', false],
			['decoder_model_merged.ort', false],
			['decoder_model_merged.ort', true],
		]);
		assert.deepEqual(fs.readdirSync(path.join(home, 'models')).sort(), ['.prepared', 'moonshine-base']);
		assert.equal(preparedIn(home).length, 2);
	});

	test('hears people on its own loop, live, with word times, confidence and a vocabulary', needs('shared'), async t => {
		const clips = jsonLines(fs.readFileSync(sharedPath('speech/read/manifest.jsonl'), 'utf8'))
			.filter(({subset, seconds}) => subset === 'test-clean' && seconds < 6)
			.filter((_, index) => index % 15 === 0);
		const sounds = await Promise.all(clips.map(({audio}) => readAll(fileSource(sharedPath(`speech/read/${audio}`)))));
		const kept = preparedIn(home);
		const speech = concat(...sounds.flatMap(sound => [sound, silence(1.2)]));
		const events = await hear(t, speech, {model: 'moonshine-base', vocabulary: ['Okafor']}, 'stepped');
		assertFewWrong(t, heardIn(events), clips.map(({text}) => text).join(' '), 0.2);
		assert.deepEqual([ofType(events, 'notice'), preparedIn(home)], [[], kept]);
		const words = ofType(events, 'final').flatMap(final => final.words);
		assert.ok(words.every(({confidence}) => confidence >= 0 && confidence <= 1));
		assert.ok(speech.length / rate - words.at(-1).end < 2.5);
	});

	test('is removed with its prepared copies, and a mirror’s wrong file is refused', async t => {
		await livecap(['models', 'remove', 'moonshine-base'], {home});
		assert.deepEqual(preparedIn(home), []);
		const server = http.createServer((_, response) => response.end('<html>Sign in</html>'));
		await once(server.listen(0, '127.0.0.1'), 'listening');
		t.after(() => server.close());
		const {code, stderr} = await livecap(
			['models', 'pull', 'moonshine-base', '--from', `http://127.0.0.1:${server.address().port}`],
			{home},
		);
		assert.match(stderr, /encoder_model.ort is not the publisher's file/);
		assert.deepEqual([code, fs.existsSync(path.join(home, 'models/moonshine-base'))], [1, false]);
	});
});

test('a model is prepared once, and again if its file, the edits or the kept copy change', () => {
	const home = (process.env.LIVECAP_HOME = scratch());
	const edits = scratchFile('edit.js', 'first');
	const file = scratchFile('model.onnx', emptyModel({inputs: ['a'], outputs: ['b']}));
	let count = 0;
	const preparation = {
		file,
		editsFolder: pathToFileURL(path.dirname(edits)),
		edit: model => (count++, editModel(model, () => {})),
	};
	const kept = () => path.join(home, 'models/.prepared', preparedIn(home)[0]);
	for (const [index, change] of [
		() => {},
		() => fs.writeFileSync(edits, 'second'),
		() => fs.writeFileSync(file, emptyModel({inputs: ['a', 'c'], outputs: ['b']})),
		() => fs.truncateSync(kept(), fs.statSync(kept()).size - 1),
		// What a kill leaves: a draft by a process that has gone.
		() => fs.renameSync(kept(), `${kept()}.${2 ** 22 + 1}.part`),
	].entries()) {
		change();
		assert.deepEqual(Buffer.from(prepare(preparation).bytes), prepare(preparation).bytes);
		assert.deepEqual([count, preparedIn(home).length], [index + 1, 1]);
	}

	process.env.LIVECAP_HOME = scratchFile('not-a-folder', '');
	const {bytes, caution} = prepare(preparation);
	assert.deepEqual([bytes.length > 0, caution.code], [true, 'not_saved']);
});
