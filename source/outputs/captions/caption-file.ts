import fs from 'node:fs';
import {fileProblem, LivecapError} from '../../common/errors.js';
import {warning} from '../../common/notice.js';
import {isFolder} from '../../common/paths.js';
import type {Notify} from '../../text/text-file.js';
import type {Output} from '../output.js';
import {defaultCaptionWidth, Screen} from './screen.js';
import type {CaptionView} from './view.js';

const rowCount = 2;

/** Keeps the last rows in a file, for OBS's text source. A reader never sees it half written. */
export function startCaptionFile(view: CaptionView, file: string, notify: Notify, width = defaultCaptionWidth): Output {
	const scratch = `${file}.${process.pid}.tmp`;
	const problem = (error: unknown) => `Cannot write ${file}: ${fileProblem(error)}. Check --caption-file.`;
	let isFailing = false;
	let written: string | undefined;
	let writes = Promise.resolve();

	async function write() {
		const text = screen.rows.map(row => `${row}\n`).join('');
		if (text === written) return;
		try {
			await fs.promises.writeFile(scratch, text);
			await fs.promises.rename(scratch, file);
			written = text;
			isFailing = false;
		} catch (error) {
			if (!isFailing) notify(warning('caption_file_failed', problem(error)));
			isFailing = true;
		}
	}

	// Only a scratch file is tried here. The caption file is left alone until the session is sure to start, since another
	// session may be showing it on a screen.
	try {
		if (isFolder(file)) throw Object.assign(new Error(), {code: 'EISDIR'});
		fs.writeFileSync(scratch, '');
		fs.rmSync(scratch);
	} catch (error) {
		throw new LivecapError(problem(error));
	}

	const refresh = () => void (writes = writes.then(write));
	const screen: Screen = new Screen(view, {width, rowCount, paceMs: 0}, refresh);
	return {
		announce() {
			view.report();
			refresh();
		},
		async close() {
			screen.close();
			refresh();
			await writes;
		},
	};
}
