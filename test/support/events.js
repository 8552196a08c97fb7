import {splitWords, spreadWords} from '../../dist/text/words.js';

export function final(text, start, end, more) {
	return {
		type: 'final',
		stream: 'main',
		at: end + 0.5,
		utterance: 0,
		text,
		start,
		end,
		words: spreadWords(splitWords(text), start, end),
		...more,
	};
}

export const partial = (text, start, more) => ({
	type: 'partial',
	stream: 'main',
	at: start,
	utterance: 0,
	text,
	start,
	...more,
});

/** A final and its end of utterance. */
export function utterance(text, start, end, more) {
	const first = final(text, start, end, more);
	return [first, {...first, type: 'end_of_utterance', at: end + 0.7, words: undefined, reason: 'silence'}];
}
