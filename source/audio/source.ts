import type {Notice} from '../common/notice.js';

export type SourceReport =
	| {type: 'notice'; notice: Notice}
	| {type: 'progress'; share: number}
	| {type: 'presence'; isPresent: boolean}
	/** The source is now another device, or has found the one that it was waiting for. */
	| {type: 'name'; name: string}
	/** Which library records a device, and why if it is not PortAudio. */
	| {type: 'capture'; method: string};

export type AudioSource = {
	/** What to call it on screen. */
	name: string;
	/** A device cannot be made to wait; a recording or a pipe can. */
	kind: 'device' | 'recording' | 'pipe';
	/** A network feed that has no end of its own, and is waited for when it drops. */
	isLiveFeed?: boolean;
	/** One of several inputs that are read from the channels of one source. */
	isChannel?: boolean;
	/** 16 kHz mono, in chunks of any length. It ends soon after `signal` aborts. */
	read(signal: AbortSignal, report: (report: SourceReport) => void): AsyncIterable<Float32Array>;
};

/** Audio at its own rate, one array per channel. */
export type AudioBlock = {
	channelData: Float32Array[];
	sampleRate: number;
	/** The index of the channel that carries the dialogue, in a surround layout. */
	centre?: number;
	/** Silence that stands in for missing audio. It need not have every channel. */
	isFill?: boolean;
};
