import {clamp, sum} from '../../common/numbers.js';
import {middleOf, spreadWords, type Word} from '../../text/words.js';

export type Span = {start: number; end: number};

/** The model gives no times, so words share out the speech after `fromSeconds`. None straddles a pause. */
export function estimateTimes(texts: readonly string[], speech: readonly Span[], fromSeconds: number): Word[] {
	const spans = speech
		.map(({start, end}) => ({start: Math.max(start, fromSeconds), end}))
		.filter(({start, end}) => end > start);
	let index = 0;
	let passedSeconds = 0;
	return spreadWords(texts, 0, sum(spans.map(({start, end}) => end - start))).map(word => {
		let span = spans[index] ?? {start: fromSeconds, end: fromSeconds};
		while (middleOf(word) > passedSeconds + span.end - span.start && index + 1 < spans.length) {
			passedSeconds += span.end - span.start;
			span = spans[++index] ?? span;
		}

		const place = (seconds: number) => clamp(span.start + seconds - passedSeconds, span.start, span.end);
		return {text: word.text, start: place(word.start), end: place(word.end)};
	});
}
