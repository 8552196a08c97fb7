import {TurnJudge} from '../../turns/turn-judge.js';
import type {StageDeclaration} from './stage.js';

/** Reports each pause, and in smart mode ends the turn. */
export const turnStage: StageDeclaration = {
	label: 'The judging of turns',
	loss: 'smart mode ends no turn: use --turn-mode silence',
	create(context) {
		const judge = new TurnJudge(pause => context.emit({type: 'pause', ...pause}));
		return {
			push(frame) {
				const {wait, endReason} = judge.push(frame, context.tail(), context.settings());
				context.showWait(wait);
				if (endReason) context.endTurn(endReason);
				return [];
			},
			take(heard) {
				if (heard.type === 'sentence_end') judge.noteSentenceEnd(heard);
				if (heard.type !== 'turn_sound') return [heard];
				judge.noteSound(heard);
				return [];
			},
			finish: () => judge.finish(),
		};
	},
};
