import {noReplacements, type Corrections} from '../../text/corrections.js';
import {Replacer, type Replaced} from '../../text/replacer.js';
import type {Word} from '../../text/words.js';
import type {Heard, StageDeclaration} from './stage.js';

// After this much silence, words that could have begun a phrase are taken not to.
const heldWordsPauseSeconds = 2;

/** Corrects and masks words before any output sees them. Words that could begin a phrase stay in the partial. */
export const replacementStage = (corrections: Corrections): StageDeclaration => ({
	label: '--replace',
	loss: 'words are no longer corrected or masked',
	create({timing, inputName}) {
		/** One for each list. One whose list has gone stays, since it may be holding words. */
		const replacers: Replacer[] = [];
		const onReplaced = (replaced: Replaced) => corrections.onReplaced?.(inputName, replaced);
		// Of the words that are held.
		let speaker: string | undefined;
		let language: string | undefined;

		function followLists() {
			const {lists} = corrections;
			while (replacers.length < lists.length) replacers.push(new Replacer(noReplacements, onReplaced));
			for (const [index, replacer] of replacers.entries()) replacer.replacements = lists[index] ?? noReplacements;
		}

		const partialOf = (words: Word[]) => replacers.reduce((given, replacer) => replacer.partial(given), words);

		function release(at?: number): Heard[] {
			const words = replacers.reduce<Word[]>((given, replacer) => [...replacer.final(given), ...replacer.flush()], []);
			return words.length > 0 ? [{type: 'final', words, speaker, language, at}] : [];
		}

		function take(heard: Heard): Heard[] {
			followLists();
			if (replacers.length === 0) return [heard];
			switch (heard.type) {
				case 'partial':
					return [{...heard, words: partialOf(heard.words)}];
				case 'final': {
					const released = heard.speaker === speaker && heard.language === language ? [] : release(heard.at);
					({speaker, language} = heard);
					const words = replacers.reduce((given, replacer) => replacer.final(given), heard.words);
					return [...released, {...heard, words}, {type: 'partial', words: partialOf([])}];
				}

				case 'end': {
					const released = release(heard.at);
					for (const replacer of replacers) replacer.endUtterance();
					return [...released, heard];
				}

				case 'translation':
					return [{...heard, text: corrections.rewritten(heard.text)}];
				default:
					return [heard];
			}
		}

		// A file's frames run ahead of its words, so there a pause in the frames says nothing about the words held.
		return {take, push: frame => (frame.silenceSeconds > heldWordsPauseSeconds && timing !== 'batch' ? release() : [])};
	},
});
