import {chainBytes, findMpegChain} from './mpeg-frames.js';
import {oggCodecOf} from './ogg-pieces.js';
import {isWav} from './wav.js';

/** `other` is a container that only ffmpeg reads. `unknown` may be one too, or raw samples. */
export type Format = 'wav' | 'flac' | 'ogg' | 'mp3' | 'other' | 'playlist' | 'unknown';

/** MP3 takes the most bytes to recognise. */
export const sniffBytes = chainBytes;

// Matroska and WebM, MP4, AIFF, AVI, W64, CAF, FLV, Ogg, WMA, AU, AMR, WavPack, APE, TTA, MPEG-PS, NUT, DTS and MXF.
const otherMagic =
	/^(1a45dfa3|.{8}(66747970|73747970|6d6f6f66|6d6f6f76)|464f524d|52494646|72696666|63616666|464c5601|4f676753|3026b275|2e736e64|2321414d52|7776706b|4d414320|54544131|000001ba|6e75742f|7ffe8001|060e2b34)/;
const transportPacketBytes = [188, 192];
const packetsInChain = 5;

/**
 * Detects an MPEG transport stream, whose packets each start with 0x47. The tests on the next three bytes keep raw
 * audio with a steady sample of that value from passing.
 */
function isTransportStream(head: Buffer): boolean {
	const isPacket = (at: number) =>
		head[at] === 0x47 && head[at + 2] !== 0x47 && (head[at + 1] ?? 255) < 128 && (head[at + 3] ?? 0) >= 16;
	return transportPacketBytes.some(size =>
		head
			.subarray(0, size)
			.some((_, from) => Array.from({length: packetsInChain}, (_none, index) => from + index * size).every(isPacket)),
	);
}

/** AC-3 and E-AC-3 repeat a sync word, and one stream keeps its kind in the sixth byte. */
function isAc3(head: Buffer): boolean {
	const sync = Buffer.from([0x0b, 0x77]);
	if (head.indexOf(sync) !== 0) return false;
	for (let at = head.indexOf(sync, 64); at !== -1; at = head.indexOf(sync, at + 1))
		if (head[at + 5] === head[5]) return true;
	return false;
}

/**
 * Whether an Ogg file has a single audio stream, which is all that our own decoders take. A second stream that begins
 * alongside the first is video or another track.
 */
function isPlainOgg(head: Buffer): boolean {
	const second = head.indexOf('OggS', 4);
	return oggCodecOf(head.subarray(28)) !== undefined && (second === -1 || !((head[second + 5] ?? 0) & 2));
}

export function sniff(head: Buffer): Format {
	const text = head.toString('latin1', 0, 16);
	if (isWav(head)) return 'wav';
	if (text.startsWith('fLaC')) return 'flac';
	if (text.startsWith('OggS') && isPlainOgg(head)) return 'ogg';
	if (/^(\u00EF\u00BB\u00BF)?#EXTM3U/.test(text)) return 'playlist';
	if (otherMagic.test(head.toString('hex', 0, 12)) || isTransportStream(head) || isAc3(head)) return 'other';
	const kind = findMpegChain(head)?.kind;
	return kind === undefined ? 'unknown' : kind.startsWith('mp3') ? 'mp3' : 'other';
}

/** An MP4 whose audio comes before its index can be read only by jumping to the end. */
export function hasIndexAtEnd(head: Buffer): boolean {
	if (head.toString('latin1', 4, 8) !== 'ftyp') return false;
	for (let at = 0; at + 8 <= head.length; at += Math.max(8, head.readUInt32BE(at))) {
		const type = head.toString('latin1', at + 4, at + 8);
		if (type === 'moov' || type === 'mdat') return type === 'mdat';
	}

	return false;
}
