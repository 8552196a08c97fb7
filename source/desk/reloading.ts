// Reads --replace and --vocabulary again when they are saved.
import fs from 'node:fs';
import {isDeepStrictEqual} from 'node:util';
import {messageOf} from '../common/errors.js';
import {warning, type Notice} from '../common/notice.js';
import type {Output} from '../outputs/output.js';
import type {Session} from '../session/session.js';
import {noReplacements, type Corrections} from '../text/corrections.js';
import {readTextFile, type Notify} from '../text/text-file.js';
import {EmptyListError, parseReplacements, parseVocabulary} from '../text/word-lists.js';

// Asking is the one way that works with every editor's manner of saving, and on a network drive.
const pollMs = 400;

function stampOf(file: string): string {
	try {
		const stats = fs.statSync(file);
		// A pipe has been read once, and has nothing more to give.
		return stats.isFile() ? [stats.ino, stats.size, stats.mtimeMs, stats.ctimeMs].join() : 'no file';
	} catch {
		return 'missing';
	}
}

/** Calls `load` once the file has changed and then kept still, so that half a save is never read. */
function watch(session: Session, file: string, load: (text: string, notify: Notify) => void): Output {
	let seen = stampOf(file);
	let loaded = seen;
	const timer = session.clock.every(pollMs, () => {
		const before = seen;
		seen = stampOf(file);
		if (seen !== before || seen === loaded) return;
		loaded = seen;
		const notices: Notice[] = [];
		const notify: Notify = notice => void notices.push(notice);
		try {
			load(readTextFile(file, notify), notify);
			// A console shows the last notice, and that should be a warning if there is one.
			for (const level of ['info', 'warning'])
				for (const notice of notices) if (notice.level === level) session.notify(notice);
		} catch (error) {
			session.notify(warning('word_list_kept', `The old list stays in force. ${messageOf(error)}`));
		}
	});
	return {close: () => timer.cancel()};
}

export const watchReplacements = (session: Session, file: string, corrections: Corrections): Output =>
	watch(session, file, (text, notify) => {
		try {
			corrections.fromFile = parseReplacements(text, file, notify);
		} catch (error) {
			// A file with nothing at all in it is what a full disk leaves. One with only comments was meant.
			if (!(error instanceof EmptyListError) || (!text.trim() && corrections.fromFile !== noReplacements)) throw error;
			corrections.fromFile = noReplacements;
		}
	});

export const watchVocabulary = (session: Session, file: string): Output =>
	watch(session, file, (text, notify) => {
		const changes = parseVocabulary(text, file, notify);
		// A lane that was given a vocabulary of its own, or none, keeps it.
		const {vocabulary} = session.settings;
		const lanes = session.laneNames.filter(lane => isDeepStrictEqual(session.settingsOf(lane).vocabulary, vocabulary));
		for (const lane of lanes) session.update(changes, lane);
	});
