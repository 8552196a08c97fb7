import fs from 'node:fs';
import {fileProblem} from '../../common/errors.js';
import {failure, info} from '../../common/notice.js';
import {round} from '../../common/numbers.js';
import type {SessionEvent} from '../../session/events.js';
import type {Session} from '../../session/session.js';
import {jsonLine} from '../../text/printable.js';
import {middleOf} from '../../text/words.js';
import type {Output} from '../output.js';
import {AppendFile} from './append-file.js';
import {journalVersion, type JournalEvent} from './format.js';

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

// With these, a reader can tell a stretch in which nobody spoke from one that was not heard.
const outageCodes = ['gap', 'device_lost', 'input_silent'];
const journalledCodes = [
	...outageCodes,
	'device_back',
	'device_changed',
	'input_dropout',
	'input_failed',
	'truncated',
	'stopped_early',
	'blanked',
];

// An export is often published, so it must tell of speech that the audience was not to see.
const blanked = info('blanked', 'The screens were blanked. What was said meanwhile is in this transcript.');
const unblanked = info('blanked', 'The screens showed captions again.');

export const isJournalled = (event: SessionEvent): event is JournalEvent =>
	event.type === 'notice'
		? journalledCodes.includes(event.code)
		: ['final', 'end_of_utterance', 'revision', 'translation', 'message', 'rename'].includes(event.type);

/**
 * Start the journal before any output that shows text, so that whatever was shown is already saved. With `waitsForLive`
 * it begins only if the session changes to a live input.
 */
export function startJournal(session: Session, nameFile: () => string, {waitsForLive = false, room = ''} = {}): Output {
	let journal: AppendFile | undefined;
	let isWorthKeeping = false;
	let isBlank = false;
	/** When each stream went live, and its first utterance after that. An earlier input's last words can come later. */
	const liveFromSeconds = new Map<string, number>();
	const firstUtterances = new Map<string, number>();

	function begin() {
		for (const {name, clockSeconds} of session.streams) liveFromSeconds.set(name, clockSeconds);
		const file = nameFile();
		journal = appendFileFor(session, file, 'the transcript');
		const at = round(session.streams[0]?.clockSeconds ?? 0);
		const header = {type: 'journal', version: journalVersion, startedAt: new Date().toISOString(), at, room};
		journal.append(Buffer.from([header, ...session.transcript.names.renames].map(jsonLine).join('')));
		if (journal.isFailing) return;
		session.publish({type: 'journal', file});
		session.notify(info('saving', `Saving the transcript to ${file}`));
	}

	session.subscribe(event => {
		if (waitsForLive && !journal && session.streams.some(({isLive}) => isLive)) begin();
		if (journal && event.type === 'display' && isBlank !== (event.display.mode === 'blank')) {
			isBlank = !isBlank;
			const notice = {type: 'notice', stream: event.stream, at: event.at, ...(isBlank ? blanked : unblanked)};
			journal.append(Buffer.from(jsonLine(notice)));
		}

		if (!journal || !isJournalled(event)) return;
		const isLiveFinal = event.type === 'final' && middleOf(event) >= (liveFromSeconds.get(event.stream) ?? 0);
		if (isLiveFinal && !firstUtterances.has(event.stream)) firstUtterances.set(event.stream, event.utterance);
		if (waitsForLive && 'utterance' in event && event.utterance < (firstUtterances.get(event.stream) ?? Infinity))
			return;
		isWorthKeeping ||= event.type === 'notice' ? outageCodes.includes(event.code) : event.type !== 'rename';
		journal.append(Buffer.from(jsonLine(event)));
	});
	return {
		announce() {
			if (!waitsForLive) begin();
		},
		close() {
			journal?.close();
			// A journal with no words or outages is removed, so that a false start is not listed as the latest session.
			if (journal && !isWorthKeeping && !journal.isFailing) fs.rmSync(journal.file, {force: true});
		},
	};
}
