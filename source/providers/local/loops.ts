import {quantile, sum} from '../../common/numbers.js';
import {middleOf, overlapSeconds, wordKey, type Span, type Word} from '../../text/words.js';

const maxPhraseWords = 12;
// Nobody says a word or a digit over and over any faster.
const fastestRepeatSeconds = 0.14;
// Word times are inexact, so a run gets this much extra time. A short run is therefore never judged too fast.
const slackSeconds = 0.3;
// Two repeats that together last at most this many times the usual repeat are one, which the model wrote twice.
const splitSayingShare = 1.25;
const maxWordsPerSecond = 5.5;

export const couldBeSaid = (words: readonly unknown[], speechSeconds: number): boolean =>
	words.length <= maxWordsPerSecond * speechSeconds + 2;

/** The phrase that repeats the furthest from `start`: its length, and how many words it and its repeats cover. */
export function runAt(keys: readonly string[], start: number): {length: number; covered: number} {
	let run = {length: 1, covered: 1};
	for (let length = 1; length <= maxPhraseWords; length++) {
		let end = start + length;
		while (end < keys.length && keys[end] === keys[end - length]) end++;
		if (end - start >= 2 * length && end - start > run.covered) run = {length, covered: end - start};
	}

	return run;
}

/**
 * Cuts each loop down to one saying. People repeat themselves too, and read out runs of digits, so a run is a loop
 * only if nobody could have said it in its time, or if it is still going where a reading ran away.
 */
export function withoutLoops<Heard extends Word>(words: Heard[], speech: readonly Span[], ranAway: boolean): Heard[] {
	const isTooFast = (count: number, span: Span) =>
		count * fastestRepeatSeconds > overlapSeconds(speech, span) + slackSeconds;
	const keys = words.map(({text}) => wordKey(text));
	const kept: Heard[] = [];
	for (let start = 0; start < words.length;) {
		const {length, covered} = runAt(keys, start);
		const run = words.slice(start, start + covered);
		// The token limit can cut the last word of a loop in two.
		const isAtEnd = start + covered >= words.length - 1;
		const span = {start: run[0]?.start ?? 0, end: run.at(-1)?.end ?? 0};
		const isLoop = covered > length && ((ranAway && isAtEnd) || isTooFast(covered, span));
		kept.push(...run.slice(0, isLoop ? length : 1));
		start += !isLoop ? 1 : ranAway && isAtEnd ? words.length : covered - (covered % length);
	}

	return kept.map(word => {
		const isEndless = ranAway && word === words.at(-1);
		// A round number, up to a hundred trillion, has more zeros than it takes syllables to say.
		if (!isEndless && /^\D*[1-9]\d{0,14}\D*$/.test(word.text) && /0{8}/.test(word.text)) return word;
		const text = word.text.replaceAll(/(\S{1,8}?)\1{7,}/gu, (run, unit: string) =>
			isEndless || !/[\daeiouy]/i.test(unit) || isTooFast(run.length / unit.length, word) ? unit : run,
		);
		return text === word.text ? word : {...word, text, tokens: undefined};
	});
}

/**
 * Drops a word or phrase that the model wrote twice: one that overlaps the last final word, or one that shares the time
 * of a single repeat with its neighbour in a run. It needs true word times. `prefix` is context, not returned.
 */
export function withoutEchoes<Heard extends Word>(prefix: Heard[], words: Heard[]): Heard[] {
	const last = prefix.at(-1);
	const isOnFinal = (word: Heard) => last && wordKey(word.text) === wordKey(last.text) && middleOf(word) < last.end;
	const all = [...prefix, ...words.filter(word => !isOnFinal(word))];
	const keys = all.map(({text}) => wordKey(text));
	const echoes = new Set<Heard>();
	for (let start = 0; start < all.length; start++) {
		const {length, covered} = runAt(keys, start);
		const sayings = Array.from({length: covered / length}, (_, index) =>
			all.slice(start + index * length, start + (index + 1) * length),
		);
		if (sayings.length < 3) continue;
		const seconds = sayings.map(saying => sum(saying.map(word => word.end - word.start)));
		for (let index = 1; index < sayings.length; index++) {
			const usualSeconds = quantile(seconds.toSpliced(index - 1, 2), 0.49) ?? 0;
			const [before = [], saying = []] = sayings.slice(index - 1);
			const isUnbroken = (saying[0]?.start ?? 0) <= (before.at(-1)?.end ?? 0);
			if (!isUnbroken || sum(seconds.slice(index - 1, index + 1)) > splitSayingShare * usualSeconds) continue;
			for (const word of saying) echoes.add(word);
			index++;
		}

		start += covered - 1;
	}

	const kept: Heard[] = [];
	for (const word of all.slice(prefix.length)) {
		const before = kept.at(-1);
		if (!echoes.has(word)) kept.push(word);
		// The saying that stays takes over the echo's time, which would otherwise look like unread speech.
		else if (before) kept[kept.length - 1] = {...before, end: word.end};
	}

	return kept;
}

/** Whether the last few words hold one word twice in a row, or one pair of words twice. */
export function hasRepeat(words: readonly Word[]): boolean {
	const keys = words.slice(-maxPhraseWords).map(({text}) => wordKey(text));
	const pairs = keys.slice(1).map((key, index) => `${keys[index]} ${key}`);
	return keys.some((key, index) => key === keys[index + 1]) || new Set(pairs).size < pairs.length;
}
