import {endsSentence} from '../../text/sentences.js';
import {isDangling} from '../../text/word-kinds.js';
import type {HeardWord} from './recogniser.js';

const minSentencePauseSeconds = 0.15;
const finalStop = /(?<=[\p{L}\p{N}])(\.+|…|[-—]+)$/u;

/** A capital in mid-sentence, as in "plan A", shows that a word is not the small one that it looks like. */
const isName = ({text}: HeardWord, previous: HeardWord | undefined) =>
	previous !== undefined && !endsSentence(previous.text) && /^(?!I\b)\p{Lu}/u.test(text);

/** The word with another mark, or none, in place of the one that it ends with. */
export const withMark = (word: HeardWord, mark: string): HeardWord => ({
	...word,
	text: word.text.replace(/[.,;:?!]+$/, '') + mark,
});

/** The model closes whatever it hears with a full stop, even audio that we cut in mid-sentence. */
export function withoutFalseStop(words: readonly HeardWord[], isCutShort: boolean): HeardWord[] {
	return words.map((word, index) =>
		index === words.length - 1 && (isCutShort || (isDangling(word.text) && !isName(word, words[index - 1])))
			? {...word, text: word.text.replace(finalStop, '')}
			: word,
	);
}

/**
 * Fits the case of the first word to `previousText`, since the model picks it without regard to the text before. Only
 * small words such as "the" are lowered, since any other may be a name.
 */
export function withFittingCapital(words: readonly HeardWord[], previousText: string): HeardWord[] {
	const [first, ...rest] = words;
	if (!first || first.isListed) return [...words];
	if (endsSentence(previousText))
		return [{...first, text: first.text.replace(/^\p{Ll}(?!\p{Lu})/u, letter => letter.toUpperCase())}, ...rest];
	const isMidSentence = /[\p{L}\p{N},]$/u.test(previousText);
	const isLowered = isMidSentence && isDangling(first.text) && !/^(I\b|\p{Lu}{2})/u.test(first.text);
	return [isLowered ? {...first, text: first.text.toLowerCase()} : first, ...rest];
}

/**
 * Returns the text that the next utterance is taken to follow when choosing its capital. That is a full stop, unless
 * `lastWord` shows that the utterance broke off in mid-sentence.
 */
export const afterUtterance = (lastWord: string): string => (isDangling(lastWord) ? lastWord : '.');

/** Joins two readings of neighbouring audio. With no pause between them, the first one's full stop is removed. */
export function joined(first: HeardWord[], second: HeardWord[]): HeardWord[] {
	const [last, next] = [first.at(-1), second[0]];
	if (!last || !next) return [...first, ...second];
	const before = withoutFalseStop(first, next.start - last.end < minSentencePauseSeconds);
	return [...before, ...withFittingCapital(second, before.at(-1)?.text ?? '')];
}
