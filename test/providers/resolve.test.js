import assert from 'node:assert/strict';
import {test} from 'node:test';
import {needsNewLeg} from '../../dist/providers/catalog.js';
import {resolveSettings} from '../../dist/providers/resolve.js';

test('a language is taken however it is typed, under each vendor’s own code', () => {
	for (const language of ['fr', 'FR', 'fr-FR', 'fr_FR', ' fr_CA.UTF-8']) {
		assert.equal(resolveSettings({provider: 'speechmatics', language}).language, 'fr');
	}

	assert.equal(resolveSettings({provider: 'speechmatics', language: 'zh-CN'}).language, 'cmn');
	assert.equal(resolveSettings({provider: 'speechmatics', language: 'cmn_en'}).language, 'cmn_en');
	assert.equal(resolveSettings({provider: 'assemblyai', language: 'cmn'}).language, 'zh');
});

test('a language that is lacking is refused, with who has it', () => {
	assert.throws(
		() => resolveSettings({language: 'fr'}),
		/models pull kroko-fr.*--provider speechmatics.*--provider assemblyai/,
	);
	assert.throws(
		() => resolveSettings({provider: 'assemblyai', model: 'universal-streaming-english', language: 'cy'}),
		/Welsh.*--provider speechmatics/,
	);
	assert.throws(() => resolveSettings({language: 'klingon'}), /No provider has/);
});

test('a value out of range, or for another provider, names what is allowed', () => {
	assert.throws(() => resolveSettings({provider: 'speechmatics', silenceTriggerSeconds: 3}), /0 to 2 s/);
	assert.throws(() => resolveSettings({domain: 'medical'}), /--provider speechmatics/);
	assert.throws(
		() => resolveSettings({provider: 'assemblyai', confidenceThreshold: 0.5}),
		/--model universal-streaming-english/,
	);
	assert.throws(() => resolveSettings({provider: 'assemblyai', url: 'https://127.0.0.1'}), /ws:.* or wss:/);
	assert.throws(() => resolveSettings({silenceTrigger: 1}), /no setting "silenceTrigger".*silenceTriggerSeconds/);
});

test('switching provider keeps what was tuned, within the new range', () => {
	const tuned = resolveSettings({silenceTriggerSeconds: 3, maxDelaySeconds: 1.5});
	const switched = resolveSettings({provider: 'speechmatics'}, tuned);
	assert.deepEqual([switched.silenceTriggerSeconds, switched.maxDelaySeconds, switched.model], [2, 1.5, 'enhanced']);
	assert.equal(needsNewLeg(switched, resolveSettings({maxDelayMode: 'fixed'}, switched)), false);
	assert.equal(needsNewLeg(switched, resolveSettings({speakers: true}, switched)), true);
});
