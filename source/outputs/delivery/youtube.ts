import {createHash} from 'node:crypto';
import type {Clock} from '../../common/clock.js';
import {isNumber, isObject, type JsonObject} from '../../common/json.js';
import {clamp} from '../../common/numbers.js';
import {dataPath} from '../../common/paths.js';
import {recordOf, Store} from '../../settings/store.js';
import type {Notify} from '../../text/text-file.js';
import {checkReply, request, withQuery} from './http.js';
import type {Service} from './posting.js';

type Numbering = {seq: number; usedAt: number};

const meanings = {
	400: 'The stream is not live, or is not set to take captions by POST.',
	403: 'YouTube refuses the link. Copy it again, whole.',
};

// YouTube refuses a time that is a minute from its own.
const maxSkewMs = 50_000;
const forgetAfterMs = 7 * 24 * 3_600_000;

const isNumbering = (value: unknown): value is Numbering =>
	isObject(value) && isNumber(value['seq']) && isNumber(value['usedAt']);

const check = (stored: JsonObject) => ({youtube: recordOf(stored, 'youtube', isNumbering)});

/** Text is stamped with when it was spoken. YouTube cannot be asked for the last `seq`, so that is stored, under a hash. */
export function youtubeService(address: string, offsetSeconds: number, clock: Clock, notify: Notify): Service {
	const store = new Store(dataPath('delivery.json'), check, notify);
	const key = createHash('sha256').update(address).digest('hex').slice(0, 32);
	let lastSeq = store.read().youtube[key]?.seq ?? 0;
	let aheadMs = 0;
	let stampedMs = 0;
	let canSave = true;
	let isAtLineStart = true;

	async function saveSeq(seq: number) {
		if (!canSave) return;
		canSave = false;
		await store.tryUpdate(({youtube}) => {
			for (const [name, {usedAt}] of Object.entries(youtube))
				if (Date.now() - usedAt > forgetAfterMs) delete youtube[name];
			youtube[key] = {seq, usedAt: Date.now()};
		});
		canSave = store.read().youtube[key]?.seq === seq;
	}

	/** Each reply is the server's clock, in UTC. */
	async function post(seq: number, body: string, signal: AbortSignal) {
		const sentMs = Date.now();
		const reply = await request(withQuery(address, {seq}), body, signal);
		const serverMs = /^\d{4}-\d\d-\d\dT[\d:.]+$/.test(reply.text) ? Date.parse(`${reply.text}Z`) : Number.NaN;
		if (isNumber(serverMs)) aheadMs = serverMs - (sentMs + Date.now()) / 2;
		checkReply(reply, meanings);
	}

	return {
		maxLength: 200,
		// An empty body is a heartbeat, and uses up no number.
		greet: async signal => post(lastSeq, '', signal),
		prepare({text, spokenMs, opensLine, endsLine}) {
			const seq = ++lastSeq;
			const saved = saveSeq(seq);
			const plain = text.replaceAll('<', '‹').replaceAll('>', '›');
			const line = `${opensLine && !isAtLineStart ? '<br>' : ''}${plain}${endsLine ? '<br>' : ' '}`;
			return async signal => {
				await saved;
				const skewMs = clamp(spokenMs - clock.nowMs() + 1000 * offsetSeconds, -maxSkewMs, maxSkewMs);
				const serverMs = Date.now() + aheadMs;
				// A player sorts by time, so text is not dated before what it follows, unless a clock has been put right.
				stampedMs = Math.max(serverMs + skewMs, stampedMs < serverMs + maxSkewMs ? stampedMs + 1 : 0);
				const time = new Date(stampedMs).toISOString().slice(0, -1);
				await post(seq, `${time}\n${line}\n`, signal);
				isAtLineStart = endsLine;
			};
		},
	};
}
