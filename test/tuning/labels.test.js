import assert from 'node:assert/strict';
import {test} from 'node:test';
import {Erasure} from '../../dist/session/erasure.js';
import {parseReference} from '../../dist/text/reference-text.js';
import {heardTurns, parseTurns} from '../../dist/turns/turn-labels.js';
import {wordsIn} from '../support/speech.js';

const turns = [
	{start: 9.1, end: 12.9},
	{start: 80.4, end: 87.8},
];
const rttm = (...rows) =>
	rows.map(([where, speaker = 'caller']) => `SPEAKER ${where} <NA> <NA> ${speaker} <NA> <NA>\n`).join('');

test('turns read the same from tables, clock times and Whisper’s segments', () => {
	for (const text of [
		'\tstart\tend\n0\t9.1\t12.9\n1\t80.4\t87.8\n',
		'"start" "end"\n"1" 9.1 12.9\n"2" 80.4 87.8\n',
		'0\t9.1\t12.9\n1\t80.4\t87.8\n',
		'from,text,to\n0:09.1,"Hi, there",0:12.9\n1:20.4,"So, ""no""",00:01:27.8\n',
		'Speaker;Start Time (s);End Time (s)\nA;9,1;12,9\nA;80,4;87,8\n',
		',start,end\n0,9.1,12.9\n1,80.4,87.8\n',
		'#,Name,Start,End,Length\nR1,a,0:09.100,0:12.900,0:03.800\nR2,b,1:20.400,1:27.800,0:07.400\n',
		'text,start,end\n"my name\nis 4, 5",9.1,12.9\n"card",80.4,87.8\n',
		'id,start_ms,duration_ms\n7,9100,3800\n9,80400,7400\n',
		'00:00:09,100 --> 00:00:12,900\n00:01:20,400 --> 00:01:27,800\n',
		'{"text": "x", "segments": [{"id": 0, "start": 9.1, "end": 11}, {"start": 11, "end": 12.9}, {"start": 80.4, "end": 87.8}]}',
		'[{"start_time": "0:09.1", "end_time": 12.9}, {"startTime": 80.4, "endTime": 87.8}]',
	])
		assert.deepEqual(
			heardTurns(parseTurns(text, 'file', {recording: 'call.wav'}), turns, 'file', assert.fail),
			turns,
			text,
		);
});

test('RTTM gives only the recording and the channel that were asked for', () => {
	const mixed = rttm(['call1 1 9.1 3.8'], ['call1 2 13 0.5', 'agent'], ['call1 1 14 1'], ['call2 1 30 2']);
	const wanted = {recording: 'calls/Call1.wav', channel: 1};
	assert.deepEqual(parseTurns(mixed, 'file', wanted), [turns[0], {start: 14, end: 15}]);
	assert.deepEqual(parseTurns(rttm(['x 0 9.1 3.8'], ['x 1 20 1']), 'file', wanted), [turns[0]]);
	assert.deepEqual(parseTurns(rttm(['x 1 9.1 3.8']), 'file', {...wanted, channel: 2}), [turns[0]]);
	assert.throws(() => parseTurns(mixed, 'file', {recording: 'call3.wav'}), /no turns for call3. It has: call1, call2/);
	assert.throws(() => parseTurns(mixed, 'file', {...wanted, channel: 3}), /no turns on channel 3/);
});

test('a reference loses its labels, times and rolling repeats, and keeps what was said', () => {
	const cue = (second, ...lines) =>
		`00:00:0${second}.000 --> 00:00:0${second}.900 align:start\n${lines.join('\n')}\n\n`;
	const said = text => wordsIn(parseReference(text, 'file')).join(' ');
	for (const text of [
		'[00:00:01] Caller: good morning\nSPEAKER_01: hello\n\nSpeaker 1 (00:07):\nthank\u00A0you\n',
		'Ann Lee  0:01\ngood morning\n\nSpeaker 2 0:05\nhello thank you',
		'00:01 good morning\n00:00:05.200 - agent: hello\n**Bob:** thank you\n**Bob:**',
		'start\tend\ttext\n890\t6000\tgood "morning\n6000\t7000\thello thank you\n',
		'speaker,text,start\nA,"good, morning",0.8\nB,hello thank you,2\n',
		'0:01\ngood morning\n0:05\nhello thank you',
		'0.100000\t2.000000\tgood morning\n2,5\t5\thello thank you\n',
		'0:00:00.100,0:00:02.000\ngood morning\n\n0:00:02.000,0:00:05.000\nhello thank you\n',
		'1089-134686-0004 GOOD MORNING\n1089-134686-0005 HELLO THANK YOU\n',
		'Ann Lee  0:01\ngood morning hello thank you\n\nTranscribed by https://otter.ai\n',
		`WEBVTT\n\n${cue(1, ' ', 'good<00:00:01.500><c> morning</c>')}${cue(2, 'good morning', ' ')}${cue(3, 'good morning', 'hello')}${cue(4, 'hello', 'thank you')}`,
	])
		assert.equal(said(text), 'good morning hello thank you', text);
	assert.equal(said(`WEBVTT\n\n${cue(1, 'No.')}${cue(2, 'No.')}`), 'no no');
	assert.equal(said('10:30 suits me\nOne thing: bring it\nAt 9:15'), '10 30 suits me one thing bring it at 9 15');
});

test('erasure counts words taken back, and not a final that only settles some', () => {
	const erasure = new Erasure();
	const updates = [
		'partial I scream',
		'partial Ice cream is',
		'final ice cream,',
		'partial',
		'partial is good',
		'final is food.',
		'end_of_utterance',
	];
	for (const [index, update] of updates.entries()) {
		const [type, ...words] = update.split(' ');
		erasure.take({type, text: words.join(' '), stream: 'main', at: [0, 1, 2, 2, 2, 3, 4][index]});
	}

	assert.deepEqual([erasure.erasedWords, erasure.finalWords], [3, 4]);
});

test('labels go to the recording in the folder that they name', () => {
	const text = 'file,start,end\nmon/call.wav,9.1,12.9\ntue\\call,80.4,87.8\n';
	assert.deepEqual(parseTurns(text, 'file', {recording: 'calls/mon/call.wav'}), [turns[0]]);
	assert.deepEqual(parseTurns(text, 'file', {recording: 'calls/Tue/call.wav'}), [turns[1]]);
	assert.throws(() => parseTurns(text, 'file', {recording: 'calls/wed/call.wav'}), /no turns for call.*a folder/);
});

test('a party who is silent in the recording is left out of its turns, and two who speak are named', () => {
	for (const column of ['speaker', 'channel']) {
		const text = `${column},start,end\ncaller,9.1,12.9\nagent,14,20\ncaller,80.4,87.8\n`;
		const told = [];
		const heard = speech =>
			heardTurns(parseTurns(text, 'file', {channel: 1}), speech, 'file', ({message}) => told.push(message));
		assert.deepEqual(heard(turns), turns);
		assert.equal(heard([{start: 0, end: 90}]).length, 3);
		assert.match(told.join('\n'), /agent are left out.*\n.*caller, .*agent, and all are counted/);
	}
});

test('segments of one turn are joined in Whisper’s file, and queried in a table', () => {
	const segments = [{start: 9.1, end: 10}, {start: 10.5, end: 11}, {start: 12.2, end: 12.9}, turns[1]];
	const heardIn = json => heardTurns(parseTurns(JSON.stringify(json), 'file'), turns, 'file', assert.fail);
	assert.deepEqual([heardIn({segments}), heardIn({utterances: segments})], [turns, turns]);
	// Whisper's segments can touch, with the silence inside them.
	assert.deepEqual(heardIn({segments: [turns[0], {start: 12.9, end: 87.8}]}), turns);
	const told = [];
	for (const rows of [turns, segments])
		parseTurns(JSON.stringify(rows), 'file', {notify: ({message}) => told.push(message)});
	assert.match(told.join('\n'), /^file: 2 of its 4 turns begin within[^\n]*$/);
});

test('Audacity’s labels are speakers where a few of them recur', () => {
	const track = names => names.map((name, index) => `${10 * index}\t${10 * index + 5}\t${name}\n`).join('');
	const voices = names => parseTurns(track(names), 'file').map(({voice}) => voice);
	assert.deepEqual(voices(['agent', 'caller', 'Agent', 'caller']), ['agent', 'caller', 'agent', 'caller']);
	assert.deepEqual(voices(['hello', 'my card', 'thanks']), [undefined, undefined, undefined]);
});

test('a reference with several voices says so, and one of several recordings is refused', () => {
	const toldOf = text => {
		const told = [];
		parseReference(text, 'file', ({message}) => told.push(/the words of (.*), and all/.exec(message)[1]));
		return told.join();
	};

	assert.deepEqual(
		[
			'Caller: Hello.\nAgent: Yes?',
			'Ann Lee  0:01\nHello.\n\nBob  0:04\nYes?',
			'WEBVTT\n\n00:01.000 --> 00:02.000\n<v Ann>Hello.</v>\n\n00:03.000 --> 00:04.000\n<v Bob>Yes?</v>',
			'channel,start,text\n1,0,Hello.\n2,3,Yes?',
			'speaker,channel,text\nAnn,1,Hello.\nAnn,1,Yes?',
			'Caller: Hello.\nCaller: Yes?',
		].map(toldOf),
		['caller, agent', 'ann lee, bob', 'ann, bob', 'channel 1, channel 2', '', ''],
	);
	assert.throws(() => toldOf('CallSid,start,text\na,0,Hello.\nb,0,Yes?'), /several recordings/);
});
