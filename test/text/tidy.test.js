// Text that needs no tidying: replacements, vocabulary, marks at seams, and subtitles.
import assert from 'node:assert/strict';
import {test} from 'node:test';
import {setImmediate} from 'node:timers/promises';
import {CueSplitter} from '../../dist/outputs/cues.js';
import {Doubt} from '../../dist/providers/local/doubt.js';
import {LocalProvider} from '../../dist/providers/local/local-provider.js';
import {Vocabulary} from '../../dist/providers/local/loop/vocabulary.js';
import {withoutFalseStop} from '../../dist/providers/local/seams.js';
import {resolveSettings} from '../../dist/providers/resolve.js';
import {Replacer} from '../../dist/text/replacer.js';
import {parseReplacements} from '../../dist/text/word-lists.js';
import {splitWords, spreadWords, textOf} from '../../dist/text/words.js';
import {handClock} from '../support/hand-clock.js';
import {hostOf, recite, scriptedRecognisers} from '../support/scripted-recogniser.js';

const wordsOf = (text, seconds = text.length / 17) => spreadWords(splitWords(text), 0, seconds);

test('replacements delete, keep capitals, stay inside a sentence and count symbols, however the finals fall', () => {
	const list = [
		'um =',
		'you know ->',
		'darn',
		'late night = Late Night Show',
		'gonna, going ta = going to',
		'"yes, sir" = aye',
		'A+ = A plus',
		'C = see',
		'.NET = dotnet',
		'eye phone = iPhone',
		'dr. who = Doctor Who',
	];
	const replacements = parseReplacements(list.join('\n'), 'list.txt');
	for (const [heard, written] of [
		[
			'Um, this is it. It is getting late. Night trains are slow.',
			'This is it. It is getting late. Night trains are slow.',
		],
		['Gonna go. I am going ta stay for the late night.', 'Going to go. I am going to stay for the Late Night Show.'],
		['I think, um, that we did, um. Well, um, no.', 'I think that we did. Well, no.'],
		['It was, um, you know, fine um. Um. Um, um, next.', 'It was fine. Next.'],
		['The red one, Um, it costs less.', 'The red one, it costs less.'],
		['He said um hello, darn it, um-hum.', 'He said hello, **** it, um-hum.'],
		['I got a grade of A+ in C and C++.', 'I got a grade of A plus in see and C++.'],
		['Yes, sir, a net for .NET, yes.', 'Aye, a net for dotnet, yes.'],
		['Eye phone apps for Dr. Who.', 'iPhone apps for Doctor Who.'],
	]) {
		const replacer = new Replacer(replacements);
		assert.equal(replacer.text(heard), written);
		assert.equal(textOf([...wordsOf(heard).flatMap(word => replacer.final([word])), ...replacer.flush()]), written);
	}
});

test('a spreadsheet’s empty second cell still masks', () => {
	assert.equal(new Replacer(parseReplacements('darn,\nteh,the\n', 'list.csv')).text('darn teh'), '**** the');
});

test('a term that is also an ordinary word or phrase takes its capitals only where the model leans that way', () => {
	const vocabulary = new Vocabulary(['Slack', 'GoTo', 'Office Teams', 'LiveKit', 'iPhone'], word =>
		['go', 'to'].includes(word),
	);
	const spelt = (text, capitalChance) => {
		const words = wordsOf(text);
		const leans = words.map(({text: word}) => [
			{text: ` ${word[0].toLowerCase()}`, probability: 1 - capitalChance},
			{text: ` ${word[0].toUpperCase()}`, probability: capitalChance},
		]);
		return textOf(vocabulary.respell(words, 0, leans));
	};

	assert.equal(
		spelt('Cut us some Slack and go to live kit on an iphone.', 0.02),
		'Cut us some slack and go to LiveKit on an iPhone.',
	);
	const coaxed = [{text: 'On'}, {text: 'slack', confidence: 0.01}];
	assert.equal(textOf(vocabulary.respell(coaxed, 0, [[], [{text: ' s', probability: 0.9}]])), 'On Slack');
	assert.equal(spelt('Ask on slack or go to.', 0.4), 'Ask on Slack or GoTo.');
	assert.equal(
		spelt('At the office. Teams wait for office teams.', 0.4),
		'At the office. Teams wait for Office Teams.',
	);
});

test('"ID." and "LA." keep their stop, and "the." loses it', () => {
	for (const text of ['Show your ID.', 'We flew to LA.', 'That was plan A.'])
		assert.equal(textOf(withoutFalseStop(wordsOf(text), false)), text);
	assert.equal(textOf(withoutFalseStop(wordsOf('We flew to the.'), false)), 'We flew to the');
});

/** A model that closes whatever it hears with `lastMark`, and puts `seamMark` after a prefix once it has heard more. */
async function hear(script, timing, changes, {lastMark = '.', seamMark = '', extra = () => []} = {}) {
	const {frames, words} = recite([0.5, ...script]);
	const {abilities, read} = scriptedRecognisers.timed(words);
	const recogniser = {
		abilities,
		read(request) {
			const heard = read(request).words.map((word, index, all) => ({
				...word,
				text: word.text + (index === all.length - 1 ? lastMark : ''),
			}));
			return {
				words: [...extra(request), ...heard],
				seamMark: request.prefix.at(-1)?.text.startsWith('euros') ? seamMark : '',
			};
		},
	};
	const events = [];
	let at = 0;
	const provider = new LocalProvider(
		resolveSettings(changes),
		{timing, clock: handClock(), emit: event => events.push({at, ...event})},
		hostOf(recogniser),
	);
	await provider.start();
	for (const frame of frames) {
		at = frame.endSeconds;
		provider.push(frame);
		while (provider.unread.readings > 0) await setImmediate();
	}

	await provider.drain('end_of_stream');
	const finals = events.filter(({type}) => type === 'final');
	const text = textOf(
		events.flatMap(event => (event.type === 'end' ? {text: '|'} : event.type === 'final' ? event.words : [])),
	);
	return {
		text,
		lagSeconds: Math.max(
			...finals.flatMap(final => final.words.map(({text, end}) => (/\w/.test(text) ? final.at - end : 0))),
		),
	};
}

test('the stop before a hesitation is judged again when speech goes on, within the max delay', async () => {
	for (const [timing, maxDelaySeconds] of [
		['batch', 2],
		['stepped', 2],
		['stepped', 1],
	]) {
		const changes = {silenceTriggerSeconds: 2, maxDelaySeconds};
		const script = ['it was ten euros', 1.2, 'each time', 3];
		const {text, lagSeconds} = await hear(script, timing, changes);
		assert.equal(text, 'it was ten euros each time. | |');
		assert.ok(timing === 'batch' || lagSeconds <= maxDelaySeconds + 0.2, String(lagSeconds));
		assert.equal((await hear(script, timing, changes, {seamMark: '.'})).text, 'it was ten euros. Each time. | |');
	}

	const {text} = await hear(['ten euros', 4, 'each time', 1], 'stepped', {silenceTriggerSeconds: 0});
	assert.equal(text, 'ten euros. Each time. |');
});

test('a stop that the model chooses only once it has heard more is not thrown away', async () => {
	const changes = {maxDelaySeconds: 0.7, maxDelayMode: 'fixed', silenceTriggerSeconds: 0.75};
	const {text} = await hear(['it was euros', 0.66, 'that is all', 1], 'stepped', changes, {
		lastMark: '',
		seamMark: '.',
	});
	assert.equal(text, 'it was euros. That is all | |');
});

test('the end of a name does not start the next utterance', async () => {
	const extra = ({prefix}) => prefix.slice(-1).map(({end}) => ({text: 'Alpha', start: end - 0.1, end}));
	assert.equal(
		(await hear(['to please Rd', 0.85, 'for the rich', 1], 'batch', {}, {extra})).text,
		'to please Rd. | For the rich. | |',
	);
});

test('sustained low confidence gives one notice, and a doubtful stretch none', () => {
	const noticesFor = confidences => {
		const doubt = new Doubt('en');
		return [...confidences.map(confidence => doubt.note([{confidence}])), doubt.finish()].filter(Boolean);
	};

	const run = (count, confidence) => Array(count).fill(confidence);
	assert.deepEqual(
		[run(200, 0.26), run(20, 0.26), [...run(40, 0.6), ...run(15, 0.1), ...run(40, 0.6)]].map(
			each => noticesFor(each).length,
		),
		[1, 1, 0],
	);
	assert.match(noticesFor(run(50, 0.2))[0].message, /may not be English.*--language/);
});

test('a sentence is shared between cues with no word stranded, and lines break where the sense allows', () => {
	const cuesOf = words => {
		const cues = [];
		const splitter = new CueSplitter(({lines}) => cues.push(lines.join(' / ')));
		splitter.add(words);
		splitter.flush();
		return cues;
	};

	assert.deepEqual(
		cuesOf(wordsOf('We are traveling, replied Ojo, and we stop at your house just to rest and refresh ourselves.')),
		['We are traveling, replied Ojo,', 'and we stop at your house just / to rest and refresh ourselves.'],
	);
	assert.match(
		cuesOf(wordsOf('Yesterday afternoon we spoke to Dr. Miller about the new houses on the hill.'))[0],
		/Dr\. Miller/,
	);
	assert.deepEqual(cuesOf([...wordsOf('That is all', 1), {text: '.', start: 1, end: 1}]), ['That is all.']);
});
