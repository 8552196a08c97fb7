import {sampleRateHz} from '../../audio/frame.js';
import {warning} from '../../common/notice.js';
import type {Lease} from '../../models/model.js';
import {isInstalled} from '../../providers/local/model-files.js';
import type {StageModel} from '../../providers/local/stage-model-list.js';
import {specOf, type Listening} from '../../stage-models/specs.js';
import type {Question, StageContext} from './stage.js';

// A model that is pulled in another terminal is taken up this soon.
const lookEverySeconds = 5;

/** A stage's hold on its model, which is loaded only once it is wanted. */
export class ModelHold {
	#lease: Lease<Listening> | undefined;
	#nextLookSeconds = 0;

	constructor(
		private readonly model: StageModel,
		private readonly context: StageContext,
		private readonly onMissing: () => void,
	) {}

	/** Call it for each frame while the model is wanted. Returns false if it is missing, and throws if it is damaged. */
	isReady(nowSeconds: number): boolean {
		const {name} = this.model;
		if (!this.#lease && nowSeconds >= this.#nextLookSeconds) {
			this.#nextLookSeconds = nowSeconds + lookEverySeconds;
			if (isInstalled(name)) this.#load();
			else this.onMissing();
		}

		const why = this.#lease?.whyRestarted;
		if (why)
			this.context.warn(
				warning('model_restarted', `${name} stopped (${why}), and was started again. No word was lost.`),
			);
		return this.#lease !== undefined;
	}

	/** Returns a function that takes the question back. */
	ask(audio: Float32Array, question: Omit<Question<Float32Array>, 'work'>): () => void {
		const lease = this.#lease as Lease<Listening>;
		const audioSeconds = audio.length / sampleRateHz;
		return this.context.ask({...question, work: async signal => lease.ask(audio, {audioSeconds, signal})});
	}

	#load(): void {
		const lease = (this.#lease = this.context.models.lease(specOf(this.model)));
		// As a question, so that a model that cannot load fails the stage at once, and a recording waits for one that can.
		this.context.ask({work: async () => lease.load(), withinSeconds: Infinity, onAnswer: () => undefined});
	}
}
