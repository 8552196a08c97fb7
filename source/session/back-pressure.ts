// Every decision on who waits for whom. Providers, relays, inboxes and outputs only report what they hold.
import type {AudioSource} from '../audio/source.js';
import type {Timing} from '../providers/provider.js';
import {backlogLimitSeconds} from '../providers/relay/backlog.js';
import type {Load} from '../providers/relay/events.js';
import type {OutageLimit} from '../providers/relay/patience.js';

/** `isChannel`: the input is one of several channels of a source. */
export type Pace = {kind: AudioSource['kind']; timing: Timing; isChannel?: boolean};

export type LaneLoad = {
	/** Undefined while the input is paused. */
	relay: Load | undefined;
	/** The audio in the lane's inbox, which its relay was not ready for. */
	inboxSeconds: number;
	isMain: boolean;
	isLocal: boolean;
	hasFailed: boolean;
	/** Someone is waiting for the end. */
	isHurried: boolean;
	isSmart: boolean;
	/** A stage has a question open. */
	isAsking: boolean;
	/** Since then, the audio has gone faster than the clock. */
	isOutrunningStage: boolean;
};

const startUpSeconds = 5;
// With what a relay holds at start-up, a full inbox still fits in the relay's backlog.
const maxInboxSeconds = 0.9 * backlogLimitSeconds;
const nearlyFullSeconds = 0.95 * backlogLimitSeconds;
const maxUnsentSeconds = {live: 60, unpaced: 0.5};
// A limit is passed by a frame before anyone waits, so being over it takes more than that.
const slackSeconds = 1;
const maxLiveLagSeconds = 0.5;
const maxBatchReadings = 6;
// Enough to reach the next long pause in most speech, and well within the relay's backlog.
const maxReadAheadSeconds = 150;
const framesPerYield = 4;
const maxUnwrittenBytes = {live: 16 * 1024 * 1024, unpaced: 64 * 1024};

/** A recording waits for lane A for as long as it takes, but a lane that is only compared must not hold it for ever. */
export const comparedOutageLimit: OutageLimit = {
	ms: 1000 * backlogLimitSeconds,
	explain: label => `${label} has been away for five minutes, so this lane stops here. Compare it again later.`,
};

/** Whether a lane hands its relay the next frame now. If not, the frame waits in the lane's inbox. */
export function takesFrame({kind, timing, isChannel}: Pace, load: LaneLoad): boolean {
	const {relay, isHurried, isSmart, isAsking, isOutrunningStage} = load;
	const isLive = timing === 'live';
	if (kind === 'device') return true;
	// With nobody waiting on the words, the audio waits for a stage, so that every machine gives the same result.
	if (isAsking && !isLive) return false;
	// A pipe that is fed faster than real time slows to it, or every answer would be late.
	if (isOutrunningStage) return false;
	if (!relay || relay.leg === 'none') return true;
	if (relay.leg !== 'active') {
		// The program that feeds a live pipe may be unable to wait out an outage.
		const takesAll = isHurried || (isLive && kind === 'pipe' && relay.leg === 'away');
		return relay.keptSeconds < (takesAll ? nearlyFullSeconds : isLive ? startUpSeconds : 0);
	}

	if (!relay.unread) return relay.unsentSeconds <= maxUnsentSeconds[isLive ? 'live' : 'unpaced'];
	if (isLive) return relay.unread.lagSeconds < maxLiveLagSeconds;
	// Smart mode judges each pause by the words so far, so even a file at full speed keeps in step with them. So do
	// the channels of one file, or their words would come out of order.
	const {readings, lagSeconds, readsAhead} = relay.unread;
	if (timing !== 'batch' || isSmart || isChannel) return readings === 0;
	return readings <= maxBatchReadings || (readsAhead === true && lagSeconds < maxReadAheadSeconds);
}

/**
 * Whether a full inbox gives up its oldest frame, which the relay then reports as a gap, rather than hold up the input.
 * Lane A's never does. On a recording only a failed lane's does, and on a pipe also one in or just after an outage.
 */
export function givesWay({kind}: Pace, {relay, inboxSeconds, isMain}: LaneLoad): boolean {
	if (isMain || inboxSeconds < maxInboxSeconds) return false;
	const isCatchingUp = relay?.leg !== 'active' || relay.unsentSeconds > maxUnsentSeconds.live + slackSeconds;
	return relay?.leg === 'failed' || (kind === 'pipe' && isCatchingUp);
}

/** Whether the next frame is read from a source. It goes at the pace of the quickest lane, until an inbox is full. */
export function readsFrame(
	{kind, timing}: Pace,
	{lanes, isPaused, unwrittenBytes}: {lanes: readonly LaneLoad[]; isPaused: boolean; unwrittenBytes: number},
): boolean {
	if (kind === 'device') return true;
	if (isPaused && kind === 'recording') return false;
	// Live, a blocked reader of stdout must not hold up the other outputs until a great deal is waiting for it.
	if (unwrittenBytes > maxUnwrittenBytes[timing === 'live' ? 'live' : 'unpaced']) return false;
	if (lanes.some(({inboxSeconds}) => inboxSeconds > maxInboxSeconds + slackSeconds)) return false;
	const working = lanes.filter(({hasFailed}) => !hasFailed);
	const pacers = working.length > 0 ? working : lanes;
	const isReady = ({inboxSeconds}: LaneLoad) => inboxSeconds === 0;
	// Local lanes share the processor, so one gains nothing by running ahead. In step, they share readings too.
	return pacers.every(({isLocal}) => isLocal) ? pacers.every(isReady) : pacers.some(isReady);
}

/** A source that never waits would keep this thread from passing a model its next reading, so it gives way now and then. */
export function yieldsToModel({kind}: Pace, frameCount: number, loadsOf: () => readonly LaneLoad[]): boolean {
	if (kind === 'device' || frameCount % framesPerYield !== 0) return false;
	return loadsOf().some(({relay}) => relay?.leg === 'active' && (relay.unread?.readings ?? 0) > 0);
}
