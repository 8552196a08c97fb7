// What makes the bundled model cheap can stop working with no change in its words, so each is looked at directly.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import {test} from 'node:test';
import {ModelHost} from '../../dist/models/host.js';
import {Decoder} from '../../dist/providers/local/decoder.js';
import {filesOf} from '../../dist/providers/local/model-files.js';
import {editModel, graphsIn} from '../../dist/providers/local/onnx/format.js';
import {transcribe} from '../support/session.js';
import {concat, demo, ofType, say} from '../support/speech.js';

function nodesOf(file) {
	let nodes;
	editModel(fs.readFileSync(file), main => (nodes = graphsIn(main).flatMap(graph => graph.nodes)));
	return nodes;
}

test('the bundled model’s logits and widest convolution are in 8 bits, and its attention is fused', () => {
	const [encoder, decoder] = ['encoder', 'decoder'].map(part => nodesOf(filesOf('moonshine-tiny')[part]));
	const count = (nodes, name) => nodes.filter(({op}) => op === name).length;
	assert.deepEqual([count(encoder, 'Conv'), count(encoder, 'MultiHeadAttention')], [2, 6]);
	assert.equal(count(decoder, 'RotaryEmbedding'), 24);
	assert.equal(decoder.filter(({op, outputs}) => op === 'MatMulInteger' && outputs[0] === 'head/product').length, 2);
});

test('a recording read by scouts gives the same events, for hardly more readings', async t => {
	const speech = concat(say([0, 1, 2], 2), demo, say([3, 4, 5], 0.9), say([6, 7, 8], 3), demo);
	const read = t.mock.method(Decoder.prototype, 'read');
	async function hear(maxCopies) {
		read.mock.resetCalls();
		const models = Object.assign(new ModelHost(), {maxCopies});
		t.after(() => models.close());
		const lease = t.mock.method(models, 'lease');
		const events = await transcribe(t, speech, {vocabulary: ['livecap']}, {timing: 'batch', models});
		const said = ['speech_start', 'final', 'end_of_utterance'].map(type => ofType(events, type));
		const urgent = read.mock.calls.filter(call => call.arguments[1]).length;
		return {said, readings: read.mock.callCount(), urgent, copies: lease.mock.callCount()};
	}

	const [alone, scouted] = [await hear(1), await hear(2)];
	assert.deepEqual(scouted.said, alone.said);
	// A scout does not know the words before its pause, so now and then it leaves a retry to the provider.
	assert.ok(scouted.readings < 1.2 * alone.readings && scouted.urgent < alone.urgent / 3);
	assert.ok(alone.urgent > 5 && alone.copies === 1 && scouted.copies <= 2);
});

test('readings that queue get another copy of the model, and one that does not load is done without', async () => {
	for (const loads of [true, false]) {
		const asked = [];
		const lease = ({copy = 0}) => ({
			load: async () => (copy && !loads ? Promise.reject(new Error('no memory')) : {}),
			ask: async () => void asked.push(copy),
		});
		const decoder = new Decoder({model: 'moonshine-tiny', language: 'en'}, {maxCopies: 2, lease});
		for (let round = 0; round < 3; round++)
			await Promise.all([1, 2, 3, 4].map(() => decoder.read({samples: demo}, false)));
		assert.deepEqual(asked.slice(-4), loads ? [0, 1, 0, 1] : [0, 0, 0, 0]);
	}
});
