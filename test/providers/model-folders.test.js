import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import {test} from 'node:test';
import {cautionsOf} from '../../dist/providers/catalog.js';
import {identify} from '../../dist/providers/local/identify.js';
import {installedModelFor, modelConfig} from '../../dist/providers/local/model-files.js';
import {resolveSettings} from '../../dist/providers/resolve.js';
import {assertRefused, livecap, scratch} from '../support/cli.js';
import {emptyModel, folderOf, nemoFiles, whisperFiles} from '../support/model-folders.js';
import {modelPath, modelsFolder, needs, projectPath, sharedPath} from '../support/needs.js';

const bundled = name => fs.readFileSync(projectPath(`assets/model/${name}`));
const without = (files, name) => Object.fromEntries(Object.entries(files).filter(([other]) => other !== name));

test('real models are told by what is in their files, whatever those are called', needs('shared'), () => {
	for (const [name, family] of [
		['moonshine-base', 'moonshine'],
		['whisper-base', 'whisper'],
		['zipformer-3m', 'transducer'],
	]) {
		const [from, folder] = [sharedPath(`models/${name}`), scratch()];
		for (const [index, file] of fs.readdirSync(from).entries())
			fs.symlinkSync(
				path.join(from, file),
				path.join(folder, file.endsWith('.txt') ? file : `joiner${index}${path.extname(file)}`),
			);
		const files = identify(folder);
		assert.equal(files.family, family);
		for (const role of ['encoder', 'decoder'])
			assert.match(path.basename(fs.realpathSync(files[role])), new RegExp(role));
	}

	assert.throws(
		() => identify(sharedPath('models/smart-turn')),
		/holds a model, but not one that livecap transcribes with/,
	);
	const [encoder, decoder] = ['encoder_model', 'decoder_model_merged'].map(name =>
		fs.readFileSync(sharedPath(`models/moonshine-base/${name}.ort`)),
	);
	assert.throws(() => identify(folderOf({'a.ort': encoder, 'b.ort': decoder.subarray(0, 9e6)})), /b.ort is cut short/);
});

test('a NeMo transducer is Parakeet unless it streams, and of two forms of a part the 8-bit one is taken', () => {
	assert.equal(identify(folderOf(nemoFiles())).family, 'parakeet');
	assert.equal(identify(folderOf(nemoFiles(['cache_last_channel']))).family, 'transducer');
	const floats = whisperFiles(512, 4000)['encoder.onnx'];
	assert.equal(
		path.basename(identify(folderOf({...whisperFiles(512, 1000), 'a.onnx': floats})).encoder),
		'encoder.onnx',
	);
});

test('a wrong, partial or mixed folder gets a message that says which', () => {
	const whisper = whisperFiles(512, 100_000);
	for (const [files, pattern] of [
		[{'notes.txt': ''}, /has no .onnx or .ort file/],
		[{'vad.onnx': bundled('silero_vad.onnx')}, /not one that livecap transcribes with/],
		[without(whisper, 'decoder.onnx'), /only part of a Whisper model: its decoder is missing/],
		[without(whisper, 'encoder.onnx'), /only part of a Whisper model: its encoder is missing/],
		[without(whisper, 'tokens.txt'), /tokens.txt is missing/],
		[without(nemoFiles(), 'joiner.onnx'), /Parakeet model: its joiner is missing/],
		[{...whisper, 'encoder.onnx': whisper['encoder.onnx'].subarray(0, 99_999)}, /encoder.onnx is cut short/],
		[{...whisper, 'encoder.onnx': 'version https://git-lfs.github.com/spec/v1\n'}, /encoder.onnx is not a model/],
		[{...whisper, 'decoder.onnx': ''}, /decoder.onnx is not a model/],
		[
			{...whisper, 'decoder.onnx': bundled('decoder_model_merged.onnx')},
			/mixes two models: encoder.onnx is a Whisper file, and decoder.onnx a Moonshine one/,
		],
		[{...whisper, 'decoder.onnx': whisperFiles(384)['decoder.onnx']}, /mixes two sizes of Whisper model/],
		[{...whisper, 'tokens.txt': 'A 0\nB 1\n'}, /tokens.txt is cut short, or another model's: it has 2 tokens/],
		[{...whisper, 'tiny-tokens.txt': ''}, /mixes two models: it has tiny-tokens.txt and tokens.txt/],
	])
		assert.throws(() => identify(folderOf(files)), pattern);
});

test('files that look right and do not load get a message, not a crash', async () => {
	assertRefused(
		await livecap(['--demo', '--model', folderOf(whisperFiles(512))]),
		1,
		/did not load.*Its files may be damaged/,
	);
});

test(
	'Tiny’s encoder with Base’s decoder is refused, though only loading shows it',
	needs('moonshine-base'),
	async () => {
		const folder = folderOf({'encoder.onnx': bundled('encoder_model.onnx')});
		fs.symlinkSync(modelPath('moonshine-base/decoder_model_merged.ort'), path.join(folder, 'decoder.ort'));
		assertRefused(await livecap(['--demo', '--model', folder]), 1, /encoder and decoder are from different sizes/);
	},
);

test('a Moonshine folder may have another language, unless its weights are known to be English', () => {
	const decoder = bundled('decoder_model_merged.onnx');
	const english = folderOf({'e.onnx': bundled('encoder_model.onnx'), 'd.onnx': decoder});
	assert.throws(() => resolveSettings({model: english, language: 'ja'}), /does not transcribe Japanese/);
	const other = folderOf({
		'e.onnx': emptyModel({inputs: ['input_values'], outputs: ['last_hidden_state']}),
		'd.onnx': decoder,
	});
	const settings = resolveSettings({model: other, language: 'ja'});
	assert.deepEqual([settings.language, cautionsOf(settings).map(({code}) => code)], ['ja', ['unlisted_language']]);
});

test('LIVECAP_MODELS gives models by their names, listed or not, and leaves the default alone', async t => {
	const root = scratch();
	for (const name of ['whisper-small', 'house-model'])
		fs.renameSync(folderOf(whisperFiles(512)), path.join(root, name));
	process.env.LIVECAP_MODELS = root;
	t.after(() => delete process.env.LIVECAP_MODELS);
	for (const name of ['whisper-small', 'house-model'])
		assert.equal(
			modelConfig(resolveSettings({model: name}).model, 'fr').encoder,
			path.join(root, name, 'encoder.onnx'),
		);
	assert.deepEqual([resolveSettings({}).model, installedModelFor('fr')], ['moonshine-tiny', 'whisper-small']);
	assert.throws(
		() => modelConfig('whisper-tiny', 'fr'),
		/LIVECAP_MODELS .* has no folder whisper-tiny. Run: livecap models pull/,
	);
	assert.match((await livecap(['models', 'remove', 'whisper-small'])).stdout, /never changes/);
	assert.ok(fs.existsSync(path.join(root, 'whisper-small')));
});

test('an installed model that is too weak for French is not the one suggested', needs('whisper-base'), async () => {
	const advice = async language =>
		(await livecap(['--demo', '--language', language], {env: {LIVECAP_MODELS: modelsFolder}})).stderr;
	assert.match(await advice('fr'), /models pull kroko-fr/);
	assert.match(await advice('sv'), /--model whisper-base/);
});
