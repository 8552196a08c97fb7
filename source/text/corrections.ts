import {Phrases, tokensOf} from './phrases.js';
import {Replacer, type Replaced} from './replacer.js';
import type {Replacements} from './word-lists.js';

/** An empty `written` deletes. */
export type Fix = {heard: string; written: string};

export const noReplacements: Replacements = {phrases: new Phrases(true), hasDeletions: false};

const keysOf = (text: string) => tokensOf([text]).map(({key}) => key);

/** With "Ann" fixed to "Ann Lee", a speaker who says it whole must not get "Ann Lee Lee". */
export function entriesOf(fix: Fix): Fix[] {
	const [heard, written] = [fix.heard, fix.written].map(text => ` ${keysOf(text).join(' ')} `) as [string, string];
	return written !== heard && written.includes(heard) ? [fix, {heard: fix.written, written: fix.written}] : [fix];
}

export function listOf(fixes: readonly Fix[]): Replacements {
	const phrases: Replacements['phrases'] = new Phrases(true);
	for (const {heard, written} of fixes.flatMap(entriesOf)) phrases.add(heard, written);
	return {phrases, hasDeletions: fixes.some(({written}) => written === '')};
}

/** What a list writes for these words, if it has an entry for them. */
export const writtenFor = ({phrases}: Replacements, heard: string): string | null | undefined =>
	phrases.find(tokensOf([heard])).matches[0]?.value;

/** A fix is about the text as it was shown, so one that may act on an earlier fix's words goes in a list after it. */
function listsOf(fixes: readonly Fix[]): Replacements[] {
	const groups: Array<{fixes: Fix[]; keys: Set<string>}> = [];
	for (const fix of fixes) {
		const last = groups.at(-1);
		const isApart = last && !keysOf(fix.heard).some(key => last.keys.has(key));
		const group = isApart ? last : {fixes: [], keys: new Set<string>()};
		if (!isApart) groups.push(group);
		group.fixes.push(fix);
		for (const key of keysOf(`${fix.heard} ${fix.written}`)) group.keys.add(key);
	}

	return groups.map(group => listOf(group.fixes));
}

/** All that a session replaces: the `--replace` file, and then the operator's fixes. Both can change while it runs. */
export class Corrections {
	/** Hears of each word that is replaced on its way to becoming final. */
	onReplaced: ((stream: string, replaced: Replaced) => void) | undefined;
	onFileRead: (() => void) | undefined;
	#fromFile: Replacements;
	#fixLists: Replacements[] = [];

	constructor(fromFile = noReplacements) {
		this.#fromFile = fromFile;
	}

	get fromFile(): Replacements {
		return this.#fromFile;
	}

	set fromFile(list: Replacements) {
		this.#fromFile = list;
		this.onFileRead?.();
	}

	/** To be applied one after another. The first is the file's. */
	get lists(): Replacements[] {
		return this.fromFile === noReplacements && this.#fixLists.length === 0 ? [] : [this.fromFile, ...this.#fixLists];
	}

	setFixes(fixes: readonly Fix[]): void {
		this.#fixLists = listsOf(fixes);
	}

	/** What is shown when these words are heard. */
	shownFor(heard: string): string {
		return this.#applied(heard, () => true);
	}

	/** For a vendor's translation of what it heard. Nothing is deleted, since one language's "um" is another's word. */
	rewritten(text: string): string {
		return this.#applied(text, value => value !== '');
	}

	/** For a translation of words that are already corrected. Any other entry could match there only by chance. */
	masked(text: string): string {
		return this.#applied(text, value => value === null || /^\*+$/.test(value));
	}

	#applied(text: string, takes: (value: string | null) => boolean): string {
		return this.lists.reduce((given, list) => new Replacer(list, undefined, takes).text(given), text);
	}
}
