// How bad it is to break a subtitle between two words, after the BBC's guidelines: at punctuation if possible, and never
// between words that belong together.
import {endsSentence, isTitle} from '../text/sentences.js';
import {isNumberWord, listed} from '../text/word-kinds.js';
import {wordKey, type Word} from '../text/words.js';

const articles = listed(
	'a an the my your his our their its every each le la les un une des du mon ma mes son sa ses notre votre leur ce cette ces',
);
const prepositions = listed(
	'of to for with from at in on by into onto upon about over under between among through without within against toward towards ' +
		'during after before near across behind beside than like de à au aux en dans sur sous pour avec sans par chez vers entre',
);
const conjunctions = listed(
	'and or but nor so because if although though unless whether while when where until since as that which who whom whose ' +
		'et ou mais donc car parce que qui quand si comme',
);
// These lean on the word that follows: a pronoun on its verb, and a verb on the rest of itself.
const leaners = listed(
	'i he she we they you her this these those is are was were am be been has have had will would shall should can could may might must ' +
		'do does did not very no im ive ill dont je tu il elle nous vous ils elles ne se est sont très',
);

const costs = {sentence: 0, mark: 4, beforeClause: 12, beforePhrase: 16, plain: 28, leaning: 45, bound: 70, title: 500};

export function breakCost(before: Word, after: Word): number {
	const [last, next] = [wordKey(before.text), wordKey(after.text)];
	// A speaker's label has no length.
	const isLabel = before.start === before.end && before.text.endsWith(':');
	if (isTitle(before.text) || isLabel) return costs.title;
	if (endsSentence(before.text, after.text)) return costs.sentence;
	if (/[,;:…—–)、，；：]["'’”»]?$/u.test(before.text)) return costs.mark;
	if (articles.has(last) || prepositions.has(last)) return costs.bound;
	const isOneName = /^\p{Lu}/u.test(before.text) && /^(?!I\b)\p{Lu}/u.test(after.text);
	if (conjunctions.has(last) || leaners.has(last) || isOneName || isNumberWord(before.text)) return costs.leaning;
	if (conjunctions.has(next)) return costs.beforeClause;
	return prepositions.has(next) && next !== 'of' ? costs.beforePhrase : costs.plain;
}
