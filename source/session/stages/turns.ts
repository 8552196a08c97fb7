import {endingThreshold} from '../../providers/settings.js';
import {TurnJudge} from '../../turns/turn-judge.js';
import type {StageDeclaration} from './stage.js';

/** Reports each pause, and in smart mode ends the turn. */
export const turnStage: StageDeclaration = {
	label: 'The judging of turns',
	loss: 'smart mode ends no turn: use --turn-mode silence',
	create(context) {
		const judge = new TurnJudge(pause => context.emit({type: 'pause', ...pause}));
		let confidence = 0;
		return {
			push(frame) {
				const settings = context.settings();
				const {wait, endReason} = judge.push(frame, context.tail(), settings);
				const {eotTimeoutMs = 0} = settings;
				const isModelsCall = wait && endingThreshold(settings) !== undefined;
				context.showWait(
					isModelsCall ? {...wait, totalSeconds: eotTimeoutMs / 1000, soundProbability: confidence} : wait,
				);
				if (endReason) context.endTurn(endReason);
				return [];
			},
			take(heard) {
				if (heard.type === 'sentence_end') judge.noteSentenceEnd(heard);
				if (heard.type === 'turn_confidence') {
					({confidence} = heard);
					context.emit(heard);
				}

				if (heard.type !== 'turn_sound') return [heard];
				judge.noteSound(heard);
				return [];
			},
			finish: () => judge.finish(),
		};
	},
};
