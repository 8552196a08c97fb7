import {setMaxListeners} from 'node:events';
import path from 'node:path';
import {Waiters} from '../../common/waiters.js';
import {messageOf} from '../../common/errors.js';
import {warning} from '../../common/notice.js';
import type {Output} from '../../outputs/output.js';
import type {Session} from '../../session/session.js';
import {readTextFile, type Notify} from '../../text/text-file.js';
import {postWebhook, runProgram} from './actions.js';
import {newExpressions} from './expressions.js';
import {Spotter, type Firing} from './spotter.js';
import {parseTriggerFile, triggerDefaults} from './trigger-file.js';
import {VtubeStudio} from './vtube-studio.js';

const maxRunning = 32;
const interruptPollMs = 100;
const stopPatienceMs = 3000;

export function startTriggers(session: Session, file: string, notify: Notify): Output {
	const {triggers, vtubeUrl, usesExpressions} = parseTriggerFile(readTextFile(file, notify), file);
	const spotter = new Spotter(triggers);
	const aborter = new AbortController();
	const waiters = new Waiters();
	const failing = new Set<string>();
	const running = new Map<string, number>();
	setMaxListeners(0, aborter.signal);

	const vtube: VtubeStudio = new VtubeStudio(
		vtubeUrl,
		notice => session.notify(notice),
		() => {
			const expressions = usesExpressions ? newExpressions(vtube.hotkeys, triggers) : [];
			spotter.setExtra(expressions.map(({phrase, hotkey}) => ({...triggerDefaults, phrases: [phrase], hotkey})));
		},
	);

	/** Nothing waits for an action, and one that keeps failing is reported once. */
	async function perform(what: string, action: () => Promise<void>) {
		const count = (change: number) => running.set(what, (running.get(what) ?? 0) + change);
		count(1);
		try {
			if ((running.get(what) ?? 0) > maxRunning) throw new Error('too many are still running');
			await action();
			failing.delete(what);
		} catch (error) {
			if (!failing.has(what))
				session.notify(warning('trigger_failed', `A trigger could not ${what}: ${messageOf(error)}.`));
			failing.add(what);
		}

		count(-1);
		waiters.wake();
	}

	function fire(firing: Firing) {
		const {run, webhook, hotkey} = firing.trigger;
		if (run) void perform(`run ${run[0]}`, async () => runProgram(run, firing, path.dirname(file), aborter.signal));
		// Only the host is named, since a webhook's path is often its secret.
		if (webhook)
			void perform(`post to ${new URL(webhook).host}`, async () => postWebhook(webhook, firing, aborter.signal));
		if (hotkey) void perform(`press "${hotkey}"`, async () => vtube.press(hotkey));
	}

	session.subscribe(event => spotter.take(event).forEach(fire));
	return {
		announce() {
			if (usesExpressions || triggers.some(({hotkey}) => hotkey)) vtube.connect();
		},
		async close() {
			// Each action has its own time limit. Only a user who has asked to stop gets a shorter one.
			const isIdle = () => [...running.values()].every(count => count === 0);
			while (!isIdle() && !session.wasInterrupted) await waiters.until(isIdle, interruptPollMs);
			await waiters.until(isIdle, stopPatienceMs);
			aborter.abort();
			vtube.close();
			// This last short wait lets a program that was just killed be reported.
			await waiters.until(isIdle, interruptPollMs);
		},
	};
}
