import type {MarkedFrame} from '../../audio/frame.js';
import type {Clock} from '../../common/clock.js';
import {messageOf} from '../../common/errors.js';
import {failure, warning, type Notice} from '../../common/notice.js';
import {middleOf} from '../../text/words.js';
import {Questions} from './questions.js';
import type {Heard, Stage, StageContext, StageDeclaration} from './stage.js';

export type GuardContext = Omit<StageContext, 'ask' | 'warn'> & {clock: Clock; onAnswered(): void};

type Final = Extract<Heard, {type: 'final'}>;

// A busy moment makes any one answer late, which is not worth a notice.
const lateAnswersForNotice = 3;

/** Runs a stage so that it can cost no word. One that throws or freezes is passed by from then on, with one notice. */
export class GuardedStage {
	readonly questions: Questions;
	#stage: Stage | undefined;
	/** Final words that went into the stage and have not come out, which are passed on if it dies. */
	#held: Final[] = [];
	#lateCount = 0;
	#hasWarned = false;
	#hasFailed = false;

	constructor(
		private readonly declaration: StageDeclaration,
		private readonly context: GuardContext,
		private readonly passOn: (heard: Heard) => void,
	) {
		this.questions = new Questions(context.clock, {
			onLate: () => this.#noteLate(),
			onFailure: error => this.#fail(error),
			onProgress: () => context.onAnswered(),
		});
		try {
			this.#stage = declaration.create({
				...context,
				ask: question => this.questions.ask(question),
				warn: notice => this.#warn(notice),
			});
		} catch (error) {
			// The lane is still being put together, and cannot give a notice yet.
			queueMicrotask(() => this.#fail(error));
		}
	}

	push(frame: MarkedFrame): void {
		this.questions.nowSeconds = frame.endSeconds;
		if (this.#stage?.push) this.#run(stage => stage.push?.(frame));
	}

	take(heard: Heard): void {
		if (!this.#stage?.take) return this.passOn(heard);
		if (heard.type === 'final') this.#held.push(heard);
		const isTaken = this.#run(stage => stage.take?.(heard));
		if (!isTaken && heard.type !== 'final') this.passOn(heard);
		if (heard.type === 'end') this.#held = [];
	}

	finish(): void {
		this.#run(stage => void stage.finish?.());
	}

	/** Returns false if the stage has failed. */
	#run(work: (stage: Stage) => Heard[] | undefined): boolean {
		if (!this.#stage) return false;
		let results: Heard[] | undefined;
		try {
			results = work(this.#stage);
		} catch (error) {
			this.#fail(error);
			return false;
		}

		for (const heard of results ?? []) {
			if (heard.type === 'final') this.#release(heard);
			this.passOn(heard);
		}

		return true;
	}

	#release({words}: Final): void {
		const untilSeconds = words.at(-1)?.end ?? -Infinity;
		this.#held = this.#held
			.map(final => ({...final, words: final.words.filter(word => middleOf(word) > untilSeconds)}))
			.filter(final => final.words.length > 0);
	}

	#noteLate(): void {
		if (++this.#lateCount !== lateAnswersForNotice) return;
		const {label, loss} = this.declaration;
		const message = `${label} is too slow on this machine. Captions go on, but when it is late, ${loss}.`;
		this.#warn(warning('stage_late', message));
	}

	#warn(notice: Notice): void {
		if (!this.#hasWarned) this.context.emit({type: 'notice', ...notice});
		this.#hasWarned = true;
	}

	#fail(error: unknown): void {
		if (this.#hasFailed) return;
		this.#hasFailed = true;
		this.#stage = undefined;
		this.questions.cancelAll();
		const {label, loss} = this.declaration;
		const message = `${label} has failed (${messageOf(error).replace(/\.$/, '')}). Captions go on, but ${loss}.`;
		this.context.emit({type: 'notice', ...failure('stage_failed', message)});
		for (const final of this.#held.splice(0)) this.passOn(final);
	}
}
