import type {MarkedFrame} from '../../audio/frame.js';
import type {Notice} from '../../common/notice.js';
import type {ModelHost} from '../../models/host.js';
import type {EndReason, ProviderEvent, Timing} from '../../providers/provider.js';
import type {Settings} from '../../providers/settings.js';
import type {Tail} from '../../turns/turn-judge.js';
import type {FinalWord, LevelEvent, Unstamped} from '../events.js';
import type {Correction} from '../transcript/revisions.js';

/** What travels from a lane's provider, through its stages, to the transcript. */
export type Heard =
	| Extract<
			ProviderEvent,
			{type: 'partial' | 'final' | 'end' | 'translation' | 'sentence_end' | 'turn_confidence' | 'relabel'}
	  >
	/** The turn model has been asked about the pause that began at `speechEnd`, or with `probability` has answered. */
	| {type: 'turn_sound'; speechEnd: number; probability?: number};

/** Work that takes time, such as asking a model. The lane never holds a word for it. */
export type Question<Answer> = {
	/** `signal` aborts once the answer is no longer wanted. */
	work(signal: AbortSignal): Promise<Answer>;
	/** How much audio can go by before the answer counts as late. A late answer still comes. */
	withinSeconds: number;
	onAnswer(answer: Answer, isLate: boolean): void;
};

/** All that a stage knows of its lane. It knows no provider. */
export type StageContext = {
	inputName: string;
	/** Whether the lane's provider has failed, so that no words are coming. */
	hasFailed(): boolean;
	timing: Timing;
	models: ModelHost;
	settings(): Settings;
	/** The end of the open utterance, final or not. */
	tail(): Tail;
	wordsSince(seconds: number): FinalWord[];
	endTurn(reason: EndReason): void;
	/** Shows how far the wait for the end of the utterance has got, until the next frame. */
	showWait(wait: LevelEvent['wait']): void;
	revise(correction: Correction): void;
	emit(event: Unstamped): void;
	/** Says that the stage has had trouble, and goes on. Only its first trouble is told, and late answers are one. */
	warn(notice: Notice): void;
	/** Returns a function that takes the question back. */
	ask<Answer>(question: Question<Answer>): () => void;
};

/** Each method returns at once, with whatever it passes on to the next stage. Slow work goes through `ask`. */
export type Stage = {
	push?(frame: MarkedFrame): Heard[];
	take?(heard: Heard): Heard[];
	/** The source has ended. Its last words may still be on their way. */
	finish?(): void;
};

export type StageDeclaration = {
	/** What a notice calls it, at the start of a sentence. */
	label: string;
	/** What is missing while it is late or has failed, to follow "Captions go on, but". */
	loss: string;
	/** It compares the session's inputs with each other, so a replay of one goes without it. */
	isAcrossInputs?: true;
	create(context: StageContext): Stage;
};
