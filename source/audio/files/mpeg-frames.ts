/** `kind` is the same for all frames of one stream. */
export type MpegFrame = {bytes: number; seconds: number; kind: string};

/** Enough for a chain of the largest MP3 frames. */
export const chainBytes = 8192;

const mpeg1Kbps = {
	2: [32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384],
	3: [32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320],
};
const mpeg2Kbps = [8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160];
const mpeg1Rates = [44_100, 48_000, 32_000];
const framesInChain = 4;

/** The MP3, MP2 or AAC frame whose header is at this offset. An AAC frame's `seconds` is not worked out. */
export function mpegFrameAt(bytes: Buffer, offset: number): MpegFrame | undefined {
	if (bytes[offset] !== 0xff || offset + 6 > bytes.length) return undefined;
	const head = bytes.readUInt32BE(offset);
	const [version, layer] = [(head >> 19) & 3, 4 - ((head >> 17) & 3)];
	if (head >>> 20 === 0xf_ff && layer === 4) {
		const length = (bytes.readUIntBE(offset + 3, 3) >> 5) & 0x1f_ff;
		return length > 7 && ((head >> 10) & 15) < 13 ? {bytes: length, seconds: 0, kind: `aac ${head >>> 6}`} : undefined;
	}

	if (head >>> 21 !== 0x7_ff || version === 1 || (layer !== 2 && layer !== 3)) return undefined;
	const kbps = (version === 3 ? mpeg1Kbps[layer] : mpeg2Kbps)[((head >> 12) & 15) - 1];
	const rate = (mpeg1Rates[(head >> 10) & 3] ?? 0) / (version === 3 ? 1 : version === 2 ? 2 : 4);
	if (!kbps || !rate) return undefined;
	const samples = version !== 3 && layer === 3 ? 576 : 1152;
	return {
		bytes: Math.floor((125 * kbps * samples) / rate) + ((head >> 9) & 1),
		seconds: samples / rate,
		kind: `mp${layer} ${rate}`,
	};
}

/** Where several frames follow one another exactly. Raw samples often look like one frame, but never like a chain. */
export function findMpegChain(bytes: Buffer, from = 0): {offset: number; kind: string} | undefined {
	for (let offset = bytes.indexOf(0xff, from); offset !== -1; offset = bytes.indexOf(0xff, offset + 1)) {
		const kind = mpegFrameAt(bytes, offset)?.kind;
		let count = 0;
		for (
			let at = offset, frame = mpegFrameAt(bytes, at);
			frame && frame.kind === kind;
			frame = mpegFrameAt(bytes, at)
		) {
			at += frame.bytes;
			if (++count === framesInChain) return {offset, kind: frame.kind};
		}
	}

	return undefined;
}
