import {replacementStage} from '../../dist/session/stages/replacements.js';
import {Corrections} from '../../dist/text/corrections.js';
import {parseReplacements} from '../../dist/text/word-lists.js';

const phrases = Array.from(
	{length: 20},
	(_, index) => `w${7 * index} w${7 * index + 1} = w${7 * index}+w${7 * index + 1}`,
);

/** Joins some pairs of words into one, so it holds words back. The numbers in the text stay as they were. */
export const joiningStage = replacementStage(new Corrections(parseReplacements(phrases.join('\n'), 'list')));

/** Asks a pretend model about each final, and then gives its words a speaker. `fate` is how it goes wrong, if it does. */
export const labellingStage = (clock, {fate, afterCount, answerMs}) => ({
	label: 'The labelling',
	loss: 'words have no speaker',
	create(context) {
		let count = 0;
		return {
			take(heard) {
				if (heard.type !== 'final' || heard.words.length === 0) return [heard];
				const hasFate = ++count > afterCount;
				if (hasFate && fate === 'throws') throw new Error('it broke');
				context.ask({
					withinSeconds: 1,
					async work() {
						await (hasFate && fate === 'freezes' ? new Promise(() => {}) : clock.sleep(answerMs));
						if (hasFate && fate === 'rejects') throw new Error('it was killed');
						return `V${count % 3}`;
					},
					onAnswer(speaker) {
						const replaces = context.wordsSince(heard.words[0].end).map(({id}) => id);
						context.revise({replaces: replaces.slice(0, 3), speaker, cause: 'speaker'});
					},
				});
				return [heard];
			},
		};
	},
});
