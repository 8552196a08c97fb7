import type {ByteReader} from './byte-reader.js';
import {findMpegChain, mpegFrameAt, type MpegFrame} from './mpeg-frames.js';
import type {Piece} from './pieces.js';
import {skipId3} from './id3.js';
import {sniffBytes} from './sniff.js';

const headerBytes = 6;

/** An MP3 states its size only in the optional Xing frame. */
function statedBytes(frame: Buffer): number {
	const xing = frame.toString('latin1', 0, 48).search(/Xing|Info/);
	return xing >= 0 && frame.length >= xing + 16 && (frame.readUInt32BE(xing + 4) & 3) === 3
		? frame.readUInt32BE(xing + 12)
		: 0;
}

/** Skips to the next run of frames, or to the end. Returns how many bytes that was. */
async function skipJunk(reader: ByteReader): Promise<number> {
	for (let skipped = 0; ;) {
		const ahead = await reader.peek(2 * sniffBytes);
		const chain = findMpegChain(ahead, skipped === 0 ? 1 : 0);
		const count = chain?.offset ?? (ahead.length < 2 * sniffBytes ? ahead.length : sniffBytes);
		await reader.skip(count);
		skipped += count;
		if (chain ?? count === ahead.length) return skipped;
	}
}

/**
 * Splits an MP3 into frames. They carry no numbers, so a hole's length is estimated from the bytes that were skipped.
 */
export async function* mp3Pieces(reader: ByteReader): AsyncGenerator<Piece, void, void> {
	let previous: MpegFrame | undefined;
	let [owedBytes, junkBytes, totalBytes, totalSeconds] = [0, 0, 0, 0];
	for (let head = await reader.peek(headerBytes); head.length > 0; head = await reader.peek(headerBytes)) {
		const frame = mpegFrameAt(head, 0);
		if (!frame?.seconds) {
			const isTag = /^(ID3|TAG|APETAG|LYRICS)/.test(head.toString('latin1'));
			const skipped = (await skipId3(reader)) ? 0 : await skipJunk(reader);
			junkBytes += isTag ? 0 : skipped;
			continue;
		}

		const bytes = await reader.read(frame.bytes);
		if (bytes.length < frame.bytes) return yield {type: 'cut_short'};
		if (previous && junkBytes > 0) yield {type: 'hole', seconds: (junkBytes * totalSeconds) / totalBytes};
		// A second Xing frame starts another file, joined on.
		if (frame.kind !== previous?.kind || statedBytes(bytes) > 0) {
			yield {type: 'start', codec: 'mp3', header: Buffer.alloc(0)};
			owedBytes = statedBytes(bytes);
		}

		yield {type: 'data', bytes};
		owedBytes -= bytes.length + junkBytes;
		[previous, junkBytes, totalBytes, totalSeconds] = [
			frame,
			0,
			totalBytes + bytes.length,
			totalSeconds + frame.seconds,
		];
	}

	if (owedBytes > (previous?.bytes ?? 0)) yield {type: 'cut_short'};
	else if (junkBytes > sniffBytes) yield {type: 'unread'};
}
