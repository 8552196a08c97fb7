import {sum} from '../../common/numbers.js';
import {secondsOf} from '../block.js';
import {surroundCentre} from '../mixer.js';
import type {AudioBlock} from '../source.js';
import type {Codec, Piece} from './pieces.js';
import type {Timeline} from './timeline.js';

type StreamDecoder = {decode(bytes: Uint8Array): AudioBlock; flush?(): AudioBlock; free(): void};
type Start = Extract<Piece, {type: 'start'}>;

const codecs: Record<Codec, () => Promise<{decoder(): Promise<StreamDecoder>}>> = {
	flac: async () => import('@audio/decode-flac'),
	mp3: async () => import('@audio/decode-mp3'),
	opus: async () => import('@audio/decode-opus'),
	vorbis: async () => import('@audio/decode-vorbis'),
};

// A decoder may hold back a frame or two.
const minJumpSeconds = 0.4;

const totalSeconds = (blocks: AudioBlock[]) => sum(blocks.map(secondsOf));

/** Decodes one unbroken run of a stream. If the decoder throws, `hasFailed` is set and the run gives no more audio. */
class Run {
	hasFailed = false;
	/** Where the stream's clock should be, going by what has been decoded. */
	#clockSeconds: number | undefined;

	private constructor(private readonly decoder: StreamDecoder) {}

	static async open({codec, header}: Start): Promise<Run> {
		const run = new Run(await (await codecs[codec]()).decoder());
		run.decode(header);
		return run;
	}

	decode(bytes: Buffer): AudioBlock[] {
		return this.#attempt(() => this.decoder.decode(bytes));
	}

	/** How far the stream's clock has jumped ahead of these blocks, which it says end at `endSeconds`. */
	jumpBefore(blocks: AudioBlock[], endSeconds: number | undefined): number {
		if (this.#clockSeconds !== undefined) this.#clockSeconds += totalSeconds(blocks);
		if (endSeconds === undefined || blocks.length === 0) return 0;
		const aheadSeconds = endSeconds - (this.#clockSeconds ??= endSeconds);
		if (aheadSeconds < minJumpSeconds) return 0;
		this.#clockSeconds = endSeconds;
		return aheadSeconds;
	}

	close(): AudioBlock[] {
		const rest = this.#attempt(() => this.decoder.flush?.());
		this.decoder.free();
		return rest;
	}

	#attempt(decode: () => AudioBlock | undefined): AudioBlock[] {
		try {
			const block = this.hasFailed ? undefined : decode();
			// These formats fix the layout by the number of channels.
			return block?.channelData[0]?.length ? [{...block, centre: surroundCentre(block.channelData.length)}] : [];
		} catch {
			this.hasFailed = true;
			return [];
		}
	}
}

async function secondsIn(bytes: Buffer | undefined, start: Start): Promise<number> {
	if (!bytes) return 0;
	const run = await Run.open(start);
	return totalSeconds([...run.decode(bytes), ...run.close()]);
}

/** Decodes each stream and each run after a hole afresh, with silence in the holes so that later times stay right. */
export async function* decodeCompressed(
	pieces: AsyncIterable<Piece>,
	timeline: Timeline,
): AsyncGenerator<AudioBlock, void> {
	let start: Start | undefined;
	let run: Run | undefined;
	function* finishRun() {
		const ended = run;
		run = undefined;
		yield* timeline.pass(ended?.close() ?? []);
		if (ended?.hasFailed) timeline.cutShort();
	}

	try {
		for await (const piece of pieces) {
			if (piece.type !== 'data') yield* finishRun();
			if (piece.type === 'cut_short') timeline.cutShort();
			if (piece.type === 'unread') timeline.leftUnread();
			if (piece.type === 'start') start = piece;
			if (!start || piece.type === 'cut_short' || piece.type === 'unread') continue;
			if (piece.type === 'hole') yield* timeline.fill(piece.seconds - (await secondsIn(piece.including, start)));
			run ??= await Run.open(start);
			const bytes = piece.type === 'data' ? piece.bytes : piece.type === 'hole' ? piece.including : undefined;
			const blocks = bytes ? run.decode(bytes) : [];
			const jumpSeconds = piece.type === 'data' ? run.jumpBefore(blocks, piece.endSeconds) : 0;
			if (jumpSeconds > 0) yield* timeline.fill(jumpSeconds);
			yield* timeline.pass(blocks);
		}

		yield* finishRun();
	} finally {
		run?.close();
	}
}
