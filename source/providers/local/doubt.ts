import {warning, type Notice} from '../../common/notice.js';
import {quantile} from '../../common/numbers.js';
import type {Word} from '../../text/words.js';
import {languageName} from '../languages.js';

// Given another language, a model for one invents fluent text, at a median confidence near 0.3. Over this many words,
// that of a far-field meeting in its own language stays near 0.5 or above.
const judgedWords = 40;
const leastWordsAtEnd = 15;
const doubtfulConfidence = 0.38;

/** Notices when a model that cannot tell languages apart is unsure of nearly everything. */
export class Doubt {
	#confidences: number[] = [];
	#hasWarned = false;

	constructor(private readonly language: string) {}

	/** Takes final words. Returns the warning, the one time that it is due. */
	note(words: readonly Word[]): Notice | undefined {
		this.#confidences = [...this.#confidences, ...words.flatMap(({confidence}) => confidence ?? [])].slice(
			-judgedWords,
		);
		return this.#warningOver(judgedWords);
	}

	/** The warning for audio that ends before the usual one is due. */
	finish(): Notice | undefined {
		return this.#warningOver(leastWordsAtEnd);
	}

	#warningOver(count: number): Notice | undefined {
		if (this.#hasWarned || this.#confidences.length < count) return undefined;
		if ((quantile(this.#confidences, 0.5) ?? 1) >= doubtfulConfidence) return undefined;
		this.#hasWarned = true;
		const what = `The model is unsure of most words, so this may not be ${languageName(this.language)}, and the text may be invented.`;
		return warning(
			'wrong_language',
			`${what} For another language, give --language. Otherwise, move the microphone closer.`,
		);
	}
}
