import {Replacer} from '../../text/replacer.js';
import type {Replacements} from '../../text/word-lists.js';
import type {Heard, StageDeclaration} from './stage.js';

// After this much silence, words that could have begun a phrase are taken not to.
const heldWordsPauseSeconds = 2;

/** Corrects and masks words before any output sees them. Words that could begin a phrase stay in the partial. */
export const replacementStage = (replacements: Replacements): StageDeclaration => ({
	label: '--replace',
	loss: 'words are no longer corrected or masked',
	create({timing}) {
		const replacer = new Replacer(replacements);
		// Of the words that are held.
		let speaker: string | undefined;
		let language: string | undefined;

		function release(at?: number): Heard[] {
			const words = replacer.flush();
			return words.length > 0 ? [{type: 'final', words, speaker, language, at}] : [];
		}

		function take(heard: Heard): Heard[] {
			switch (heard.type) {
				case 'partial':
					return [{...heard, words: replacer.partial(heard.words)}];
				case 'final': {
					const released = heard.speaker === speaker && heard.language === language ? [] : release(heard.at);
					({speaker, language} = heard);
					const words = replacer.final(heard.words);
					return [...released, {...heard, words}, {type: 'partial', words: replacer.partial([])}];
				}

				case 'end': {
					const released = release(heard.at);
					replacer.endUtterance();
					return [...released, heard];
				}

				case 'translation':
					return [{...heard, text: replacer.text(heard.text)}];
				default:
					return [heard];
			}
		}

		// A file's frames run ahead of its words, so there a pause in the frames says nothing about the words held.
		return {take, push: frame => (frame.silenceSeconds > heldWordsPauseSeconds && timing !== 'batch' ? release() : [])};
	},
});
