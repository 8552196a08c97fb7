import {middleOf, type Span} from '../../text/words.js';
import type {StageContext, StageDeclaration} from './stage.js';

// A final's times are rounded to the millisecond.
const roundingSeconds = 0.001;

/** Gives the final words in a span, which must lie in one utterance, to another speaker. */
export function relabel(
	context: Pick<StageContext, 'wordsSince' | 'revise'>,
	{start, end}: Span,
	speaker: string,
): void {
	const isInside = (word: Span) => middleOf(word) >= start - roundingSeconds && middleOf(word) <= end + roundingSeconds;
	const replaces = context
		.wordsSince(start - roundingSeconds)
		.filter(isInside)
		.map(({id}) => id);
	if (replaces.length > 0) context.revise({replaces, speaker, cause: 'speaker'});
}

/** Turns a service's late corrections of its own labels into revisions. */
export const relabelStage: StageDeclaration = {
	label: 'The correcting of speakers',
	loss: 'labels stay as they first came',
	create: context => ({
		take(heard) {
			if (heard.type !== 'relabel') return [heard];
			relabel(context, heard, heard.speaker);
			return [];
		},
	}),
};
