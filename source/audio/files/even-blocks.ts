import {samplesIn, sliceOf} from '../block.js';
import {sampleRateHz} from '../frame.js';
import type {AudioBlock} from '../source.js';

// A block is half a frame, so that live audio on stdin is hardly delayed.
const blockSeconds = 0.016;

const shapeOf = ({sampleRate, channelData, centre, isFill}: AudioBlock) =>
	[sampleRate, channelData.length, centre, isFill].join();

function joined(first: AudioBlock, second: AudioBlock): AudioBlock {
	const channelData = first.channelData.map((samples, channel) => {
		const both = new Float32Array(samples.length + samplesIn(second));
		both.set(samples);
		both.set(second.channelData[channel] ?? [], samples.length);
		return both;
	});
	return {...second, channelData};
}

/**
 * The mixer's and the resampler's results vary a little with where blocks are cut, and a pipe cuts them by chance.
 * That is enough to change a word, so the cuts are put in fixed places.
 */
export async function* evenBlocks(blocks: AsyncIterable<AudioBlock>): AsyncGenerator<AudioBlock> {
	let rest: AudioBlock | undefined;
	try {
		for await (const next of blocks) {
			if (rest && shapeOf(rest) !== shapeOf(next)) yield rest;
			const block = rest && shapeOf(rest) === shapeOf(next) ? joined(rest, next) : next;
			const isReady = block.sampleRate === sampleRateHz && block.channelData.length === 1;
			const size = Math.max(1, isReady ? samplesIn(block) : Math.round(blockSeconds * block.sampleRate));
			const whole = samplesIn(block) - (samplesIn(block) % size);
			rest = whole < samplesIn(block) ? sliceOf(block, whole) : undefined;
			for (let from = 0; from < whole; from += size) yield sliceOf(block, from, from + size);
		}
	} catch (error) {
		if (rest) yield rest;
		throw error;
	}

	if (rest) yield rest;
}
