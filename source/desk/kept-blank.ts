// A service manager restarts a crashed session with nobody watching, and it must not come back showing a private meeting.
import type {Timer} from '../common/clock.js';
import {isNumber, isObject, isString, type JsonObject} from '../common/json.js';
import {isAlive} from '../common/lock.js';
import {warning} from '../common/notice.js';
import {dataPath} from '../common/paths.js';
import type {CaptionView} from '../outputs/captions/view.js';
import type {Output} from '../outputs/output.js';
import type {Session} from '../session/session.js';
import {recordOf, Store} from '../settings/store.js';
import {printable} from '../text/printable.js';

type Blank = {pid: number; seenAt: number; text: string};

const renewEveryMs = 60_000;
// Any later, and it is another event, whose audience must not be left with nothing.
const keptMs = 10 * 60_000;

const isBlank = (value: unknown): value is Blank =>
	isObject(value) && isNumber(value['pid']) && isNumber(value['seenAt']) && isString(value['text']);

const check = (stored: JsonObject) => ({rooms: recordOf(stored, 'rooms', isBlank)});

const stillBlank = warning(
	'still_blank',
	'This room was blank when its last session crashed, so it still is. Press b, or run `livecap blank --off`.',
);

export function keepBlank(session: Session, view: CaptionView, room = 'default'): Output {
	const store = new Store(dataPath('blank.json'), check, notice => session.notify(notice));
	let text: string | undefined;
	let renewing: Timer | undefined;
	let saved = Promise.resolve();

	function save() {
		const blank = text === undefined ? undefined : {pid: process.pid, seenAt: Date.now(), text};
		saved = store.tryUpdate(({rooms}) => (blank ? (rooms[room] = blank) : delete rooms[room]));
	}

	function keep(latest: string | undefined) {
		if (latest === text) return;
		text = latest;
		renewing?.cancel();
		if (text !== undefined) renewing = session.clock.every(renewEveryMs, save);
		save();
	}

	session.subscribe(event => {
		if (event.type === 'display') keep(event.display.mode === 'blank' ? (text ?? '') : undefined);
		if (event.type === 'message' && text !== undefined) keep(event.text);
	});
	return {
		announce() {
			const last = store.read().rooms[room];
			if (!isBlank(last) || Date.now() - last.seenAt > keptMs || (last.pid !== process.pid && isAlive(last.pid)))
				return;
			view.setMode('blank');
			if (last.text) session.publish({type: 'message', text: printable(last.text)});
			session.notify(stillBlank);
		},
		async close() {
			keep(undefined);
			await saved;
		},
	};
}
