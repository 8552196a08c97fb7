import {isDeepStrictEqual} from 'node:util';
import {providerNamed} from '../providers/catalog.js';
import type {Settings} from '../providers/settings.js';
import {Erasure, erasureOf} from '../session/erasure.js';
import {mainLane, outOfLane, type LaneName, type Score} from '../session/events.js';
import {Figures} from '../session/figures.js';
import type {Session} from '../session/session.js';
import type {Output} from './output.js';

type Tally = {
	settings: Settings;
	sinceSeconds: number;
	utterances: number;
	figures: Figures;
	erasure: Erasure;
	usd: number;
};

const sameBesidesTranslation = (a: Settings, b: Settings) =>
	isDeepStrictEqual({...a, translate: undefined}, {...b, translate: undefined});

/**
 * Keeps each lane's score, and publishes them all while there are several lanes. A lane's score starts again when its
 * settings change, but not its cost, which has been spent.
 */
export function startScoreboard(session: Session): Output & {scores(): Score[]} {
	const tallies = new Map<LaneName, Tally>();
	let isQueueing = false;
	let published = '';

	const scores = () =>
		[...tallies]
			.sort(([a], [b]) => a.localeCompare(b))
			.map(([lane, {settings, sinceSeconds, utterances, figures, erasure, usd}]): Score => ({
				lane,
				sinceSeconds,
				utterances,
				endSeconds: figures.summary('end').p50,
				finalSeconds: figures.summary('final').p50,
				firstTextSeconds: figures.summary('first_text').p50,
				erasure: erasureOf(erasure),
				usd,
				isInflated: isQueueing && !providerNamed(settings.provider).cloud,
			}));

	function publish() {
		const latest = tallies.size > 1 ? scores() : [];
		if (latest.length === 0 || JSON.stringify(latest) === published) return;
		published = JSON.stringify(latest);
		session.publish({type: 'scores', scores: latest});
	}

	function keepOnly(lanes: LaneName[], promoted: LaneName | undefined) {
		for (const lane of tallies.keys()) if (!lanes.includes(lane)) tallies.delete(lane);
		const [main, other] = [tallies.get(mainLane), promoted && tallies.get(promoted)];
		// A score belongs to its settings, and those have changed places.
		if (promoted && main && other) tallies.set(mainLane, other).set(promoted, main);
	}

	session.subscribe(wrapped => {
		const {lane, event} = outOfLane(wrapped);
		const tally = tallies.get(lane);
		tally?.erasure.take(event);
		if (event.type === 'lanes') keepOnly(event.lanes, event.promoted);
		else if (event.type === 'settings' && !(tally && sameBesidesTranslation(tally.settings, event.settings))) {
			const fresh = {sinceSeconds: event.at, utterances: 0, figures: new Figures(), erasure: new Erasure()};
			tallies.set(lane, {settings: event.settings, ...fresh, usd: tally?.usd ?? 0});
		} else if (event.type === 'notice' && event.code === 'lanes_queue') isQueueing = true;
		else if (event.type === 'usage' && tally) tally.usd += event.addedUsd;
		else if (event.type === 'end_of_utterance' && tally) tally.utterances++;
		else if (event.type === 'delay') tally?.figures.add(event.kind, event.seconds);
		else return;
		publish();
	});
	return {scores, close: () => undefined};
}
