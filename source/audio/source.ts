import type {Notice} from '../common/notice.js';

export type SourceReport =
	{type: 'notice'; notice: Notice} | {type: 'progress'; share: number} | {type: 'presence'; isPresent: boolean};

export type AudioSource = {
	/** What to call it on screen. */
	name: string;
	/** A device cannot be made to wait; a recording or a pipe can. */
	kind: 'device' | 'recording' | 'pipe';
	/** 16 kHz mono, in chunks of any length. It ends soon after `signal` aborts. */
	read(signal: AbortSignal, report: (report: SourceReport) => void): AsyncIterable<Float32Array>;
};

/** Audio at its own rate, one array per channel. */
export type AudioBlock = {channelData: Float32Array[]; sampleRate: number};
