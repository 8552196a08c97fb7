import {wordKey} from '../../../text/words.js';

const matchScore = 1;
const changeScore = -0.5;
const gapScore = -0.7;

/**
 * How many words at the start of a new hypothesis say again what is already final. It compares letters, since
 * the model respells and rejoins words ("to day", "today") between readings. The hypothesis can begin anywhere
 * within the final words, since the audio may have been cut there.
 */
export function countRepeated(finalWords: readonly string[], hypothesis: readonly string[]): number {
	const settled = finalWords.map(wordKey).join('');
	if (!settled) return 0;

	let scores = new Float32Array(settled.length + 1);
	let next = new Float32Array(scores.length);
	let best = {count: 0, score: scores.at(-1) ?? 0};
	for (const [wordIndex, word] of hypothesis.entries()) {
		for (const letter of wordKey(word).split('')) {
			next[0] = (scores[0] ?? 0) + gapScore;
			for (let index = 1; index < scores.length; index++) {
				const paired = (scores[index - 1] ?? 0) + (settled[index - 1] === letter ? matchScore : changeScore);
				next[index] = Math.max(paired, (scores[index] ?? 0) + gapScore, (next[index - 1] ?? 0) + gapScore);
			}

			[scores, next] = [next, scores];
		}

		const score = scores.at(-1) ?? 0;
		if (score >= best.score) best = {count: wordIndex + 1, score};
	}

	return best.count;
}
