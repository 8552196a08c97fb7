import {isNumber, parseObject} from '../../common/json.js';

export const limits = {
	frameBytes: 16 * 1024 * 1024,
	segmentSeconds: 120,
	waitingSegments: 256,
	waitingBytes: 64 * 1024 * 1024,
	videos: 16,
	connections: 32,
};

export type Segment = {video: string; index: number; media: Buffer};

export type Position = {Index: number; Time: number};

/** The keys are Kaption's, in its order. */
export type Caption = {End: Position; Start: Position; Text: string};

export type ClientCommand =
	{command: 'hello'} | {command: 'skip'; video?: string; index: number} | {command: 'end'; video?: string};

const fieldBytes = 16;
const headerBytes = 3 * fieldBytes;

/**
 * Parses a frame: the video's hash, the file's hash (unused) and the index, 16 ASCII bytes each, then the media. For a
 * malformed frame it returns a message that says what is wrong.
 */
export function parseSegment(frame: Buffer): Segment | string {
	if (frame.length < headerBytes) return `A segment needs a header of ${headerBytes} bytes.`;
	const index = frame.toString('latin1', 2 * fieldBytes, headerBytes);
	if (!/^\d+$/.test(index) || !Number.isSafeInteger(Number(index)))
		return 'A segment’s index must be 16 decimal digits.';
	return {video: frame.toString('latin1', 0, fieldBytes), index: Number(index), media: frame.subarray(headerBytes)};
}

export function parseClientCommand(text: string): ClientCommand | undefined {
	const {command, index, video: hash} = (text.length < 1000 && parseObject(text)) || {};
	const video = typeof hash === 'string' ? hash : undefined;
	if (command === 'hello') return {command};
	if (command === 'end') return {command, video};
	return command === 'skip' && isNumber(index) && Number.isSafeInteger(index) && index >= 0
		? {command, video, index}
		: undefined;
}

const maxPlacements = 2000;

/** Where each segment lies on the stream's clock. */
export class SegmentClock {
	readonly #placed: Array<{index: number; startSeconds: number; seconds: number}> = [];
	#endSeconds = 0;

	/** Returns a function that lengthens the segment as its audio is decoded. */
	place(index: number): (seconds: number) => void {
		const placed = {index, startSeconds: this.#endSeconds, seconds: 0};
		if (this.#placed.push(placed) > maxPlacements) this.#placed.shift();
		return seconds => {
			placed.seconds += seconds;
			this.#endSeconds += seconds;
		};
	}

	/** Moves the clock past silence that livecap inserted, which belongs to no segment. */
	skip(seconds: number): void {
		this.#endSeconds += seconds;
	}

	/**
	 * Turns a stream time into a place in a segment. An exact boundary belongs to the earlier segment, as in Kaption. A
	 * caption's start that falls in inserted silence moves to the start of the next segment.
	 */
	locate(seconds: number, isStart: boolean): Position {
		const heard = this.#placed.filter(placed => placed.seconds > 0);
		const at = Math.max(
			0,
			heard.findLastIndex(({startSeconds}) => startSeconds < seconds),
		);
		const [placed, next] = [heard[at], heard[at + 1]];
		const offset = Math.max(0, seconds - (placed?.startSeconds ?? 0));
		if (isStart && next && offset > (placed?.seconds ?? 0)) return {Index: next.index, Time: 0};
		return {Index: placed?.index ?? 0, Time: Math.round(1000 * Math.min(offset, placed?.seconds ?? 0)) / 1000};
	}
}
