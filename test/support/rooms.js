// What a microphone hears of a voice that is meant for another.
import {Dice} from '../simulation/dice.js';
import {rate} from './speech.js';

const energyOf = samples => samples.reduce((total, sample) => total + sample * sample, 0);

/** `samples`, late, with the echoes of a room, and `gainDb` weaker in all. */
export function leakOf(samples, {gainDb, delaySeconds = 0.02, echoSeconds = 0.4, seed = 1}) {
	const dice = new Dice(seed);
	const echoes = Array.from({length: 60}, () => {
		const seconds = dice.between(0.003, echoSeconds);
		// The echoes die away by 60 dB, and together are about as strong as the direct sound.
		return {seconds, gain: dice.pick(-0.5, 0.5) * 10 ** ((-3 * seconds) / echoSeconds)};
	});
	const leak = new Float32Array(samples.length);
	for (const {seconds, gain} of [{seconds: 0, gain: 1}, ...echoes]) {
		const shift = Math.round((delaySeconds + seconds) * rate);
		for (let at = shift; at < leak.length; at++) leak[at] += gain * samples[at - shift];
	}

	const scale = 10 ** (gainDb / 20) * Math.sqrt(energyOf(samples) / energyOf(leak));
	return leak.map(sample => sample * scale);
}

export const interleaved = channels =>
	Float32Array.from(
		{length: channels.length * channels[0].length},
		(_, at) => channels[at % channels.length][Math.floor(at / channels.length)] ?? 0,
	);

/** As a telephone line gives it: one band of frequencies, in 16 bits. */
export function throughBand(samples, [lowHz, highHz]) {
	const reach = 200;
	const below = (hz, at) => (at === 0 ? (2 * hz) / rate : Math.sin((2 * Math.PI * hz * at) / rate) / (Math.PI * at));
	const taps = Float32Array.from({length: 2 * reach + 1}, (_, index) => {
		const angle = (Math.PI * index) / reach;
		return (
			(below(highHz, index - reach) - below(lowHz, index - reach)) *
			(0.42 - 0.5 * Math.cos(angle) + 0.08 * Math.cos(2 * angle))
		);
	});
	return samples.map((_, at) => {
		let total = 0;
		for (let index = Math.max(0, reach - at); index < taps.length && at + index - reach < samples.length; index++)
			total += taps[index] * samples[at + index - reach];
		return Math.round(32_768 * total) / 32_768;
	});
}
