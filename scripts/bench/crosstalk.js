// Two readers on two inputs, each of which also hears the other.
import {wavHeader} from '../../dist/audio/files/wav.js';
import {encodeS16le} from '../../dist/audio/pcm.js';
import {middleOf, wordKey} from '../../dist/text/words.js';
import {Dice} from '../../test/simulation/dice.js';
import {livecap, scratchFile} from '../../test/support/cli.js';
import {readersOf, speechOf} from '../../test/support/recordings.js';
import {interleaved, leakOf} from '../../test/support/rooms.js';
import {mix, ofType, rate, wordsIn} from '../../test/support/speech.js';

const rootMeanSquare = samples =>
	Math.sqrt(samples.reduce((total, sample) => total + sample * sample, 0) / samples.length);

/** They take turns, but each fourth turn starts in the middle of the one before. */
export async function conversation(seed, gainDb) {
	const dice = new Dice(seed);
	const readers = [...readersOf().values()];
	const pair = [0, 1].map(side => readers[(2 * seed + side) % readers.length]);
	const turns = [];
	for (let [index, seconds] = [0, 0.5]; index < 12; index++) {
		const clip = pair[index % 2][index >> 1];
		const samples = await speechOf(clip);
		const start = index % 4 === 3 ? (turns.at(-1).start + seconds) / 2 : seconds + dice.between(0.1, 1);
		const scale = 0.04 / rootMeanSquare(samples);
		turns.push({
			side: index % 2,
			start,
			end: start + samples.length / rate,
			words: wordsIn(clip.text),
			samples: samples.map(sample => sample * scale),
		});
		seconds = Math.max(seconds, turns.at(-1).end);
	}

	const own = [0, 1].map(() => new Float32Array(Math.ceil((Math.max(...turns.map(({end}) => end)) + 1.5) * rate)));
	for (const {side, start, samples} of turns) own[side].set(samples, Math.round(start * rate));
	const room = side => ({
		gainDb,
		seed: seed + side,
		delaySeconds: dice.pick(0.005, 0.02, 0.15),
		echoSeconds: dice.pick(0.2, 0.4, 0.8),
	});
	const channels = own.map((samples, side) =>
		mix(samples, leakOf(own[1 - side], room(side))).map(sample => sample + dice.between(-3e-4, 3e-4)),
	);
	return {turns, channels};
}

/** Counts the words that an input's own reader said there, and those that only the other did. */
export function countWords(words, turns) {
	const isSaid = ({text, ...span}, side) =>
		turns.some(
			turn =>
				turn.side === side &&
				middleOf(span) > turn.start &&
				middleOf(span) < turn.end + 0.3 &&
				turn.words.map(wordKey).includes(wordKey(text)),
		);
	const isOwnTurn = word =>
		turns.some(({side, start, end}) => side === word.side && middleOf(word) > start && middleOf(word) < end);
	return {
		own: words.filter(word => isOwnTurn(word) && isSaid(word, word.side)).length,
		leaked: words.filter(word => !isOwnTurn(word) || (!isSaid(word, word.side) && isSaid(word, 1 - word.side))).length,
	};
}

export async function wordsOf(channels, ...flags) {
	const pcm = encodeS16le(interleaved(channels));
	const file = scratchFile('panel.wav', Buffer.concat([wavHeader(rate, 2, pcm.length), pcm]));
	const {events} = await livecap([file, '--channel', '0=1', '--channel', '1=2', '--format', 'jsonl', ...flags]);
	return ofType(events, 'final').flatMap(({stream, words}) => words.map(word => ({...word, side: Number(stream)})));
}

export async function* crosstalk() {
	for (const [index, gainDb] of [-6, -10, -15, -20, -30].entries()) {
		const {turns, channels} = await conversation(6 + index, gainDb);
		const runs = await Promise.all([wordsOf(channels, '--keep-crosstalk'), wordsOf(channels)]);
		const [off, on] = runs.map(words => countWords(words, turns));
		yield [
			`Leak at ${gainDb} dB: leaked words doubled; true words lost`,
			`${on.leaked} of ${off.leaked}; ${off.own - on.own} of ${off.own}`,
			'',
		];
	}
}
