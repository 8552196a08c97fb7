import {messageOf} from '../../common/errors.js';
import {asString} from '../../common/json.js';
import {Waiters} from '../../common/waiters.js';
import {printable} from '../../text/printable.js';
import {splitWords} from '../../text/words.js';
import {Screen, type ScreenOptions} from '../captions/screen.js';
import type {CaptionView} from '../captions/view.js';
import {NotTaken} from './http.js';
import {ObsLink, type ObsAddress, type ObsReply} from './obs-link.js';
import {inStreamLetters, isSendable} from './stream-letters.js';
import type {Delivery, Reporter} from './target.js';

// OBS puts a whole caption in one frame, where a decoder expects 60 characters a second.
const streamScreen: ScreenOptions = {width: 32, rowCount: 3, paceMs: 1000, spell: inStreamLetters};
const maxCaptionBytes = 128;
const retryMs = 2000;
const goodbyeMs = 2000;

function check({code}: ObsReply, source = ''): void {
	const meanings: Record<number, string> = {
		207: 'OBS is not ready.',
		501: 'OBS is not streaming, and closed captions go only into a stream.',
		600: `OBS has no source called "${printable(source)}". Add a text source of that name.`,
	};
	if (code !== 100) throw new NotTaken(meanings[code] ?? `OBS refuses the text, with code ${code}.`);
}

async function showInStream(link: ObsLink, rows: string[]): Promise<void> {
	// OBS would cut off the end, which is the newest text.
	const first = rows.findIndex((_, index) => Buffer.byteLength(rows.slice(index).join('\n')) <= maxCaptionBytes);
	check(await link.request('SendStreamCaption', {captionText: rows.slice(first).join('\n')}));
}

/** OBS takes text for a source of any kind, and shows nothing. */
async function checkSource(link: ObsLink, inputName: string): Promise<void> {
	const reply = await link.request('GetInputSettings', {inputName});
	check(reply, inputName);
	if (!asString(reply.data['inputKind']).startsWith('text_'))
		throw new NotTaken(`OBS’s source "${printable(inputName)}" is not a text source. Name one that is.`);
}

async function showInSource(link: ObsLink, inputName: string, rows: string[]): Promise<void> {
	// Each platform's text source has its own name for reading from a file, which would hide the text.
	const inputSettings = {text: rows.join('\n'), from_file: false, read_from_file: false};
	check(await link.request('SetInputSettings', {inputName, inputSettings, overlay: true}), inputName);
}

/** Keeps OBS showing the current screen. After a break it gets only that, never what it missed. */
export function startObs(view: CaptionView, address: ObsAddress, width: number, reporter: Reporter): Delivery {
	const {source} = address;
	const waiters = new Waiters();
	const options = source === undefined ? streamScreen : {width, rowCount: 2, paceMs: 250};
	const screen = new Screen(view, {...options, onSkipped: count => reporter.miss(count)}, () => waiters.wake());
	let link: ObsLink | undefined;
	let shown: string[] | undefined;
	let isFailing = false;
	let isClosing = false;

	async function showScreen() {
		if (!link || link.failure) {
			if (link?.failure?.isFinal) throw link.failure;
			link = new ObsLink(address, () => waiters.wake());
			await link.identify();
			shown = undefined;
		}

		if (source !== undefined && !shown) await checkSource(link, source);
		const {rows} = screen;
		await (source === undefined ? showInStream(link, rows) : showInSource(link, source, rows));
		shown = rows;
	}

	async function work() {
		while (!isClosing || (shown && shown !== screen.rows)) {
			try {
				await showScreen();
				isFailing = false;
				reporter.set('sending');
				await waiters.until(() => isClosing || shown !== screen.rows || Boolean(link?.failure));
			} catch (error) {
				[isFailing, shown] = [true, undefined];
				if (!isClosing) reporter.set('failing', messageOf(error));
				await waiters.until(() => isClosing, retryMs);
			}
		}
	}

	const stop = view.onSettled(settled => {
		const words =
			settled.type === 'final'
				? settled.words.map(({text}) => text)
				: settled.type === 'message'
					? splitWords(settled.text)
					: [];
		reporter.miss(words.filter(word => isFailing || (source === undefined && !isSendable(word))).length);
	});
	const working = work();
	return {
		async close() {
			stop();
			// The last words are given a moment on screen.
			if (shown && screen.rows.length > 0) await waiters.until(() => false, goodbyeMs);
			isClosing = true;
			screen.close();
			waiters.wake();
			const timer = setTimeout(() => link?.close(), goodbyeMs);
			await working;
			clearTimeout(timer);
			link?.close();
		},
	};
}
