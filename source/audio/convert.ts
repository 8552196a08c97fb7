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
		`The audio has ${channels} channels at ${sampleRate} Hz. ` +
			`Convert it to between 1 and ${maxChannels} channels at ${minRateHz} to ${maxRateHz} Hz.`,
	);
}

export function checkChannel(channel: number | undefined, channels: number): void {
	if (channel === undefined || (Number.isInteger(channel) && channel >= 1 && channel <= channels)) return;
	throw new UsageError(
		`There is no channel ${channel}: the input has ${channels}. ${channels > 1 ? `Use --channel 1 to ${channels}` : 'Leave out --channel'}.`,
	);
}

/** Brings audio to 16 kHz mono, from one channel (counted from 1) or from all. */
export async function* toMono16k(blocks: AsyncIterable<AudioBlock>, channel?: number): AsyncGenerator<Float32Array> {
	const mixer = new Mixer();
	let rate = sampleRateHz;
	let resampler: LinearResampler | undefined;
	for await (const {channelData, sampleRate, centre, isFill} of blocks) {
		if (!channelData[0]?.length) continue;
		checkFormat(sampleRate, channelData.length);
		if (!isFill) checkChannel(channel, channelData.length);
		if (sampleRate !== rate) {
			if (resampler) yield resampler.flush(new Float32Array(1));
			rate = sampleRate;
			resampler = rate === sampleRateHz ? undefined : new (loadSherpa().LinearResampler)(rate, sampleRateHz);
		}

		const picked = isFill ? channelData.slice(0, 1) : channel ? channelData.slice(channel - 1, channel) : channelData;
		const mono = limit(mixer.mix(picked, rate, centre));
		yield resampler ? resampler.resample(mono) : mono;
	}

	if (resampler) yield resampler.flush(new Float32Array(1));
}
