import {UsageError} from '../../common/errors.js';
import {info, warning} from '../../common/notice.js';
import type {DeliveryStatus} from '../../session/events.js';
import type {Session} from '../../session/session.js';
import {defaultCaptionWidth} from '../captions/screen.js';
import type {CaptionView} from '../captions/view.js';
import type {Output} from '../output.js';
import {obsAddressOf} from './obs-link.js';
import {startObs} from './obs.js';
import {startPosting} from './posting.js';
import {targetOf, type Delivery, type Reporter, type Target} from './target.js';
import {teamsService} from './teams.js';
import {youtubeService} from './youtube.js';
import {zoomService} from './zoom.js';

/** `width` is for OBS's text source. */
export type DeliveryOptions = {targets?: readonly Target[]; youtubeOffsetSeconds?: number; width?: number};

type Running = Target & {status: DeliveryStatus; delivery: Delivery};

const maxTargets = 16;

const missed = (count: number) => `${count} ${count === 1 ? 'word' : 'words'}`;

/** Sends the captions to meetings and streams, which the operator can add and remove while the session runs. */
export function startDeliveries(session: Session, view: CaptionView, options: DeliveryOptions): Output {
	const running = new Map<string, Running>();
	const closing = new Set<Promise<void>>();
	const publish = () =>
		session.publish({type: 'deliveries', targets: [...running.values()].map(({status}) => ({...status}))});

	function reporterOf(status: DeliveryStatus): Reporter {
		let toldWords = 0;
		return {
			set(state, problem) {
				if (state === status.state && problem === status.problem) return;
				const wasFailing = status.state === 'failing';
				Object.assign(status, {state, problem});
				publish();
				if (state === 'failing' && !wasFailing)
					session.notify(warning('delivery_failed', `Captions are not reaching ${status.name}. ${problem}`));
				if (state === 'failing' || !wasFailing) return;
				const count = status.missedWords - toldWords;
				toldWords = status.missedWords;
				session.notify(
					info(
						'delivery_back',
						`Captions are reaching ${status.name}.${count > 0 ? ` It missed ${missed(count)}.` : ''}`,
					),
				);
			},
			miss(wordCount) {
				status.missedWords += wordCount;
				if (wordCount > 0) publish();
			},
		};
	}

	function start({kind, address}: Target, reporter: Reporter): Delivery {
		if (kind === 'obs') {
			const obs = obsAddressOf(address);
			const password = obs.password ?? process.env['LIVECAP_SEND_OBS_PASSWORD'];
			return startObs(view, {...obs, password}, options.width ?? defaultCaptionWidth, reporter);
		}

		const services = {
			zoom: () => zoomService(address, () => session.settings.locale ?? session.settings.language),
			teams: () => teamsService(address),
			youtube: () =>
				youtubeService(address, options.youtubeOffsetSeconds ?? 0, session.clock, notice => session.notify(notice)),
		};
		return startPosting(view, services[kind](), reporter);
	}

	function add(target: Target): string {
		const twin = [...running].find(([, {address}]) => address === target.address);
		if (twin) throw new UsageError(`That address is already in use, as ${twin[0]}.`);
		if (running.size >= maxTargets)
			throw new UsageError(`A session sends to ${maxTargets} targets at most. Remove one first.`);
		let name: string = target.kind;
		for (let count = 2; running.has(name); count++) name = `${target.kind}-${count}`;
		const status: DeliveryStatus = {name, state: 'waiting', missedWords: 0};
		running.set(name, {...target, status, delivery: start(target, reporterOf(status))});
		view.report();
		publish();
		return name;
	}

	async function close({delivery, status}: Running) {
		await delivery.close();
		if (status.missedWords > 0)
			session.notify(warning('delivery_failed', `In all, ${status.name} missed ${missed(status.missedWords)}.`));
	}

	session.operator.handle('send', ({kind, address}) => {
		const name = add(targetOf(kind, address));
		return {did: 'send', name, message: `Added ${name}.`};
	});
	session.operator.handle('unsend', command => {
		const name = command.name.trim().toLowerCase();
		const target = running.get(name);
		// What was typed is not quoted back, since it could be the link.
		if (!target)
			throw new UsageError(
				`No target has that name. The session sends to: ${[...running.keys()].join(', ') || 'none'}.`,
			);
		running.delete(name);
		publish();
		const closed = close(target).finally(() => closing.delete(closed));
		closing.add(closed);
		return {did: 'unsend', name, message: `Removed ${name}.`};
	});
	return {
		announce: () => options.targets?.forEach(add),
		close: async () => void (await Promise.all([...closing, ...[...running.values()].map(close)])),
	};
}
