// An edit that is made by structure could go wrong on a graph that we have never seen, and still load. So the edited
// model must give the original's answers before it is kept.
import {sampleRateHz} from '../../../audio/frame.js';
import {rowOf} from '../loop/position.js';
import type {Model, Runtime, Tensor} from '../onnx/runtime.js';
import type {Facts} from './facts.js';
import {Features} from '../../../audio/mel-features.js';
import {melFramesPerFrame, Network} from './network.js';
import {layoutOf} from './padding.js';

type Pair = {original: Uint8Array; edited: Uint8Array};

const crossNames = ['n_layer_cross_k', 'n_layer_cross_v'];
// Rounding to 8 bits accounts for about a tenth. A part that is joined wrongly gives over a half.
const maxDifference = 0.3;
const trialFrames = 100;
const trialTokens = [400, 1000, 293, 2000, 13, 600];

/** Two seconds of a buzz that rises and swells. */
const trialSamples = () =>
	new Float32Array(2 * sampleRateHz).map(
		(_, at) => ((((at * (1 + at / 40_000)) / 130) % 1) - 0.5) * Math.sin(at / 1500),
	);

/** How far apart two lists are, against the spread of the first. A shift of the whole list does not count. */
function differenceOf(expected: Float32Array, actual: Float32Array): number {
	function spreadOf(values: Float32Array): number {
		const mean = values.reduce((total, value) => total + value, 0) / values.length;
		return Math.sqrt(values.reduce((total, value) => total + (value - mean) ** 2, 0));
	}

	return spreadOf(expected.map((value, at) => value - (actual[at] ?? Number.NaN))) / spreadOf(expected);
}

function assertAlike(part: string, expected: Float32Array, actual: Float32Array): void {
	if (!(differenceOf(expected, actual) < maxDifference))
		throw new Error(`its ${part} gives other answers once it is edited`);
}

/** Holds the models and tensors of a check, so that all can be released. */
class Trial {
	readonly #models: Model[] = [];
	readonly #tensors: Tensor[] = [];

	constructor(private readonly runtime: Runtime) {}

	load(bytes: Uint8Array): Model {
		const model = this.runtime.load(bytes, 1);
		this.#models.push(model);
		return model;
	}

	run(model: Model, inputs: Record<string, Parameters<Runtime['tensor']>>, names: string[]): Float32Array[] {
		const given = Object.entries(inputs).map(([name, details]) => [name, this.runtime.tensor(...details)] as const);
		this.#tensors.push(...given.map(([, tensor]) => tensor));
		const outputs = model.run(Object.fromEntries(given), names);
		this.#tensors.push(...outputs);
		return outputs.map(output => this.runtime.floats(output));
	}

	release(): void {
		this.runtime.release(this.#tensors);
		for (const model of this.#models) model.release();
	}
}

function trying(runtime: Runtime, check: (trial: Trial) => void): void {
	const trial = new Trial(runtime);
	try {
		check(trial);
	} finally {
		trial.release();
	}
}

function melOf(frames: number, {bands}: Facts): [Float32Array, number[]] {
	const melFrames = melFramesPerFrame * frames;
	return [new Features(bands).of(trialSamples(), melFrames), [1, bands, melFrames]];
}

/** The edited encoder's answer in the original's form, with no padding. */
function encode(trial: Trial, encoder: Model, facts: Facts): Float32Array[] {
	const {places, emphasis} = layoutOf(trialFrames, trialFrames, 0);
	const mel = melOf(trialFrames, facts);
	return trial.run(encoder, {mel, places: [places, [trialFrames]], emphasis: [emphasis, [trialFrames]]}, crossNames);
}

export function checkEncoder({original, edited}: Pair, facts: Facts, runtime: Runtime): void {
	trying(runtime, trial => {
		const expected = trial.run(trial.load(original), {mel: melOf(trialFrames, facts)}, crossNames);
		for (const [index, actual] of encode(trial, trial.load(edited), facts).entries())
			assertAlike('encoder', expected[index] ?? new Float32Array(), actual);
	});
}

/** Checks the scores after each token, both of those that go through in one call and of those that are added singly. */
export function checkDecoder(
	{original, edited}: Pair,
	editedEncoder: Uint8Array,
	facts: Facts,
	runtime: Runtime,
): void {
	trying(runtime, trial => {
		const {layers, textPlaces, width, tokens: special, unspokenTokens} = facts;
		const encoder = trial.load(editedEncoder);
		const [keys = new Float32Array(), values = keys] = encode(trial, encoder, facts);
		const lead = [special.start, special.noTimes];
		const tokens = [...lead, ...trialTokens];
		const cache = new Float32Array(layers * textPlaces * width);
		const [logits = new Float32Array()] = trial.run(
			trial.load(original),
			{
				tokens: [BigInt64Array.from(tokens, BigInt), [1, tokens.length]],
				in_n_layer_self_k_cache: [cache, [layers, 1, textPlaces, width]],
				in_n_layer_self_v_cache: [cache, [layers, 1, textPlaces, width]],
				n_layer_cross_k: [keys, [layers, 1, trialFrames, width]],
				n_layer_cross_v: [values, [layers, 1, trialFrames, width]],
				offset: [BigInt64Array.of(0n), [1]],
			},
			['logits'],
		);
		const unspoken = new Set(unspokenTokens);
		const ofSpeech = (scores: Float32Array) => scores.filter((_, token) => token < special.end && !unspoken.has(token));
		const unpadded = {...facts, audioPlaces: trialFrames};
		new Network(runtime, {encoder, decoder: trial.load(edited)}, unpadded).listen(trialSamples(), 0, hearing => {
			let position = hearing.begin(lead, {tokens: trialTokens.slice(0, trialTokens.length / 2), forcedCount: 0});
			for (const [index, token] of trialTokens.entries()) {
				position = position.after(token);
				assertAlike('decoder', ofSpeech(rowOf(logits, lead.length + index, tokens.length)), ofSpeech(position.logits));
			}
		});
	});
}
