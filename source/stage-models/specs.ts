import type {ModelSpec} from '../models/model.js';
import {campplus, smartTurn, stageModelFile, type StageModel} from '../providers/local/stage-model-list.js';

/** Both models take a stretch of audio. Smart Turn answers with one probability, and CAM++ with a voiceprint, which is empty for a sound that is no voice. */
export type Listening = {config: {file: string}; loaded: undefined; request: Float32Array; answer: Float32Array};

const runners = new Map([
	[smartTurn, new URL('smart-turn/runner.js', import.meta.url)],
	[campplus, new URL('campplus/runner.js', import.meta.url)],
]);

// Fifty times what an answer takes, and soon enough that a frozen process is replaced before its stage is given up.
const answerWithinMs = 5000;

/** Throws if the model's file is not there. */
export const specOf = (model: StageModel): ModelSpec<Listening> => ({
	name: model.name,
	role: model.name,
	runner: runners.get(model) as URL,
	config: {file: stageModelFile(model)},
	answerWithinMs,
});
