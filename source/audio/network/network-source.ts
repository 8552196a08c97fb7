import {withDeadline} from '../../common/deadline.js';
import {LivecapError, messageOf, UsageError} from '../../common/errors.js';
import {toMono16k} from '../convert.js';
import {readInput, type InputChoice} from '../files/decode.js';
import {decodeOpened, ffmpegAdvice, FfmpegMissingError, openWithFfmpeg, type OpenedInput} from '../files/ffmpeg.js';
import {Timeline} from '../files/timeline.js';
import type {AudioSource, SourceReport} from '../source.js';
import {inputFor, parseAddress, type Address} from './address.js';
import {followFeed, type Connection} from './feed.js';

const openMs = 20_000;
const stallMs = 3000;
// HLS comes a segment at a time.
const segmentStallMs = 30_000;
const recordingSpeed = 3;

function explained(error: unknown, {name}: Address): Error {
	if (error instanceof FfmpegMissingError) return new UsageError(`${ffmpegAdvice} to read ${name}.`);
	if (error instanceof UsageError) return error;
	const why = messageOf(error)
		.replace(/^It cannot be opened: /, '')
		.replace(/ Give a sound.*/, '');
	return new LivecapError(`Cannot read ${name}: ${why.replace(/^It/, 'it').replace(/\.?$/, '.')} Check the address.`);
}

function liveSource(address: Address, choice: InputChoice, first: OpenedInput | undefined): AudioSource {
	const isHls = first?.ffmpeg.log.format === 'hls';
	let ready = first;
	let track = first?.track;
	let last = first;
	async function connect(signal: AbortSignal, report: (report: SourceReport) => void): Promise<Connection | undefined> {
		const isFirst = ready !== undefined || track === undefined;
		// On reconnecting to an HLS feed, only its newest segment is sure not to have been heard. If the playlist has
		// restarted its numbering, all of it is new.
		const input = inputFor(address, isHls ? ['-live_start_index', last?.ffmpeg.log.hasRestarted ? '0' : '-1'] : []);
		const opened = ready ?? (await openWithFfmpeg(input, track === undefined ? choice : {track: track + 1}, signal));
		const {ffmpeg} = opened;
		[ready, last, track] = [undefined, opened, opened.track];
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
			isRecording: (seconds, wallSeconds) =>
				ffmpeg.outcome === 'done' &&
				(Boolean(ffmpeg.log.totalSeconds) || (address.isHttp && !isHls && seconds > recordingSpeed * wallSeconds)),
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
					{name: address.name, isAwaited: address.isListening, connect: connectOrExplain},
					signal,
					report,
				);
			} catch (error) {
				throw explained(error, address);
			}
		},
	};
}

/**
 * Opens a network input. An HTTP address is connected to at once, since only the server knows whether it is a recording
 * or a live feed.
 */
export async function openAddress(typed: string, choice: InputChoice): Promise<AudioSource> {
	const address = parseAddress(typed);
	if (!address.isHttp) return liveSource(address, choice, undefined);
	const input = inputFor(address, ['-rw_timeout', String(1000 * segmentStallMs)]);
	const opened = await withDeadline(new AbortController().signal, openMs, async signal =>
		openWithFfmpeg(input, choice, signal).catch((error: unknown) => {
			throw explained(signal.aborted ? new Error('it does not answer') : error, address);
		}),
	);
	// The run may yet be refused for another reason, and ffmpeg must not outlive it.
	process.once('exit', opened.ffmpeg.stop);
	if (!opened.ffmpeg.log.totalSeconds) return liveSource(address, choice, opened);
	return {
		name: address.name,
		kind: 'recording',
		read(signal, report) {
			signal.addEventListener('abort', opened.ffmpeg.stop);
			return readInput(address.name, timeline => decodeOpened(opened, timeline), {...choice, signal, report});
		},
	};
}
