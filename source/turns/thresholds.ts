// What a model that ends turns by its own confidence, such as Flux, would have done at another threshold.
import {clamp, round} from '../common/numbers.js';
import type {Mark} from './recommend.js';

/** How sure the model was, at `seconds` of audio, that a turn with words in it was over. With `isEnd` it ended it there. */
export type TurnConfidence = {seconds: number; confidence: number; lastWordEnd: number; isEnd?: 'model' | 'other'};

// After an end the model starts afresh, so a higher threshold is taken to be reached too if the silence lasted this long.
const sureAfterSeconds = 1.3;
const step = 0.05;

/**
 * The samples at which a turn would have ended. It is an estimate: after an end that it really made, the model would have
 * judged the next words without the earlier ones.
 */
export function endsAtThreshold<Sample extends TurnConfidence>(
	samples: readonly Sample[],
	threshold: number,
): Sample[] {
	let endedAfter = -Infinity;
	let hasFallen = true;
	return samples.filter(({confidence, lastWordEnd, isEnd, seconds}, index) => {
		const isNew = lastWordEnd > endedAfter;
		const goesOnSoon = (samples[index + 1]?.seconds ?? Infinity) - seconds < sureAfterSeconds;
		const isSure = confidence >= threshold;
		// A word that is written late, while the model stays sure, is no new turn.
		hasFallen ||= isNew && !isSure;
		const ends = isNew && hasFallen && (isSure || isEnd === 'other' || (isEnd === 'model' && !goesOnSoon));
		if (ends) [endedAfter, hasFallen] = [lastWordEnd, false];
		hasFallen ||= isEnd !== undefined;
		return ends;
	});
}

/** The threshold that answers the user's latest mark, if there is one. */
export function thresholdAfter(mark: Mark | undefined, samples: readonly TurnConfidence[]): number | undefined {
	const near = mark ? samples.filter(({lastWordEnd}) => Math.abs(lastWordEnd - mark.speechEnd) < 0.3) : [];
	const end = near.findLastIndex(({isEnd}) => isEnd);
	if (!mark || end === -1) return undefined;
	const stepsOf = (sample: TurnConfidence | undefined) => Math.floor(round((sample?.confidence ?? 0) / step));
	const steps = mark.kind === 'cut_off' ? stepsOf(near[end]) + 1 : Math.max(0, ...near.slice(0, end).map(stepsOf));
	return clamp(round(steps * step), 0.5, 1);
}
