// A program as a user would have written it for this release, from its docs. Never change it: it must keep working.
// It is given the path of livecap's command line, and a WAV file of one sentence, 16 kHz mono.
import assert from 'node:assert/strict';
import {spawnSync} from 'node:child_process';
import fs from 'node:fs';
import {createTranscriber, LivecapError} from 'livecap';

const [cli, file] = process.argv.slice(2);

const fields = {
	partial: {utterance: 'number', text: 'string', start: 'number'},
	final: {utterance: 'number', text: 'string', start: 'number', end: 'number', words: 'object'},
	end_of_utterance: {utterance: 'number', text: 'string', start: 'number', end: 'number', reason: 'string'},
	settings: {settings: 'object'},
	status: {state: 'string', input: 'string', provider: 'string'},
	notice: {level: 'string', code: 'string', message: 'string'},
};

function checkEvents(events, stream, types) {
	for (const type of types) {
		const event = events.findLast(candidate => candidate.type === type);
		assert.ok(event, type);
		assert.equal(event.stream, stream);
		for (const [name, kind] of Object.entries({at: 'number', ...fields[type]}))
			assert.equal(typeof event[name], kind, `${type}.${name}`);
	}

	const [word] = events.find(({type}) => type === 'final').words;
	assert.ok(/welcome/i.test(word.text) && word.end > word.start);
	assert.ok(events.every(event => !('lane' in event)));
}

assert.throws(() => createTranscriber({silenceTriggerSeconds: 99}), LivecapError);
const transcriber = createTranscriber({
	provider: 'local',
	language: 'en',
	silenceTriggerSeconds: 0,
	maxDelaySeconds: 3,
	turnMode: 'silence',
});
const iterated = [];
const reading = (async () => {
	for await (const event of transcriber) iterated.push(event);
})();
const reasons = [];
const removed = () => reasons.push('removed');
transcriber.on('end_of_utterance', ({reason}) => reasons.push(reason));
transcriber.on('final', removed)();
transcriber.on('partial', removed);
transcriber.off('partial', removed);

const stream = await transcriber.openSamples({sampleRateHz: 16_000, channels: 1, name: 'caller'});
assert.equal(stream.name, 'caller');
await stream.write(new Int16Array(new Uint8Array(fs.readFileSync(file).subarray(44)).buffer));
stream.forceUpdate();
stream.forceEnd();
await stream.write(new Float32Array(1600));
transcriber.update({maxDelaySeconds: null});
assert.equal(transcriber.settings.maxDelaySeconds, 2);
await stream.stop();
await assert.rejects(transcriber.openDevice({device: 'no such device', channel: 1, name: 'desk'}), LivecapError);
await transcriber.stop();
await reading;
assert.deepEqual(reasons, ['forced']);
checkEvents(iterated, 'caller', ['partial', 'final', 'end_of_utterance', 'status']);

function livecap(expectedCode, ...words) {
	const {status, stdout, stderr} = spawnSync(process.execPath, [cli, ...words], {encoding: 'utf8'});
	assert.equal(status, expectedCode, stderr);
	return stdout;
}

const flags = [
	'--format',
	'jsonl',
	'--partials',
	'--save',
	'--end-of-utterance-silence-trigger',
	'0.5',
	'--max-delay',
	'1.5',
];
const events = livecap(0, file, ...flags)
	.trimEnd()
	.split('\n')
	.map(line => JSON.parse(line));
checkEvents(events, 'main', Object.keys(fields));
const {settings} = events.find(({type}) => type === 'settings');
assert.deepEqual([settings.provider, settings.silenceTriggerSeconds, settings.maxDelaySeconds], ['local', 0.5, 1.5]);
assert.match(livecap(0, 'export', '--format', 'vtt'), /^WEBVTT\n\n.*-->.*\nWelcome/s);
assert.deepEqual(JSON.parse(livecap(0, 'status', '--json')), []);
livecap(2, '--max-delay', '0');
livecap(1, 'no-such-file.wav');

fs.writeFileSync('turns.txt', '0\t2\n');
const {seconds, pauses, turns, sweep, recommendation} = JSON.parse(
	livecap(0, 'tune', file, '--turns', 'turns.txt', '--json'),
);
assert.ok(seconds > 2 && pauses >= 1 && turns === 1 && sweep.length === 22);
const row = sweep.find(({mode, triggerSeconds}) => mode === 'silence' && triggerSeconds === 0.7);
assert.deepEqual([row.utterances, row.cutOffs, row.missed, typeof row.meanWaitSeconds], [1, 0, 0, 'number']);
assert.deepEqual(
	['mode', 'triggerSeconds', 'why'].map(name => typeof recommendation[name]),
	['string', 'number', 'string'],
);
console.log('It all works.');
