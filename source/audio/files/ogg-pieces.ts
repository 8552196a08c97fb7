import type {ByteReader} from './byte-reader.js';
import {crcOf, type Codec, type Piece} from './pieces.js';

type Page = {bytes: Buffer; body: Buffer; flags: number; granule: number; serial: number; number: number};

const pageFlags = {continued: 1, first: 2, last: 4};
const fixedBytes = 27;
const searchBytes = 4096;
const maxTrailingTagBytes = 4096;
const maxLostFirstPages = 5;
const maxHeaderBytes = 32 * 1024 * 1024;
const crc = crcOf(32, 0x04_c1_1d_b7);

/** The codec that a stream's first packet names, and the rate that its granule positions count at. */
export function oggCodecOf(body: Buffer): {codec: Codec; granuleRate: number} | undefined {
	const text = body.toString('latin1', 0, 8);
	if (text === 'OpusHead') return {codec: 'opus', granuleRate: 48_000};
	if (text.startsWith('\u0001vorbis') && body.length >= 16)
		return {codec: 'vorbis', granuleRate: body.readUInt32LE(12)};
	if (text.startsWith('\u007FFLAC') && body.length >= 30)
		return {codec: 'flac', granuleRate: body.readUIntBE(27, 3) >> 4};
	return undefined;
}

/** A copy of a page, with the checksum that it should have. */
function sealed(...parts: Buffer[]): Buffer {
	const bytes = Buffer.concat(parts).fill(0, 22, 26);
	bytes.writeUInt32LE(crc(bytes), 22);
	return bytes;
}

/** The next page whose checksum holds. */
async function readPage(reader: ByteReader): Promise<Page | undefined> {
	for (let head = await reader.peek(fixedBytes); head.length === fixedBytes; head = await reader.peek(fixedBytes)) {
		if (head.indexOf('OggS') === 0) {
			const lengths = (await reader.peek(fixedBytes + head.readUInt8(26))).subarray(fixedBytes);
			const bytes = await reader.peek(lengths.reduce((total, length) => total + length, fixedBytes + lengths.length));
			if (sealed(bytes).equals(bytes)) {
				await reader.skip(bytes.length);
				const [granule, serial, number] = [
					Number(bytes.readBigInt64LE(6)),
					bytes.readUInt32LE(14),
					bytes.readUInt32LE(18),
				];
				return {
					bytes,
					body: bytes.subarray(fixedBytes + lengths.length),
					flags: bytes.readUInt8(5),
					granule,
					serial,
					number,
				};
			}
		}

		const ahead = await reader.peek(searchBytes);
		const next = ahead.indexOf('OggS', 1);
		await reader.skip(next === -1 ? ahead.length - 3 : next);
	}

	return undefined;
}

/** After a hole, a page may open with the end of a packet whose start is gone. */
function withoutOrphan({bytes, body, flags}: Page): Buffer {
	if (!(flags & pageFlags.continued)) return bytes;
	const lengths = bytes.subarray(fixedBytes, bytes.length - body.length);
	const count = lengths.findIndex(length => length < 255) + 1 || lengths.length;
	const head = Buffer.from(bytes.subarray(0, fixedBytes));
	head.writeUInt8(flags & ~pageFlags.continued, 5);
	head.writeUInt8(lengths.length - count, 26);
	const orphanBytes = lengths.subarray(0, count).reduce((total, length) => total + length, 0);
	return sealed(head, lengths.subarray(count), body.subarray(orphanBytes));
}

/** One link of a chain, which starts with `first`. Returns the first page of the next link. */
async function* linkPieces(reader: ByteReader, first: Page): AsyncGenerator<Piece, Page | undefined> {
	const kind = oggCodecOf(first.body);
	let headers: Buffer[] | undefined = [first.bytes];
	let headerBytes = 0;
	let last = first;
	let granule = 0;
	let pagesEnd = reader.position;
	let page = await readPage(reader);
	for (; page && !(page.flags & pageFlags.first); page = await readPage(reader)) {
		pagesEnd = reader.position;
		if (!kind || page.serial !== first.serial) continue;
		if (headers && page.granule <= 0 && (headerBytes += page.bytes.length) < maxHeaderBytes) {
			headers.push(page.bytes);
			last = page;
			continue;
		}

		// A listener joins a radio stream long after its header, so a big jump in page numbers there is not lost audio.
		const isJoined = headers !== undefined && page.number > last.number + maxLostFirstPages;
		if (headers) yield {type: 'start', codec: kind.codec, header: Buffer.concat(headers)};
		headers = undefined;
		const endSeconds = page.granule > 0 ? page.granule / kind.granuleRate : undefined;
		if (page.number === last.number + 1 || isJoined)
			yield {type: 'data', bytes: isJoined ? withoutOrphan(page) : page.bytes, endSeconds};
		else yield {type: 'hole', seconds: (page.granule - granule) / kind.granuleRate, including: withoutOrphan(page)};
		last = page;
		granule = Math.max(granule, page.granule);
	}

	// A chained stream from a radio need not close each link.
	if (!kind || (!page && !(last.flags & pageFlags.last))) yield {type: 'cut_short'};
	else if (!page && reader.position - pagesEnd > maxTrailingTagBytes) yield {type: 'unread'};
	return page;
}

export async function* oggPieces(reader: ByteReader): AsyncGenerator<Piece> {
	let page = await readPage(reader);
	if (!page) yield {type: 'cut_short'};
	while (page) page = yield* linkPieces(reader, page);
}
