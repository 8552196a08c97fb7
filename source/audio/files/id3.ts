import type {ByteReader} from './byte-reader.js';

/** Tags, often with a cover picture, can stand before an MP3 or a FLAC. Returns whether there was one. */
export async function skipId3(reader: ByteReader): Promise<boolean> {
	for (let hadTag = false; ; hadTag = true) {
		const head = await reader.peek(10);
		// "ID3" and a version.
		if (head.length < 10 || !/^4944330[2-4]00/.test(head.toString('hex'))) return hadTag;
		const size = head.subarray(6).reduce((total, byte) => total * 128 + (byte & 0x7f), 0);
		await reader.skip(size + (head.readUInt8(5) & 0x10 ? 20 : 10));
	}
}
