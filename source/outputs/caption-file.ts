import fs from 'node:fs';
import {fileProblem, LivecapError} from '../common/errors.js';
import {warning} from '../common/notice.js';
import type {DisplayMode} from '../session/events.js';
import type {Session} from '../session/session.js';
import {joinText} from '../text/words.js';
import {CaptionLines} from './caption-lines.js';
import type {Output} from './output.js';

const shownLines = 2;

/** Keeps the last lines in a file, for OBS's text source. A reader never sees it half written. */
export function startCaptionFile(session: Session, file: string, hasPage = true): Output {
	const captions = new CaptionLines();
	const scratch = `${file}.${process.pid}.tmp`;
	const problem = (error: unknown) => `Cannot write ${file}: ${fileProblem(error)}. Check --caption-file.`;
	let isHidden = false;
	let isFailing = false;
	let written: string | undefined;
	let writes = Promise.resolve();

	async function write() {
		const lines = isHidden ? [] : captions.lines.slice(-shownLines);
		const text = lines.map(line => `${line.label && `${line.label}: `}${joinText(line.text, line.partial)}\n`).join('');
		if (text === written) return;
		try {
			await fs.promises.writeFile(scratch, text);
			await fs.promises.rename(scratch, file);
			written = text;
			isFailing = false;
		} catch (error) {
			if (!isFailing) session.notify(warning('caption_file_failed', problem(error)));
			isFailing = true;
		}
	}

	// Only a scratch file is tried here. The caption file is left alone until the session is sure to start, since another
	// session may be showing it on a screen.
	try {
		if (fs.existsSync(file) && fs.statSync(file).isDirectory()) throw Object.assign(new Error(), {code: 'EISDIR'});
		fs.writeFileSync(scratch, '');
		fs.rmSync(scratch);
	} catch (error) {
		throw new LivecapError(problem(error));
	}

	const refresh = () => void (writes = writes.then(write));
	session.subscribe(event => {
		if (event.type === 'display') {
			if (isHidden) captions.restart(session.streams);
			isHidden = event.display.mode === 'blank';
		}

		if (captions.take(event) || event.type === 'display') refresh();
	});
	// The audience page publishes the display mode for this file too. With no page, the file publishes the mode itself,
	// so that it can still be blanked.
	const report = (mode: DisplayMode) =>
		hasPage || session.publish({type: 'display', display: {url: '', isLoopback: true, readers: 0, mode, style: {}}});
	session.onCommand(command => void (command.type === 'display' && command.mode && report(command.mode)));
	return {
		announce() {
			report('live');
			refresh();
		},
		close: async () => writes,
	};
}
