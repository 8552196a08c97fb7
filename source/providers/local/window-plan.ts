import type {Timing} from '../provider.js';

export type WindowPlan = {
	/** A pause this long closes the window, even inside an utterance. */
	closingPauseSeconds: number;
	/** A window at least `seconds` long moves on after a pause of `pauseSeconds`. */
	steps: Array<{seconds: number; pauseSeconds: number}>;
	/** How much of the window before it a new one hears again. The model needs that to read its first words. */
	overlapSeconds: number;
};

// Every live pass decodes the whole window again, so live windows are short. A file's are decoded once.
const livePlan: WindowPlan = {
	closingPauseSeconds: 0.8,
	steps: [
		{seconds: 5.5, pauseSeconds: 0.4},
		{seconds: 7.5, pauseSeconds: 0.2},
		{seconds: 11, pauseSeconds: 0},
	],
	overlapSeconds: 2.5,
};

const batchPlan: WindowPlan = {
	closingPauseSeconds: 1,
	steps: [
		{seconds: 11, pauseSeconds: 0.4},
		{seconds: 15, pauseSeconds: 0.2},
		{seconds: 19, pauseSeconds: 0},
	],
	overlapSeconds: 4,
};

export const planFor = (timing: Timing): WindowPlan => (timing === 'batch' ? batchPlan : livePlan);

export const isTimeToMoveOn = ({steps}: WindowPlan, windowSeconds: number, pauseSeconds: number): boolean =>
	steps.some(step => windowSeconds >= step.seconds && pauseSeconds >= step.pauseSeconds);
