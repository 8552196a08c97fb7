import {frameSeconds, joinFrames, type MarkedFrame} from '../../audio/frame.js';
import {info, warning} from '../../common/notice.js';
import {smartTurn, wantsTurnModel} from '../../providers/local/stage-model-list.js';
import type {Heard, StageDeclaration} from './stage.js';
import {ModelHold} from './stage-model.js';

const keptFrames = Math.ceil(8 / frameSeconds);
// The detector can still report speech this far into a pause. The answer is as good as a later one, and is in sooner.
const askAfterSeconds = 0.095;
// The rule of the words alone seldom ends a turn sooner than this, so an answer by then is in time.
const leastWithinSeconds = 0.4;

const missing = `Smart mode goes by the words alone. To hear how each turn sounds too, run: livecap models pull ${smartTurn.name}`;

/** Asks the turn model about each pause. It is a stage of its own so that, if it fails, turns are still judged. */
export function turnSoundStage(): StageDeclaration {
	let hasToldMissing = false;
	return {
		label: 'The turn model',
		loss: 'smart mode goes by the words alone',
		create(context) {
			const model = new ModelHold(smartTurn, context, () => {
				const notice = (context.settings().turnModel ? warning : info)('model_missing', missing);
				if (!hasToldMissing) context.emit({type: 'notice', ...notice});
				hasToldMissing = true;
			});
			const frames: MarkedFrame[] = [];
			let pause: {probability?: number; takeBack(): void} | undefined;

			function ask(): void {
				const asked: NonNullable<typeof pause> = {
					takeBack: model.ask(joinFrames(frames), {
						withinSeconds: Math.max(leastWithinSeconds, context.settings().silenceTriggerSeconds),
						onAnswer: ([probability]) => (asked.probability = probability),
					}),
				};
				pause = asked;
			}

			function push(frame: MarkedFrame): Heard[] {
				const previous = frames.at(-1);
				if (frames.push(frame) > keptFrames) frames.shift();
				const isWanted = wantsTurnModel(context.settings()) && model.isReady(frame.endSeconds);
				const isQuiet = frame.endSeconds - frame.speechEndSeconds >= askAfterSeconds;
				if (!isWanted || (frame.isSpeech && (!isQuiet || !previous?.isSpeech))) {
					pause?.takeBack();
					pause = undefined;
				} else if (!pause && isQuiet && frame.speechEndSeconds > 0 && frame.silenceSeconds < leastWithinSeconds) {
					ask();
				}

				const speechEnd = frame.speechEndSeconds;
				return pause && !frame.isSpeech ? [{type: 'turn_sound', speechEnd, probability: pause.probability}] : [];
			}

			return {push, finish: () => pause?.takeBack()};
		},
	};
}
