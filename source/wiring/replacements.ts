import {info} from '../common/notice.js';
import {Corrections} from '../text/corrections.js';
import {readTextFile, type Notify} from '../text/text-file.js';

/** With `mayBeEmpty`, the file can be one that the operator's fixes have yet to fill. */
export async function loadCorrections(
	file: string | undefined,
	notify: Notify,
	mayBeEmpty = false,
): Promise<Corrections> {
	if (file === undefined) return new Corrections();
	const {EmptyListError, parseReplacements} = await import('../text/word-lists.js');
	try {
		return new Corrections(parseReplacements(readTextFile(file, notify), file, notify));
	} catch (error) {
		if (!mayBeEmpty || !(error instanceof EmptyListError)) throw error;
		notify(info('word_list', `${file} has no entries yet.`));
		return new Corrections();
	}
}
