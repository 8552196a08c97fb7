import {sampleRateHz} from '../audio/frame.js';
import {paced} from '../audio/pace.js';
import type {AudioSource} from '../audio/source.js';
import {unlessAborted} from '../common/waiters.js';
import {LivecapError} from '../common/errors.js';
import type {ModelHost} from '../models/host.js';
import type {Timing} from '../providers/provider.js';
import type {Settings} from '../providers/settings.js';
import {Erasure, type ErasureCounts} from '../session/erasure.js';
import {defaultStreamName, outOfLane, type SessionEvent} from '../session/events.js';
import {LaneSettings} from '../session/lane-settings.js';
import type {Notify} from '../text/text-file.js';
import type {Word} from '../text/words.js';
import {missedAfterSeconds} from '../turns/outcomes.js';
import type {TurnConfidence} from '../turns/thresholds.js';
import type {Pause} from '../turns/turn-judge.js';
import {openSession} from '../wiring/open-session.js';
import type {Recording} from './recording.js';

/** One recording, or its first `seconds`, heard with one set of settings. */
export type Run = {recording: Recording; seconds: number; settings: Settings; timing: Timing};

/** What a run gave. `at` is when each event came. */
export type Hearing = {
	words: Array<Word & {at: number}>;
	/** The ends of utterance that the settings caused. An end that came only because the audio ran out is left out. */
	ends: Array<{end: number; at: number}>;
	utterances: number;
	pauses: Pause[];
	confidences: Array<TurnConfidence & {at: number}>;
	/** Absent for a run that an earlier release kept. */
	erasure?: ErasureCounts;
};

export type RunContext = {models: ModelHost; signal: AbortSignal; notify: Notify; onAudio: (seconds: number) => void};

/** The link failed. If no audio had gone yet, trying again costs nothing. */
export class LinkError extends LivecapError {
	constructor(
		message: string,
		readonly hadBegun: boolean,
	) {
		super(message);
	}
}

/** Silence after the recording, in which its last turn can end as the others do. */
export const tailSeconds = missedAfterSeconds;

// Notices that are not shown: a sweep tries unwise settings on purpose, and a recording's level cannot be adjusted. A
// lost link becomes an error, a stop is `tune`'s own, and a recording with no words is reported later.
const passedOver = [
	'trigger_not_below_max_delay',
	'input_silent',
	'input_clipping',
	'reconnecting',
	'no_speech',
	'stopped_early',
];

function sourceOf(
	{recording, seconds, timing}: Run,
	ready: Promise<void>,
	onAudio: RunContext['onAudio'],
): AudioSource {
	const whole: AudioSource = {
		name: recording.name,
		// A real-time run poses as a device, which never waits for the provider, so the audio clock is the wall clock.
		kind: timing === 'live' ? 'device' : 'recording',
		// eslint-disable-next-line @typescript-eslint/require-await -- A source must be asynchronous.
		async *read(signal) {
			for (let from = 0; from < seconds && !signal.aborted; from++) {
				const to = Math.min(seconds, from + 1);
				yield recording.read(from, to);
				onAudio(to - from);
			}

			if (!signal.aborted) yield new Float32Array(tailSeconds * sampleRateHz);
		},
	};
	return {
		...whole,
		async *read(signal, report) {
			// The audio starts once the provider is listening, so that time spent connecting is not counted as its lag.
			await unlessAborted(ready, signal);
			yield* (timing === 'live' ? paced(whole, 1) : whole).read(signal, report);
		},
	};
}

function collect(hearing: Hearing, event: SessionEvent): void {
	if (event.type === 'final') hearing.words.push(...event.words.map(word => ({...word, at: event.at})));
	if (event.type === 'pause') hearing.pauses.push(event);
	if (event.type === 'turn_confidence') {
		const {seconds, confidence, lastWordEnd, isEnd, at} = event;
		hearing.confidences.push({seconds, confidence, lastWordEnd, isEnd, at});
	}

	if (event.type !== 'end_of_utterance') return;
	hearing.utterances++;
	if (event.reason !== 'end_of_stream') hearing.ends.push({end: event.end, at: event.at});
}

/**
 * Makes one run, and returns undefined if it was interrupted. Throws `LinkError` if the link drops, since the delays
 * would then measure the outage.
 */
export async function hear(run: Run, {models, signal, notify, onAudio}: RunContext): Promise<Hearing | undefined> {
	if (signal.aborted) return undefined;
	const {session, announce, close} = openSession({lanes: LaneSettings.of(run.settings), timing: run.timing, models});
	const erasure = new Erasure();
	const hearing: Hearing = {words: [], ends: [], utterances: 0, pauses: [], confidences: [], erasure};
	let hasListened = false;
	let failure: Error | undefined;
	const ready = new Promise<void>(resolve => {
		session.subscribe(event => {
			collect(hearing, event);
			erasure.take(outOfLane(event).event);
			hasListened ||= event.type === 'status' && event.state === 'listening';
			if (hasListened) resolve();
			if (event.type !== 'notice') return;
			// A max-delay sweep would only repeat what the first reading said of the same audio.
			const isNews = event.level !== 'error' && !passedOver.includes(event.code) && run.timing !== 'stepped';
			if (isNews)
				notify(event.start === undefined ? event : {...event, message: `${run.recording.name}: ${event.message}`});
			if (event.code !== 'reconnecting' && event.level !== 'error') return;
			const message = event.message.replace(/ Trying again.*/, '');
			failure ??= event.level === 'error' ? new LivecapError(message) : new LinkError(message, hasListened);
			session.abort();
		});
	});
	const abort = () => session.abort();
	signal.addEventListener('abort', abort);
	const stream = session.addStream(defaultStreamName);
	announce();
	await stream.play(sourceOf(run, ready, onAudio));
	const wasInterrupted = signal.aborted;
	signal.removeEventListener('abort', abort);
	await close();
	if (wasInterrupted) return undefined;
	if (failure) throw failure;
	return hearing;
}
