import {rowOf, type Expected, type Position} from '../loop/position.js';
import type {Model, Runtime, Tensor} from '../onnx/runtime.js';
import type {Facts} from './facts.js';
import {Features, hopSamples} from '../../../audio/mel-features.js';
import {namesOf} from './graph-parts.js';
import {layoutOf} from './padding.js';

/** The decoder, once the encoder has heard some audio. */
export type Hearing = {
	/** The scores of every token, the special ones too, after the start token alone. They tell the language. */
	opening(): Float32Array;
	/** The position after `lead`, from which only text can follow. */
	begin(lead: number[], expected: Expected): Position;
};

/** One token's keys and values, for each layer. */
type Memory = Float32Array[];

type Heard = {inputs: Record<string, Tensor>; audioFrames: number};

export const melFramesPerFrame = 2;

/** A Whisper model's encoder and decoder, as `edit-encoder.ts` and `edit-decoder.ts` leave them. */
export class Network {
	readonly #features: Features;
	/** The memories of the tokens before a call, side by side, and which ones those are. */
	readonly #past: Float32Array[];
	readonly #inPast: Memory[] = [];

	constructor(
		private readonly runtime: Runtime,
		private readonly models: {encoder: Model; decoder: Model},
		private readonly facts: Facts,
	) {
		this.#features = new Features(facts.bands);
		this.#past = namesOf('past', facts.layers).map(() => new Float32Array(facts.textPlaces * facts.width));
	}

	/** The hearing is valid only inside `use`. */
	listen<Result>(samples: Float32Array, paddingFrames: number, use: (hearing: Hearing) => Result): Result {
		const {runtime, facts} = this;
		const audioFrames = Math.ceil(samples.length / hopSamples / melFramesPerFrame);
		if (audioFrames > facts.audioPlaces) throw new RangeError('Whisper cannot hear so much audio at once');
		const layout = layoutOf(audioFrames, facts.audioPlaces, paddingFrames);
		const frames = layout.places.length;
		const melFrames = melFramesPerFrame * frames;
		const mel = runtime.tensor(this.#features.of(samples, melFrames), [1, facts.bands, melFrames]);
		const [places, emphasis] = [runtime.tensor(layout.places, [frames]), runtime.tensor(layout.emphasis, [frames])];
		const tensors = [mel, places, emphasis];
		try {
			const names = namesOf('heard', facts.layers);
			const outputs = this.models.encoder.run({mel, places, emphasis}, names);
			tensors.push(...outputs);
			const heard = {inputs: {emphasis, ...named(names, outputs)}, audioFrames};
			let opening: Float32Array | undefined;
			return use({
				opening: () => (opening ??= this.#decode(heard, [], [facts.tokens.start], 0).logits),
				begin: (lead, expected) => this.#begin(heard, lead, expected),
			});
		} finally {
			runtime.release(tensors);
		}
	}

	#begin(heard: Heard, lead: number[], {tokens: expected, forcedCount}: Expected): Position {
		const ofAudio = (attention: Float32Array) => attention.subarray(0, heard.audioFrames);
		const step = (token: number, before: Memory[]): Position => {
			const {logits, attention, memories} = this.#decode(heard, before, [token], 0);
			const after = (next: number) => step(next, [...before, ...memories]);
			return {logits: this.#ofText(logits), attention: ofAudio(attention), after};
		};

		const all = [...lead, ...expected];
		const first = this.#decode(heard, [], all, lead.length - 1 + forcedCount);
		const along = (index: number): Position => ({
			logits:
				index < forcedCount
					? new Float32Array()
					: this.#ofText(rowOf(first.logits, index - forcedCount, expected.length + 1 - forcedCount)),
			attention: ofAudio(rowOf(first.attention, lead.length - 1 + index, all.length)),
			after: token =>
				token === expected[index] ? along(index + 1) : step(token, first.memories.slice(0, lead.length + index)),
		});
		return along(0);
	}

	/** Leaves the scores of speech, and of the end token, which comes straight after them. */
	#ofText(logits: Float32Array): Float32Array {
		for (const token of this.facts.unspokenTokens) logits[token] = -Infinity;
		return logits.subarray(0, this.facts.tokens.end + 1);
	}

	#decode(heard: Heard, before: Memory[], tokens: number[], firstScored: number) {
		const {runtime} = this;
		const {layers, heads, width} = this.facts;
		const count = before.length + tokens.length;
		const mask = new Float32Array(tokens.length * count);
		for (const row of tokens.keys()) mask.fill(-Infinity, row * count + before.length + row + 1, (row + 1) * count);
		const past = this.#pastOf(before).map(all => runtime.tensor(all, [before.length, heads, width / heads]));
		const own = {
			tokens: runtime.tensor(BigInt64Array.from(tokens, BigInt), [1, tokens.length]),
			offset: runtime.tensor(BigInt64Array.of(BigInt(before.length)), [1]),
			first_scored: runtime.tensor(BigInt64Array.of(BigInt(firstScored)), [1]),
			mask: runtime.tensor(mask, [tokens.length, count]),
			...named(namesOf('past', layers), past),
		};
		const tensors = Object.values(own);
		try {
			const names = ['logits', 'alignment', ...namesOf('new', layers)];
			const outputs = this.models.decoder.run({...heard.inputs, ...own}, names);
			tensors.push(...outputs);
			const copies = outputs.map(output => runtime.floats(output).slice());
			const [logits, attention, ...fresh] = copies as [Float32Array, Float32Array, ...Float32Array[]];
			const memories = tokens.map((_, row) => fresh.map(all => rowOf(all, row, tokens.length)));
			return {logits, attention, memories};
		} finally {
			runtime.release(tensors);
		}
	}

	/** Copies in only the memories that differ from the last call's, which is usually one. */
	#pastOf(memories: Memory[]): Float32Array[] {
		for (const [place, memory] of memories.entries()) {
			if (this.#inPast[place] === memory) continue;
			for (const [index, row] of memory.entries()) this.#past[index]?.set(row, place * row.length);
			this.#inPast[place] = memory;
		}

		return this.#past;
	}
}

const named = (names: string[], tensors: Tensor[]) =>
	Object.fromEntries(tensors.map((tensor, index) => [names[index], tensor])) as Record<string, Tensor>;
