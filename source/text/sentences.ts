const abbreviations = new Set(
	'mr mrs ms dr prof st sr jr vs mt gen gov sen rev fig approx dept inc ltd mme mlle mm ste av bd cf env'.split(' '),
);

const titles =
	/^\P{L}*(?:(?:Mr|Mrs|Ms|Dr|Prof|St|Mt|Gen|Gov|Sen|Rev|Mme|Mlle)\.?|Miss|Mister|Doctor|Professor|Sir|Saint|President|Captain|(?!I\.)\p{Lu}\.)$/u;

/** Whether a name follows this word, as it does "Dr." or an initial. */
export const isTitle = (word: string): boolean => titles.test(word);

/**
 * Whether a sentence ends after this word. The next word, where it is known, settles the doubtful cases:
 * "at 5 p.m. on Monday", "No. 5".
 */
export function endsSentence(word: string, next?: string): boolean {
	const bare = word.replace(/[\s"'’”»)\]]+$/u, '').replace(/^["'‘“«([]+/u, '');
	if (next !== undefined && /^[»”)\]?!.]/u.test(next)) return false;
	if (/[?!。？！؟।]$/u.test(bare)) return true;
	if (!/[.…]$/.test(bare)) return false;
	const stem = bare.slice(0, -1);
	if (abbreviations.has(stem.toLowerCase()) || /^(?!I$)\p{Lu}$/u.test(stem)) return false;
	const isDoubtful = /^(\p{L}\.)+\p{L}$/u.test(stem) || /^(etc|no|p)$/i.test(stem) || /(…|\.\.)$/.test(bare);
	if (!isDoubtful) return true;
	return next !== undefined && /^\p{Lu}/u.test(next) && !/^(e\.g|i\.e|U\.S|U\.K)$/.test(stem);
}
