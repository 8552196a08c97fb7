// Picks the decoder for a file or a pipe from its first bytes, and turns the result into a source's audio.
import {LivecapError, messageOf, unreadable, UsageError} from '../../common/errors.js';
import {toMono16k, type ChannelChoice} from '../convert.js';
import type {AudioBlock, SourceReport} from '../source.js';
import type {ByteReader} from './byte-reader.js';
import {decodeCompressed} from './compressed.js';
import {evenBlocks} from './even-blocks.js';
import {flacPieces} from './flac-pieces.js';
import {mp3Pieces} from './mp3-pieces.js';
import {oggPieces} from './ogg-pieces.js';
import type {Format} from './sniff.js';
import {Timeline} from './timeline.js';
import {pickTrack, type TrackChoice} from './tracks.js';
import {decodeWav, isPlainWav} from './wav.js';

export type InputChoice = TrackChoice & {channel?: ChannelChoice};

/**
 * Decodes with livecap's own decoders. For a format that only ffmpeg reads, it returns undefined and takes nothing from
 * the reader.
 */
export async function decodeOurselves(
	reader: ByteReader,
	format: Format,
	choice: TrackChoice,
	timeline: Timeline,
): Promise<AsyncGenerator<AudioBlock, void> | undefined> {
	const pieces = {flac: flacPieces, ogg: oggPieces, mp3: mp3Pieces}[format as string];
	if (!pieces && !(format === 'wav' && (await isPlainWav(reader)))) return undefined;
	pickTrack([{isDefault: true, isAside: false}], choice);
	return pieces ? decodeCompressed(pieces(reader), timeline) : decodeWav(reader, timeline);
}

/** Decodes an input to 16 kHz mono. Any failure but a usage error is reworded to name the input. */
export async function* readInput(
	name: string,
	decode: (timeline: Timeline) => AsyncIterable<AudioBlock>,
	{channel, signal, report}: {channel?: ChannelChoice; signal: AbortSignal; report: (report: SourceReport) => void},
): AsyncGenerator<Float32Array> {
	const timeline = new Timeline(name, notice => signal.aborted || report({type: 'notice', notice}));
	try {
		for await (const samples of toMono16k(evenBlocks(decode(timeline)), channel)) {
			if (signal.aborted) return;
			yield samples;
		}
	} catch (error) {
		if (signal.aborted) return;
		if (error instanceof UsageError) throw error;
		throw error instanceof LivecapError ? new LivecapError(`${name}: ${messageOf(error)}`) : unreadable(name, error);
	}

	if (!timeline.hasAudio && !signal.aborted)
		throw new LivecapError(`${name} has no audio after its header. Export the recording again.`);
}
