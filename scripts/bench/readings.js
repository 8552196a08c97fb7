// Why each reading of a Moonshine model is made, and where its time goes. The model runs in this process, on speech
// that is treated as live, so the counts are the same on every machine.
import {pathToFileURL} from 'node:url';
import {sampleRateHz} from '../../dist/audio/frame.js';
import {load} from '../../dist/providers/local/decoder-process.js';
import {Decoder} from '../../dist/providers/local/decoder.js';
import {Finalising} from '../../dist/providers/local/finalising.js';
import {modelConfig} from '../../dist/providers/local/model-files.js';
import {Runtime} from '../../dist/providers/local/onnx/runtime.js';
import {Reader} from '../../dist/providers/local/reader.js';
import {sharedPath} from '../../test/support/needs.js';
import {transcribe} from '../../test/support/session.js';

let tallies, tally, runner;

function around(owner, name, wrap) {
	const original = owner.prototype[name];
	owner.prototype[name] = function (...values) {
		return wrap(() => original.apply(this, values), ...values);
	};
}

function timed(part, work) {
	const before = process.cpuUsage();
	const result = work();
	const {user, system} = process.cpuUsage(before);
	if (tally) tally[part] += (user + system) / 1e6;
	return result;
}

const labelled = (task, why) => task && {...task, why};
around(Finalising, 'glanceAt', make => labelled(make(), 'to refresh a partial'));
around(Finalising, 'taskFor', (make, _, isComplete, isFirstLook) =>
	labelled(make(), isComplete ? 'at a pause' : isFirstLook ? 'for the first text' : 'in speech, of the whole window'),
);
around(Reader, 'read', (read, task, depth) => {
	const why = depth ? 'to mend another' : task.why;
	tally = tallies[why] ??= {count: 0, audio: 0, all: 0, encoder: 0, draft: 0, tokens: 0};
	return read();
});
around(Runtime, 'load', open => {
	const model = open();
	const partOf = inputs => (!inputs.input_ids ? 'encoder' : inputs.first_scored ? 'draft' : 'tokens');
	return {...model, run: (inputs, names) => timed(partOf(inputs), () => model.run(inputs, names))};
});
around(Decoder, 'load', async () => runner.loaded);
around(Decoder, 'read', async (_, request) => {
	tally.count++;
	tally.audio += request.samples.length / sampleRateHz;
	return timed('all', () => runner.answer(request));
});

/** `tallies` has, for each reason, the readings, their seconds of audio, and the seconds that each part took. */
export async function profile(samples, settings, timing = 'stepped') {
	[tallies, tally] = [{}, undefined];
	runner = await load(modelConfig(settings.model, 'en', 1));
	if (runner.loaded.caution) throw new Error(runner.loaded.caution.message);
	return {events: await transcribe({after() {}}, samples, settings, {timing}), tallies};
}

export async function* readings() {
	process.env.LIVECAP_MODELS = sharedPath('models');
	const {clips, join} = await import(pathToFileURL(sharedPath('tools/speech.mjs')));
	const {pcm, seconds} = join(clips(sharedPath('speech/read'), {subset: 'test-clean', every: 5}), 2);
	const samples = Float32Array.from(
		new Int16Array(pcm.buffer, pcm.byteOffset, pcm.length / 2),
		value => value / 32_768,
	);
	for (const model of ['moonshine-tiny', 'moonshine-base']) {
		const {tallies} = await profile(samples, {model, silenceTriggerSeconds: 0.5});
		for (const [why, {count, audio, all, encoder, draft, tokens}] of Object.entries(tallies)) {
			const cores = [encoder, draft, tokens, all - encoder - draft - tokens].map(part => (part / seconds).toFixed(3));
			yield [
				`${model}, ${why}: a minute, seconds each; cores in the encoder, the draft, new tokens, the rest`,
				`${Math.round((60 * count) / seconds)}, ${(audio / count).toFixed(1)}; ${cores.join(', ')}`,
				'',
			];
		}
	}
}
