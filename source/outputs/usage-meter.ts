import {outOfLane} from '../session/events.js';
import type {Session} from '../session/session.js';
import {addTotals, usageStore, type Total, type Usage} from '../settings/usage.js';
import type {Output} from './output.js';

const saveEveryMs = 15_000;

/** Prices connected time, for the console and for `livecap usage`. */
export function startUsageMeter(session: Session): Output {
	let hasWarned = false;
	const store = usageStore(notice => {
		if (!hasWarned) session.notify(notice);
		hasWarned = true;
	});
	const thisSession = new Map<string, Total>();
	const unsaved = new Map<string, Total>();
	let usage: Usage | undefined;

	async function save() {
		const additions = [...unsaved];
		unsaved.clear();
		if (additions.length === 0) return;
		await store.tryUpdate(stored => {
			for (const [provider, more] of additions) stored.totals[provider] = addTotals(stored.totals[provider], more);
			usage = stored;
		});
	}

	session.subscribe(wrapped => {
		const {lane, event} = outOfLane(wrapped);
		if (event.type !== 'connected_time') return;
		const {provider, listUsdPerHour, seconds} = event;
		usage ??= store.read();
		const more = {seconds, usd: (seconds / 3600) * (usage.usdPerHour[provider] ?? listUsdPerHour)};
		const total = addTotals(thisSession.get(provider), more);
		thisSession.set(provider, total);
		unsaved.set(provider, addTotals(unsaved.get(provider), more));
		session.publish({type: 'usage', provider, ...total, addedUsd: more.usd}, lane);
	});
	const timer = setInterval(() => void save(), saveEveryMs);
	return {
		async close() {
			clearInterval(timer);
			await save();
		},
	};
}
