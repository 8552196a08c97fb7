import {withDeadline} from '../../common/deadline.js';
import {LivecapError, messageOf, UsageError} from '../../common/errors.js';
import {formatDuration} from '../../common/numbers.js';
import {toMono16k} from '../convert.js';
import {readInput, type InputChoice} from '../files/decode.js';
import {decodeOpened, ffmpegAdvice, FfmpegMissingError, openWithFfmpeg, type OpenedInput} from '../files/ffmpeg.js';
import {OpenError} from '../files/ffmpeg-causes.js';
import type {FfmpegLog} from '../files/ffmpeg-log.js';
import {Timeline} from '../files/timeline.js';
import type {AudioSource, SourceReport} from '../source.js';
import {inputsFor, parseAddress, type Address} from './address.js';
import {CutOffError, followFeed, type Connection} from './feed.js';

const openMs = 20_000;
const stallMs = 3000;
// HLS comes a segment at a time.
const segmentStallMs = 30_000;
const recordingSpeed = 3;
// The longest wait between two tries to resume a recording. They double from one second.
const resumeWithinSeconds = 8;
const lengthSlackSeconds = 1;

/** `isAwaited` is for a run that nobody attends, in which a feed that is not there yet is waited for. */
type FeedChoice = InputChoice & {isAwaited?: boolean};

function explained(error: unknown, {name}: Address): Error {
	if (error instanceof FfmpegMissingError) return new UsageError(`${ffmpegAdvice} to read ${name}.`);
	if (error instanceof UsageError) return error;
	if (error instanceof CutOffError) return new LivecapError(`${name}: ${error.message}`);
	const why = messageOf(error)
		.replace(/^It cannot be opened: /, '')
		.replace(/ Give a sound.*/, '');
	const cure = (error instanceof OpenError && error.reason.cure) || 'Check the address.';
	return new LivecapError(`Cannot read ${name}: ${why.replace(/^It/, 'it').replace(/\.?$/, '.')} ${cure}`);
}

function liveSource(
	address: Address,
	inputWith: ReturnType<typeof inputsFor>,
	choice: FeedChoice,
	first?: OpenedInput,
): AudioSource {
	let isHls = first?.ffmpeg.log.format === 'hls';
	let ready = first;
	let track = first?.track;
	let last = first;
	async function connect(signal: AbortSignal, report: (report: SourceReport) => void): Promise<Connection | undefined> {
		const isFirst = ready !== undefined || track === undefined;
		// On reconnecting to an HLS feed, only its newest segment is sure not to have been heard. If the playlist has
		// restarted its numbering, all of it is new.
		const input = inputWith(isHls ? ['-live_start_index', last?.ffmpeg.log.hasRestarted ? '0' : '-1'] : []);
		const opened = ready ?? (await openWithFfmpeg(input, track === undefined ? choice : {track: track + 1}, signal));
		const {ffmpeg} = opened;
		[ready, last, track] = [undefined, opened, opened.track];
		isHls = ffmpeg.log.format === 'hls';
		signal.addEventListener('abort', ffmpeg.stop);
		// A playlist gains a length when its event is over.
		if (!isFirst && isHls && ffmpeg.log.totalSeconds !== undefined) return undefined;
		// `followFeed` reports a dropped feed itself, so notices after ffmpeg has exited are left out. Timeline's times
		// count from this connection's start, not the session's, so after a reconnect the message gives none.
		const timeline = new Timeline(address.name, ({start, ...notice}) => {
			if (isFirst && (start === undefined || ffmpeg.outcome === undefined)) report({type: 'notice', notice});
			else if (start !== undefined && ffmpeg.outcome === undefined)
				report({
					type: 'notice',
					notice: {...notice, end: undefined, message: `${address.name} lost some audio just now.`},
				});
		});
		return {
			audio: toMono16k(decodeOpened(opened, timeline), choice.channel),
			stallMs: isHls ? segmentStallMs : stallMs,
			// Some recordings do not state their length. One that came far faster than it plays is not fetched again.
			isRecording(seconds, wallSeconds) {
				const {log, outcome} = ffmpeg;
				if (log.hasStatedSize && !isHls) checkWhole(log, seconds);
				const cameFast = address.isHttp && !isHls && !log.hasLostLink && seconds > recordingSpeed * wallSeconds;
				return outcome === 'done' && (Boolean(log.totalSeconds) || cameFast);
			},
		};
	}

	return {
		name: address.name,
		kind: 'pipe',
		isLiveFeed: true,
		async *read(signal, report) {
			const connectOrExplain = async (own: AbortSignal) =>
				connect(own, report).catch((error: unknown) => {
					throw error instanceof FfmpegMissingError ? explained(error, address) : error;
				});
			try {
				yield* followFeed(
					{name: address.name, isAwaited: address.isListening || Boolean(choice.isAwaited), connect: connectOrExplain},
					signal,
					report,
				);
			} catch (error) {
				throw explained(error, address);
			}
		},
	};
}

/** Throws if less of a recording came than its server or its header said there was. */
function checkWhole(log: FfmpegLog, heardSeconds: number): void {
	const {totalSeconds = 0, hasLostLink, hasLostSegment, isLengthGuessed, streamCount} = log;
	if (hasLostSegment)
		throw new CutOffError('the server did not give one of its segments, so that part is not transcribed. Try again.');
	// With no sign of a drop, a picture may only be longer than its sound, and a guess may only be wrong.
	const isShort = !isLengthGuessed && streamCount === 1 && heardSeconds < totalSeconds - lengthSlackSeconds;
	if (!hasLostLink && !isShort) return;
	const part = `${formatDuration(heardSeconds)} of ${totalSeconds ? `its ${formatDuration(totalSeconds)}` : 'it'}`;
	throw new CutOffError(`only ${part} came, so the transcript is not whole. Try again, or download it first.`);
}

/**
 * Opens a network input. An HTTP address is connected to at once, since only the server knows whether it is a recording
 * or a live feed.
 */
export async function openAddress(typed: string, choice: FeedChoice): Promise<AudioSource> {
	const address = parseAddress(typed);
	const inputWith = inputsFor(address);
	if (!address.isHttp) return liveSource(address, inputWith, choice);
	const resuming = ['-reconnect', '1', '-reconnect_delay_max', String(resumeWithinSeconds)];
	const input = inputWith(['-rw_timeout', String(1000 * segmentStallMs), ...resuming]);
	const opened = await withDeadline(new AbortController().signal, openMs, async signal =>
		openWithFfmpeg(input, choice, signal).catch((error: unknown) => {
			if (choice.isAwaited && !(error instanceof UsageError || error instanceof FfmpegMissingError)) return undefined;
			throw explained(signal.aborted ? new Error('it does not answer') : error, address);
		}),
	);
	if (!opened) return liveSource(address, inputWith, choice);
	// The run may yet be refused for another reason, and ffmpeg must not outlive it.
	process.once('exit', opened.ffmpeg.stop);
	if (!opened.ffmpeg.log.totalSeconds) return liveSource(address, inputWith, {...choice, isAwaited: false}, opened);
	return {
		name: address.name,
		kind: 'recording',
		read(signal, report) {
			signal.addEventListener('abort', opened.ffmpeg.stop);
			async function* decode(timeline: Timeline) {
				const whole = opened as OpenedInput;
				yield* decodeOpened(whole, timeline);
				checkWhole(whole.ffmpeg.log, timeline.seconds);
			}

			return readInput(address.name, decode, {...choice, signal, report});
		},
	};
}
