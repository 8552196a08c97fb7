import type {StageModel} from '../../providers/local/stage-model-list.js';
import {answerMsOf} from '../../stage-models/trial.js';
import {print} from '../terminal.js';

// A turn's answer is wanted within a short pause, and a voice is judged about twice a second.
const keepsUpWithinMs = 300;

export async function testStageModel(model: StageModel): Promise<void> {
	const ms = Math.round(await answerMsOf(model));
	const verdict = ms <= keepsUpWithinMs ? 'This machine keeps up with it.' : 'That is slow, so expect late answers.';
	print(`${model.name} answers in ${ms} ms. ${verdict} Use it with ${model.use}.`);
}
