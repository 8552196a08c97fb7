import {wordKey} from './words.js';

export const listed = (words: string): Set<string> => new Set(words.split(' '));

// Words that seldom end a sentence, in English and then French. Those that often do ("is", "that") are left out.
const dangling = listed(
	'a an the my your our their its and or but because if although unless whether than of to for with from at into ' +
		'as i im id ive which whose very ' +
		'le la les un une des du de au aux mon ma mes notre votre et ou mais parce que qui pour avec dans je',
);
const fillers = listed('uh um uhm er erm ah hmm mm euh ben bah');
const numerals = listed('zero one two three four five six seven eight nine zéro deux trois quatre cinq sept huit neuf');
const largerNumbers = listed(
	'ten eleven twelve thirteen fourteen fifteen sixteen seventeen eighteen nineteen twenty thirty forty fifty sixty ' +
		'seventy eighty ninety hundred thousand million billion trillion ' +
		'dix onze douze treize quatorze quinze seize vingt vingts trente quarante cinquante soixante mille millions milliard',
);
// Words that belong to a number only when one comes before them. "For" and "to" may be a misheard 4 and 2.
const numberJoiners = listed(
	'and for to too point oh o double triple a half percent dollar dollars cent cents euro euros pound pounds pence et un virgule',
);

/** "ID" and "LA" are not the "I'd" and the French "la" that they look like. */
export const isDangling = (word: string): boolean =>
	dangling.has(wordKey(word)) && !/\p{Lu}\.?\p{Lu}|^id\b/u.test(word);

/** The French "ben" is a filler, but with a capital it is a name. */
export const isFiller = (word: string): boolean => fillers.has(wordKey(word)) && !word.startsWith('Ben');

export const isNumeral = (word: string): boolean => numerals.has(wordKey(word)) || /^\d+$/.test(wordKey(word));

export const isNumberWord = (word: string): boolean =>
	/\d/.test(word) || word.split('-').some(part => numerals.has(wordKey(part)) || largerNumbers.has(wordKey(part)));

export const isNumberJoiner = (word: string): boolean => numberJoiners.has(wordKey(word));
