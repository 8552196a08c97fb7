import fs from 'node:fs';
import {fileProblem} from '../../common/errors.js';
import {failure, info} from '../../common/notice.js';
import type {Session} from '../../session/session.js';
import {jsonLine} from '../../text/printable.js';
import type {Output} from '../output.js';
import {AppendFile} from './append-file.js';
import {journalVersion} from './format.js';

const maxUnwrittenBytes = 16 * 1024 * 1024;

export function appendFileFor(session: Session, file: string, what: string): AppendFile {
	return new AppendFile(file, maxUnwrittenBytes, (error, lostBytes) => {
		const cure = 'Captions go on. Make room, or set LIVECAP_HOME to a writable folder.';
		if (error) session.notify(failure('save_failed', `Cannot save ${what} to ${file}: ${fileProblem(error)}. ${cure}`));
		else if (lostBytes > 0)
			session.notify(
				failure(
					'save_failed',
					`Saving ${what} again, but ${(lostBytes / 1e6).toFixed(1)} MB of it is missing from ${file}.`,
				),
			);
		else session.notify(info('saving', `Saving ${what} again.`));
	});
}

/** Start the journal before any output that shows text, so that whatever was shown is already saved. */
export function startJournal(session: Session, nameFile: () => string): Output {
	let journal: AppendFile | undefined;
	const append = (line: unknown) => journal?.append(Buffer.from(jsonLine(line)));
	let isWorthKeeping = false;
	session.subscribe(event => {
		const isGap = event.type === 'notice' && event.code === 'gap';
		isWorthKeeping ||= isGap || event.type === 'final';
		if (isGap || ['final', 'end_of_utterance', 'translation'].includes(event.type)) append(event);
	});
	return {
		announce() {
			const file = nameFile();
			journal = appendFileFor(session, file, 'the transcript');
			append({type: 'journal', version: journalVersion, startedAt: new Date().toISOString()});
			if (journal.isFailing) return;
			session.publish({type: 'journal', file});
			session.notify(info('saving', `Saving the transcript to ${file}`));
		},
		close() {
			journal?.close();
			// A journal with no words or gaps is removed, so that a false start is not listed as the latest session.
			if (journal && !isWorthKeeping && !journal.isFailing) fs.rmSync(journal.file, {force: true});
		},
	};
}
