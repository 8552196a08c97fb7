export type Codec = 'flac' | 'mp3' | 'opus' | 'vorbis';

/** A compressed stream, checked and split so that its decoder sees only whole, sound parts. */
export type Piece =
	/** A stream begins. A chained file has several, each with its own rate and channels. */
	| {type: 'start'; codec: Codec; header: Buffer}
	/** `endSeconds` is where these bytes end on the stream's own clock, if it has one. */
	| {type: 'data'; bytes: Buffer; endSeconds?: number}
	/** `seconds` of audio are missing. With `including`, that time also covers those bytes, which come next. */
	| {type: 'hole'; seconds: number; including?: Buffer}
	| {type: 'cut_short'}
	/** The rest of the file is not audio of this stream, and was not read. */
	| {type: 'unread'};

/** A checksum that is computed from the top bit down, as FLAC's and Ogg's are. */
export function crcOf(bits: 8 | 16 | 32, polynomial: number): (bytes: Uint8Array) => number {
	const table = Int32Array.from({length: 256}, (_, byte) => {
		let value = byte << 24;
		for (let bit = 0; bit < 8; bit++) value = (value << 1) ^ (value < 0 ? polynomial << (32 - bits) : 0);
		return value;
	});
	return bytes => {
		let value = 0;
		for (let index = 0; index < bytes.length; index++)
			value = (value << 8) ^ (table[(value >>> 24) ^ (bytes[index] as number)] as number);
		return value >>> (32 - bits);
	};
}
