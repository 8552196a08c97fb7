import {clamp} from '../../../common/numbers.js';
import {middleOf, secondsOf, spreadWords, wordKey, type Span, type Word} from '../../../text/words.js';
import type {Request} from '../recogniser.js';

/** Shares the speech after `fromSeconds` among the words, by their length. No word straddles a pause. */
function spreadOverSpeech(texts: readonly string[], speech: readonly Span[], fromSeconds: number): Word[] {
	const spans = speech
		.map(({start, end}) => ({start: Math.max(start, fromSeconds), end}))
		.filter(({start, end}) => end > start);
	let index = 0;
	let passedSeconds = 0;
	return spreadWords(texts, 0, secondsOf(spans)).map(word => {
		let span = spans[index] ?? {start: fromSeconds, end: fromSeconds};
		while (middleOf(word) > passedSeconds + span.end - span.start && index + 1 < spans.length) {
			passedSeconds += span.end - span.start;
			span = spans[++index] ?? span;
		}

		const place = (seconds: number) => clamp(span.start + seconds - passedSeconds, span.start, span.end);
		return {text: word.text, start: place(word.start), end: place(word.end)};
	});
}

/**
 * Times for a model that gives none. A word that the draft already had keeps its times, which came from shorter audio
 * and so are closer. The draft's last two words do not, since its audio may have ended inside them.
 */
export function estimateTimes(texts: readonly string[], {speech, prefix, draft}: Omit<Request, 'samples'>): Word[] {
	const lastSame = draft.slice(0, -2).findLastIndex(({text}, index) => wordKey(text) === wordKey(texts[index] ?? ''));
	const kept = draft.slice(0, lastSame + 1).map(({start, end}, index) => ({text: texts[index] ?? '', start, end}));
	return [...kept, ...spreadOverSpeech(texts.slice(kept.length), speech, (kept.at(-1) ?? prefix.at(-1))?.end ?? 0)];
}
