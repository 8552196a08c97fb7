import type {AudioBlock} from './source.js';

export const samplesIn = ({channelData}: AudioBlock): number => channelData[0]?.length ?? 0;

export const secondsOf = (block: AudioBlock): number => samplesIn(block) / block.sampleRate;

export const sliceOf = (block: AudioBlock, from: number, to?: number): AudioBlock => ({
	...block,
	channelData: block.channelData.map(samples => samples.subarray(from, to)),
});
