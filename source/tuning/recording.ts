import {createHash} from 'node:crypto';
import {detectorOnsetLagSeconds, peakOf, sampleRateHz, type MarkedFrame} from '../audio/frame.js';
import {Framer} from '../audio/framer.js';
import {encodeS16le} from '../audio/pcm.js';
import type {AudioSource, SourceReport} from '../audio/source.js';
import {SpeechMarker} from '../audio/speech-marker.js';
import {round} from '../common/numbers.js';
import type {Speech} from '../turns/found-turns.js';
import type {Turn} from '../turns/outcomes.js';
import {minPauseSeconds} from '../turns/turn-judge.js';
import type {Spool, Spooled} from './spool.js';

export type Recording = {
	name: string;
	seconds: number;
	/** A hash of the decoded audio, so that a file's name and format do not affect it. */
	hash: string;
	/** Where livecap's own detector heard speech. */
	speech: Speech[];
	/** The peak level of each frame, from 0 to 255, for the report's waveform. */
	peaks: number[];
	read(fromSeconds: number, toSeconds: number): Float32Array;
	/** The true turns, where they are known. */
	turns?: Turn[];
	/** The turns came from a file, which may not go with the audio. */
	hasLabels?: boolean;
	/** What was really said, where that is known. */
	reference?: string;
};

export type Listening = {signal: AbortSignal; report: (report: SourceReport) => void};

/** Finds the stretches of speech in a source. `onChunk` and `onFrame` see the audio go by. */
export async function findSpeech(
	source: AudioSource,
	{signal, report}: Listening,
	{onChunk, onFrame}: {onChunk?: (samples: Float32Array) => void; onFrame?: (frame: MarkedFrame) => void} = {},
): Promise<Speech[]> {
	const [framer, marker] = [new Framer(), new SpeechMarker()];
	const speech: Speech[] = [];
	let isOpen = false;
	for await (const chunk of source.read(signal, report)) {
		onChunk?.(chunk);
		for (const sound of framer.push(chunk)) {
			const frame = marker.mark(sound);
			onFrame?.(frame);
			isOpen &&= frame.silenceSeconds < minPauseSeconds;
			if (!frame.isSpeech) continue;
			const start = round(Math.max(speech.at(-1)?.end ?? 0, frame.startSeconds - detectorOnsetLagSeconds));
			const open = isOpen ? speech.pop() : undefined;
			const peakDb = Math.max(frame.levelDb, open?.peakDb ?? -Infinity);
			speech.push({start: open?.start ?? start, end: round(frame.speechEndSeconds), peakDb});
			isOpen = true;
		}
	}

	return speech;
}

/** Decodes a source once, into the spool. */
export async function loadRecording(source: AudioSource, spool: Spool, listening: Listening): Promise<Recording> {
	const firstSample = spool.sampleCount;
	const hash = createHash('sha256');
	const peaks: number[] = [];
	const speech = await findSpeech(source, listening, {
		onChunk(samples) {
			const bytes = encodeS16le(samples);
			hash.update(bytes);
			spool.append(bytes);
		},
		onFrame: ({samples}) => void peaks.push(Math.round(255 * Math.min(1, peakOf(samples)))),
	});
	const spooled: Spooled = {firstSample, sampleCount: spool.sampleCount - firstSample};
	return {
		name: source.name,
		seconds: round(spooled.sampleCount / sampleRateHz),
		hash: hash.digest('hex'),
		speech,
		peaks,
		read: (fromSeconds, toSeconds) => spool.read(spooled, fromSeconds, toSeconds),
	};
}
