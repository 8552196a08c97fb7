import type {ByteReader} from './byte-reader.js';
import {crcOf, type Piece} from './pieces.js';

/** `offset` is in the bytes that have been read but not yet passed on. */
type FrameStart = {offset: number; firstSample: number; samples: number};

const streamInfoEnd = 42;
const markerBytes = 8;
const searchBytes = 4096;
const maxFrameHeaderBytes = 16;
const maxFrameBytes = 4 * 1024 * 1024;
// Bytes inside a frame can look like the start of one, so a few candidates are kept until a checksum decides.
const maxCandidates = 6;
const crc8 = crcOf(8, 0x07);
const crc16 = crcOf(16, 0x80_05);

function frameStartAt(bytes: Buffer, offset: number, usualSamples: number): FrameStart | undefined {
	const head = bytes.subarray(offset, offset + maxFrameHeaderBytes);
	const [, sync = 0, codes = 0, , lead = 0] = head;
	if ((sync & 0xfe) !== 0xf8) return undefined;
	// The frame's number is coded like UTF-8.
	const more = Math.max(0, Math.clz32(~(lead << 24)) - 1);
	const number = head
		.subarray(5, 5 + more)
		.reduce((total, byte) => 64 * total + (byte & 0x3f), lead & (more ? 0x3f >> more : 0x7f));
	const [sizeCode, rateCode] = [codes >> 4, codes & 15];
	const sizeBytes = {6: 1, 7: 2}[sizeCode] ?? 0;
	const length = 6 + more + sizeBytes + ({12: 1, 13: 2, 14: 2}[rateCode] ?? 0);
	if (sizeCode === 0 || head.length < length || crc8(head.subarray(0, length)) !== 0) return undefined;
	const coded = sizeCode === 1 ? 192 : sizeCode <= 5 ? 144 << sizeCode : 1 << sizeCode;
	const samples = sizeBytes ? head.readUIntBE(5 + more, sizeBytes) + 1 : coded;
	return {offset, firstSample: sync & 1 ? number : number * usualSamples, samples};
}

/** The stream's own description, marked as the last of the metadata. Pictures and tags are skipped. */
async function readHeader(reader: ByteReader): Promise<Buffer> {
	const header = Buffer.from(await reader.read(streamInfoEnd));
	for (let isLast = Boolean((header[4] ?? 0x80) & 0x80); !isLast;) {
		const block = await reader.read(4);
		isLast = block.length < 4 || Boolean(block.readUInt8(0) & 0x80);
		if (block.length === 4) await reader.skip(block.readUIntBE(1, 3));
	}

	if (header.length === streamInfoEnd) header.writeUInt8(0x80, 4);
	return header;
}

/** Yields bytes up to the next FLAC file joined on, which begins with the "fLaC" marker and a 34-byte description. */
async function* untilNextStream(reader: ByteReader): AsyncGenerator<Buffer> {
	for (let ahead = await reader.peek(searchBytes); ahead.length > 0; ahead = await reader.peek(searchBytes)) {
		const at = ahead.indexOf('fLaC');
		const isMarker = at >= 0 && /^.{8}[08]0000022$/.test(ahead.toString('hex', at, at + markerBytes));
		yield await reader.read(isMarker ? at : ahead.length - (ahead.length === searchBytes ? markerBytes : 0));
		if (isMarker) return;
	}
}

/** Passes on the frames whose checksums hold. Their numbers tell how much lies between them. */
async function* streamPieces(reader: ByteReader): AsyncGenerator<Piece, void, void> {
	const header = await readHeader(reader);
	if (header.length < streamInfoEnd) return yield {type: 'cut_short'};
	const [usualSamples, rate, totalSamples] = [
		header.readUInt16BE(10),
		header.readUIntBE(18, 3) >> 4,
		header.readUIntBE(21, 5) % 2 ** 36,
	];
	yield {type: 'start', codec: 'flac', header};

	let bytes: Buffer = Buffer.alloc(0);
	let candidates: FrameStart[] = [];
	let scanned = 0;
	let nextSample = 0;
	function* pass(frame: FrameStart, end: number): Generator<Piece> {
		if (frame.firstSample !== nextSample) yield {type: 'hole', seconds: (frame.firstSample - nextSample) / rate};
		yield {type: 'data', bytes: bytes.subarray(frame.offset, end)};
		nextSample = frame.firstSample + frame.samples;
		candidates = [];
	}

	const wholeUpTo = (end: number) => candidates.find(({offset}) => crc16(bytes.subarray(offset, end)) === 0);
	function* scan(until: number): Generator<Piece> {
		for (let at = bytes.indexOf(0xff, scanned); at !== -1 && at < until; at = bytes.indexOf(0xff, at + 1)) {
			const start = frameStartAt(bytes, at, usualSamples);
			const whole = start && wholeUpTo(at);
			if (whole) yield* pass(whole, at);
			if (start) candidates = [...candidates, start].slice(-maxCandidates);
		}

		candidates = candidates.filter(({offset}) => until - offset < maxFrameBytes);
		const keptFrom = Math.max(0, Math.min(until, candidates[0]?.offset ?? until));
		scanned = Math.max(scanned, until) - keptFrom;
		bytes = bytes.subarray(keptFrom);
		for (const candidate of candidates) candidate.offset -= keptFrom;
	}

	for await (const chunk of untilNextStream(reader)) {
		bytes = Buffer.concat([bytes, chunk]);
		yield* scan(bytes.length - maxFrameHeaderBytes);
	}

	yield* scan(bytes.length);
	// A tag can follow the last frame.
	for (const end of [bytes.length, bytes.lastIndexOf('TAG'), bytes.indexOf('APETAGEX')]) {
		const whole = end > 0 ? wholeUpTo(end) : undefined;
		if (whole) yield* pass(whole, end);
	}

	if (nextSample < totalSamples || candidates.length > 0) yield {type: 'cut_short'};
}

export async function* flacPieces(reader: ByteReader): AsyncGenerator<Piece> {
	while ((await reader.peek(1)).length > 0) yield* streamPieces(reader);
}
