import {peakOf, sampleRateHz} from '../../audio/frame.js';
import {AudioWindow} from './audio-window.js';
import type {Decoder} from './decoder.js';
import {couldBeSaid, readHypothesis, type Hypothesis} from './hypothesis.js';

const targetPeak = 0.25;
const maxGain = 30;
const openingSeconds = 0.7;
const openingPadSamples = 0.1 * sampleRateHz;
const blipSeconds = 0.5;
const minSplitSeconds = 2;
const minWordsPerSecond = 1;

/** The model mishears quiet speech, and a distant microphone gives little else. */
function amplified(samples: Float32Array): Float32Array {
	const gain = Math.min(maxGain, targetPeak / peakOf(samples));
	return gain > 1 ? samples.map(sample => sample * gain) : samples;
}

async function decode(decoder: Decoder, window: AudioWindow, isUrgent: boolean): Promise<Hypothesis> {
	const heard = amplified(window.samples());
	// A breath of silence after the first syllables makes the model commit to a word sooner.
	const isOpening = !isUrgent && window.voicedSeconds < openingSeconds && window.contextSeconds === 0;
	const samples = new Float32Array(heard.length + (isOpening ? openingPadSamples : 0));
	samples.set(heard);
	return readHypothesis(await decoder.decode(samples, isUrgent), window.voicedSeconds + window.contextSeconds);
}

/** For a partial. A pass that loops is worth nothing, and another is coming. */
export async function recogniseQuickly(decoder: Decoder, window: AudioWindow): Promise<string[]> {
	const {words, isSuspect} = await decode(decoder, window, false);
	return isSuspect ? [] : words;
}

/** For text that will stand. Where the model loops or gives up, it gets the two halves to try instead. */
export async function recogniseFully(decoder: Decoder, window: AudioWindow, splitsLeft = 2): Promise<string[]> {
	const {voicedSeconds} = window;
	if (voicedSeconds === 0) return [];
	const {words, isSuspect} = await decode(decoder, window, true);
	// A sentence out of a blip of sound is the model's own invention.
	if (voicedSeconds < blipSeconds && !couldBeSaid(words, voicedSeconds + window.contextSeconds)) return [];
	const isDoubtful = isSuspect || words.length < minWordsPerSecond * voicedSeconds;
	if (!isDoubtful || splitsLeft === 0 || voicedSeconds < minSplitSeconds) return words;

	const cut = window.quietestIndex(0.3, 0.7);
	const halves = [
		new AudioWindow(window.frames.slice(0, cut), window.context),
		new AudioWindow(window.frames.slice(cut)),
	];
	const retried = (await Promise.all(halves.map(async half => recogniseFully(decoder, half, splitsLeft - 1)))).flat();
	return retried.length > words.length ? retried : words;
}
