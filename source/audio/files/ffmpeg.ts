import {LivecapError} from '../../common/errors.js';
import {secondsOf, sliceOf} from '../block.js';
import type {AudioBlock} from '../source.js';
import {canTry, OpenError} from './ffmpeg-causes.js';
import {FfmpegProcess, type FfmpegInput} from './ffmpeg-process.js';
import type {Timeline} from './timeline.js';
import {pickTrack, trackNotice, type TrackChoice} from './tracks.js';
import {decodeWav} from './wav.js';

export const ffmpegAdvice = 'Install ffmpeg (apt install ffmpeg, brew install ffmpeg or winget install ffmpeg)';

// ffmpeg logs a frame before it writes it, so this wait only covers the log line's delay in the pipe.
const logWaitMs = 500;
const logSlackSeconds = 0.01;
const segmentSlackSeconds = 0.2;

export class FfmpegMissingError extends LivecapError {}

/** ffmpeg with the right track open. Its log then says whether the input has a length. */
export type OpenedInput = {ffmpeg: FfmpegProcess; track: number};

/** Starts ffmpeg on the likeliest track, and restarts it only if its list of tracks shows that another is wanted. */
export async function openWithFfmpeg(
	given: FfmpegInput,
	choice: TrackChoice,
	signal: AbortSignal,
	track = (choice.track ?? 1) - 1,
): Promise<OpenedInput> {
	const input = {...given, remedies: given.remedies ?? new Set()};
	const ffmpeg = new FfmpegProcess(input, track);
	const {log, waiters} = ffmpeg;
	signal.addEventListener('abort', ffmpeg.stop);
	void waiters.until(() => ffmpeg.outcome !== undefined).then(() => signal.removeEventListener('abort', ffmpeg.stop));
	if (signal.aborted) ffmpeg.stop();
	// A failure that has a remedy can come after the tracks are listed, and before any audio.
	await waiters.until(() => (log.isInputListed && log.isOutputOpen) || ffmpeg.outcome !== undefined);
	try {
		const {remedy} = log;
		if (remedy && ffmpeg.outcome === 'failed' && !input.remedies.has(remedy) && canTry(remedy) && !signal.aborted) {
			ffmpeg.stop();
			input.remedies.add(remedy);
			return await openWithFfmpeg(input, choice, signal, track);
		}

		if (ffmpeg.outcome === 'not_installed')
			throw new FfmpegMissingError(
				`It is not WAV, FLAC, MP3, Ogg or Opus. ${ffmpegAdvice} to read other audio and video.`,
			);
		const wanted = log.tracks.length > 0 ? pickTrack(log.tracks, choice) : track;
		if (wanted !== track) {
			ffmpeg.stop();
			return await openWithFfmpeg(input, {track: wanted + 1}, signal);
		}

		if (log.isInputListed) return {ffmpeg, track};
		throw log.cause ? new OpenError(log.cause) : noAudio();
	} catch (error) {
		ffmpeg.stop();
		throw error;
	}
}

const noAudio = () =>
	new LivecapError('It holds no audio that livecap or ffmpeg can read. Give a sound or video recording.');

/** The audio on its container's clock: a late start and any dropout are filled with silence. */
export async function* decodeOpened(
	{ffmpeg, track}: OpenedInput,
	timeline: Timeline,
): AsyncGenerator<AudioBlock, void> {
	const {log, waiters} = ffmpeg;
	let decodedSeconds = 0;
	try {
		if ((await ffmpeg.output.peek(1)).length === 0) throw noAudio();
		if (log.tracks.length > 1) timeline.notify(trackNotice(log.tracks, track));
		for await (let block of decodeWav(ffmpeg.output)) {
			const endSeconds = decodedSeconds + secondsOf(block);
			const isLogged = () => log.decodedSeconds >= endSeconds - logSlackSeconds || ffmpeg.outcome !== undefined;
			if (!isLogged()) await waiters.until(isLogged, logWaitMs);
			for (let [flaw] = log.flaws; flaw && flaw.decodedSeconds < endSeconds; [flaw] = log.flaws) {
				log.flaws.shift();
				const count = Math.max(0, Math.round((flaw.decodedSeconds - decodedSeconds) * block.sampleRate));
				yield* timeline.pass([sliceOf(block, 0, count)]);
				[block, decodedSeconds] = [sliceOf(block, count), decodedSeconds + count / block.sampleRate];
				if ('missingSeconds' in flaw) yield* timeline.fill(flaw.missingSeconds, block, flaw.decodedSeconds > 0);
				// Damage that leaves a gap is reported as that gap.
				else if (!log.flaws.some(next => 'missingSeconds' in next && next.decodedSeconds < flaw.decodedSeconds + 1))
					timeline.damaged();
			}

			yield* timeline.pass([block]);
			decodedSeconds = endSeconds;
		}

		await waiters.until(() => ffmpeg.outcome !== undefined);
		// A segment that is lost in the middle leaves a gap, which has been reported. One at either end does not.
		const lacksEnd = log.hasLostSegment && timeline.seconds < (log.totalSeconds ?? 0) - segmentSlackSeconds;
		if (ffmpeg.outcome !== 'done' || log.flaws.length > 0 || lacksEnd) timeline.cutShort();
		else if (log.hasSkippedPart) timeline.leftUnread();
	} finally {
		ffmpeg.stop();
		await waiters.until(() => ffmpeg.outcome !== undefined);
	}
}
