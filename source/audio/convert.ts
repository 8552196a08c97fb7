import type {LinearResampler} from 'sherpa-onnx-node';
import {LivecapError, UsageError} from '../common/errors.js';
import {sampleRateHz} from './frame.js';
import {limit, Mixer} from './mixer.js';
import {loadSherpa} from './sherpa.js';
import type {AudioBlock} from './source.js';

export const formatLimits = {minRateHz: 4000, maxRateHz: 384_000, maxChannels: 64};

export function checkFormat(sampleRate: number, channels: number): void {
	const {minRateHz, maxRateHz, maxChannels} = formatLimits;
	const fits = (value: number, low: number, high: number) => Number.isInteger(value) && value >= low && value <= high;
	if (fits(sampleRate, minRateHz, maxRateHz) && fits(channels, 1, maxChannels)) return;
	throw new LivecapError(
		`The audio has ${channels} ${channels === 1 ? 'channel' : 'channels'} at ${sampleRate} Hz. ` +
			`Convert it to between 1 and ${maxChannels} channels at ${minRateHz} to ${maxRateHz} Hz.`,
	);
}

/** One channel, counted from 1, or several that are each to be an input of their own. */
export type ChannelChoice = number | readonly number[] | undefined;

/** For several channels: the samples are the first one's, and `others` has the rest. Silence that is filled in has none. */
export type Chunk = Float32Array & {others?: Float32Array[]};

export function checkChannel(choice: ChannelChoice, channels: number): void {
	const wrong = [choice ?? []].flat().find(channel => !Number.isInteger(channel) || channel < 1 || channel > channels);
	if (wrong === undefined) return;
	throw new UsageError(
		`There is no channel ${wrong}: the input has ${channels}. ${channels > 1 ? `Use --channel 1 to ${channels}` : 'Leave out --channel'}.`,
	);
}

function chunkOf([first = new Float32Array(), ...others]: Float32Array[]): Chunk {
	return others.length > 0 ? Object.assign(first.subarray(), {others}) : first;
}

/** Brings audio to 16 kHz mono, from the chosen channels or from all. */
export async function* toMono16k(blocks: AsyncIterable<AudioBlock>, choice?: ChannelChoice): AsyncGenerator<Chunk> {
	const picks = [choice].flat().map(channel => ({channel, mixer: new Mixer()}));
	let rate = sampleRateHz;
	let resamplers: LinearResampler[] = [];
	const flushed = () => chunkOf(resamplers.map(resampler => resampler.flush(new Float32Array(1))));
	for await (const {channelData, sampleRate, centre, isFill} of blocks) {
		if (!channelData[0]?.length) continue;
		checkFormat(sampleRate, channelData.length);
		if (!isFill) checkChannel(choice, channelData.length);
		if (sampleRate !== rate) {
			if (resamplers.length > 0) yield flushed();
			rate = sampleRate;
			resamplers = rate === sampleRateHz ? [] : picks.map(() => new (loadSherpa().LinearResampler)(rate, sampleRateHz));
		}

		yield chunkOf(
			picks.map(({channel, mixer}, index) => {
				const picked = isFill
					? channelData.slice(0, 1)
					: channel
						? channelData.slice(channel - 1, channel)
						: channelData;
				const mono = limit(mixer.mix(picked, rate, centre));
				return resamplers[index]?.resample(mono) ?? mono;
			}),
		);
	}

	if (resamplers.length > 0) yield flushed();
}
