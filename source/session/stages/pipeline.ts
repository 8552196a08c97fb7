import type {MarkedFrame} from '../../audio/frame.js';
import {isNumber} from '../../common/json.js';
import {clamp, round} from '../../common/numbers.js';
import {printable} from '../../text/printable.js';
import type {Word} from '../../text/words.js';
import {GuardedStage, type GuardContext} from './guarded-stage.js';
import type {Heard, StageDeclaration} from './stage.js';

const confidenceField = (value: unknown) => (isNumber(value) ? {confidence: round(clamp(value, 0, 1), 2)} : {});

const cleanedWords = (words: Word[]) =>
	words
		.map(({text, start, end, confidence}) => ({
			text: printable(text).trim(),
			start,
			end,
			...confidenceField(confidence),
		}))
		.filter(({text}) => text);

/** A provider's text is untrusted. It is cleaned before any stage, so that a hidden character cannot dodge a mask. */
function cleaned(heard: Heard): Heard {
	if (heard.type === 'partial') return {...heard, words: cleanedWords(heard.words)};
	if (heard.type === 'translation') return {...heard, text: printable(heard.text).trim()};
	if (heard.type !== 'final') return heard;
	return {...heard, words: cleanedWords(heard.words), speaker: heard.speaker && printable(heard.speaker)};
}

/** A lane's stages, in order, between its provider and the transcript. */
export class Pipeline {
	readonly #stages: GuardedStage[];

	constructor(
		declarations: readonly StageDeclaration[],
		context: GuardContext,
		private readonly deliver: (heard: Heard) => void,
	) {
		this.#stages = declarations.map(
			(declaration, index) => new GuardedStage(declaration, context, heard => this.#pass(index + 1, heard)),
		);
	}

	/** Whether a stage has a question open. */
	get isWaiting(): boolean {
		return this.#stages.some(({questions}) => questions.isWaiting);
	}

	get isOutrun(): boolean {
		return this.#stages.some(({questions}) => questions.isOutrun);
	}

	push(frame: MarkedFrame): void {
		for (const stage of this.#stages) stage.push(frame);
	}

	take(heard: Heard): void {
		this.#pass(0, cleaned(heard));
	}

	finish(): void {
		for (const stage of this.#stages) stage.finish();
	}

	/** Resolves when every question has its answer, or has been given up. */
	async answered(): Promise<void> {
		for (const {questions} of this.#stages) await questions.answered();
	}

	cancelQuestions(): void {
		for (const {questions} of this.#stages) questions.cancelAll();
	}

	#pass(index: number, heard: Heard): void {
		const stage = this.#stages[index];
		if (stage) stage.take(heard);
		else this.deliver(heard);
	}
}
