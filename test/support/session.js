import {setTimeout as sleep} from 'node:timers/promises';
import {FedSource} from '../../dist/audio/fed-source.js';
import {providerNamed} from '../../dist/providers/catalog.js';
import {resolveSettings} from '../../dist/providers/resolve.js';
import {LaneSettings} from '../../dist/session/lane-settings.js';
import {Session} from '../../dist/session/session.js';
import {until} from './cli.js';
import {fastClock} from './clock.js';
import {simulatedTimeOf} from './simulated-time.js';
import {rate} from './speech.js';

export const testKey = 'secret-key-0123456789';

const realTime = {sleep, until, run: work => work};

/** Time stands still while a provider's code loads. The local provider must be the scripted one. */
export const createHeldBy = time => (settings, context) =>
	time.hold(providerNamed(settings.provider).create(settings, context));

/** A session with one stream that the test feeds. After `simulateTime(t)`, its waits are what lets time pass. */
export function openSession(t, changes, {timing = 'batch', clockSpeed = 1, key = testKey, compared, ...options} = {}) {
	const time = simulatedTimeOf(t) ?? realTime;
	const session = new Session({
		lanes: new LaneSettings(resolveSettings(changes), compared),
		timing,
		clock: fastClock(clockSpeed),
		findKey: async () => key,
		...(time !== realTime && {createProvider: createHeldBy(time)}),
		...options,
	});
	const events = [];
	session.subscribe(event => events.push(event));
	const stream = session.addStream('main');
	const source = new FedSource('test', rate);
	const played = stream.play(source);
	t.after(() => session.abort());
	return {
		session,
		stream,
		source,
		events,
		/** Live, it goes at the pace of the session's clock. */
		async feed(samples) {
			if (timing !== 'live') return time.run(source.write(samples));
			for (let offset = 0; offset < samples.length; offset += 2048) {
				await time.run(
					Promise.all([source.write(samples.subarray(offset, offset + 2048)), time.sleep(128 / clockSpeed)]),
				);
			}
		},
		sees: matches =>
			time.until(
				() => events.find(matches),
				() => `${matches} in ${JSON.stringify(events.filter(({type}) => type !== 'level'))}`,
			),
		async finish() {
			source.end();
			await time.run(played.then(() => session.stop()));
			return events;
		},
	};
}

export async function transcribe(t, samples, changes, options) {
	const {feed, finish} = openSession(t, changes, options);
	await feed(samples);
	return finish();
}

export const listening = provider => event =>
	event.type === 'status' && event.state === 'listening' && event.provider === provider;
