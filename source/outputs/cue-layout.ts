// Shares a sentence between subtitle cues, and each cue between its lines.
import {joinText, textOf, type Word} from '../text/words.js';
import {breakCost} from './breaks.js';

export const maxLineLength = 42;
export const maxCueSeconds = 7;
export const breakAtPauseSeconds = 1;
export const minSentenceCueLength = 20;

const shortLength = 12;
// On the scale of `breakCost`. A break between cues is felt more than one between lines.
const costs = {cue: 20, cueBreak: 1.3, uneven: 0.3, shortLine: 12, shortCue: 15, stranded: 150, pauseInside: 120};

/** Such a letter is as wide as two Latin ones, and takes at least as long to read. */
export const wideLetters =
	/[\p{Script=Han}\p{Script=Hiragana}\p{Script=Katakana}\p{Script=Hangul}\u3001-\u303F\uFF01-\uFF60]/gu;

export const lengthOf = (text: string): number => [...text].length + (text.match(wideLetters)?.length ?? 0);

/** `from` and `to` are places in the text of all the words. `breakCost` and `isAfterPause` are about the gap before it. */
type Placed = Word & {from: number; to: number; breakCost: number; isAfterPause: boolean};

function placed(words: readonly Word[]): Placed[] {
	let to = 0;
	return words.map((word, index) => {
		const before = words[index - 1];
		const from = before ? to + joinText(before.text, word.text).length - before.text.length - word.text.length : 0;
		to = from + lengthOf(word.text);
		const isAfterPause = word.start - (before?.end ?? Infinity) > breakAtPauseSeconds;
		return {...word, from, to, breakCost: before ? breakCost(before, word) : 0, isAfterPause};
	});
}

/** What these words cost as one cue, and how many go on its first line. Undefined if they do not fit. */
function layOut(words: readonly Placed[]): {cost: number; topCount: number} | undefined {
	const [first, last] = [words[0] as Placed, words.at(-1) as Placed];
	if (words.length > 1 && last.end - first.start > maxCueSeconds) return undefined;
	if (words.length === 1 || last.to - first.from <= maxLineLength) return {cost: 0, topCount: words.length};
	let best: ReturnType<typeof layOut>;
	for (let topCount = 1; topCount < words.length; topCount++) {
		const next = words[topCount] as Placed;
		const [top, bottom] = [(words[topCount - 1] as Placed).to - first.from, last.to - next.from];
		const cost =
			next.breakCost +
			costs.uneven * Math.abs(top - bottom) +
			(Math.min(top, bottom) < shortLength ? costs.shortLine : 0);
		if (Math.max(top, bottom) <= maxLineLength && cost < (best?.cost ?? Infinity)) best = {cost, topCount};
	}

	return best;
}

function shortnessCost(words: readonly Placed[]): number {
	const length = (words.at(-1)?.to ?? 0) - (words[0]?.from ?? 0);
	if (words.length === 1 || length < shortLength) return words.length === 1 ? 2 * costs.stranded : costs.stranded;
	return length < minSentenceCueLength ? costs.shortCue : 0;
}

/** The cues that share these words best: few, broken where the sense allows, and none of a word or two. */
export function shared(words: readonly Word[]): Array<{words: Word[]; lines: string[]}> {
	const all = placed(words);
	// For each count of words, the best way to lay them out, by where its last cue begins.
	const best = [{cost: 0, from: 0, topCount: 0}];
	for (let to = 1; to <= all.length; to++) {
		const next = all[to];
		const endCost = next ? costs.cue + (next.isAfterPause ? 0 : costs.cueBreak * next.breakCost) : 0;
		for (let from = to - 1, pauseCost = 0; from >= 0; from--) {
			const own = all.slice(from, to);
			const layout = layOut(own);
			if (!layout) break;
			if (own[1]?.isAfterPause) pauseCost += costs.pauseInside;
			const cost =
				(best[from]?.cost ?? 0) +
				layout.cost +
				endCost +
				pauseCost +
				(own.length < all.length ? shortnessCost(own) : 0);
			if (cost < (best[to]?.cost ?? Infinity)) best[to] = {cost, from, topCount: layout.topCount};
		}
	}

	const cues = [];
	for (let to = all.length, step = best[to]; to > 0 && step; to = step.from, step = best[to]) {
		const own = words.slice(step.from, to);
		const lines = [own.slice(0, step.topCount), own.slice(step.topCount)].map(textOf).filter(Boolean);
		cues.unshift({words: own, lines});
	}

	return cues;
}
