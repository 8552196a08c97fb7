import type {MarkedFrame} from '../../audio/frame.js';
import {warning} from '../../common/notice.js';
import {finalsBySpeaker} from '../../providers/cloud/speakers.js';
import {campplus} from '../../providers/local/stage-model-list.js';
import {labelsLocally} from '../../providers/settings.js';
import {Excerpts} from '../../speakers/excerpts.js';
import {Labeller} from '../../speakers/labeller.js';
import {ShownLabels} from '../../speakers/shown-labels.js';
import type {KnownVoice} from '../../speakers/voiceprint.js';
import {relabel} from './relabelling.js';
import type {Heard, Stage, StageContext, StageDeclaration} from './stage.js';
import {ModelHold} from './stage-model.js';

// About the time that a word takes to become final.
const withinSeconds = 2;
// A voice that is added or removed in another terminal is taken up this soon.
const rereadVoicesSeconds = 5;

const missing = warning(
	'model_missing',
	`Captions go on, but speakers are not labelled until you run: livecap models pull ${campplus.name}`,
);

class SpeakerStage implements Stage {
	readonly #model: ModelHold;
	readonly #excerpts = new Excerpts();
	readonly #labeller = new Labeller(() => ({...this.context.settings(), voices: this.#voices}));
	readonly #shown = new ShownLabels();
	/** Answers are used from the next frame on, so that a recording gives the same labels whichever model is quicker. */
	readonly #answers: Array<() => void> = [];
	#voices: readonly KnownVoice[] = [];
	#voicesReadSeconds = -Infinity;
	#isOn = false;
	#isFinishing = false;
	/** Of the open utterance's last final word. */
	#lastSpeaker: string | undefined;

	constructor(
		private readonly context: StageContext,
		private readonly readVoices: () => readonly KnownVoice[],
		onMissing: () => void,
	) {
		this.#model = new ModelHold(campplus, context, onMissing);
	}

	push(frame: MarkedFrame): Heard[] {
		this.#isFinishing = false;
		this.#isOn = labelsLocally(this.context.settings()) && this.#model.isReady(frame.endSeconds);
		if (!this.#isOn) return [];
		if (frame.isSpeech && frame.endSeconds > this.#voicesReadSeconds + rereadVoicesSeconds) {
			this.#voices = this.readVoices();
			this.#voicesReadSeconds = frame.endSeconds;
		}

		this.#useAnswers();
		this.#ask(this.#excerpts.push(frame));
		return [];
	}

	take(heard: Heard): Heard[] {
		if (heard.type === 'end') this.#lastSpeaker = undefined;
		if (heard.type === 'partial') this.#labeller.notePartial(heard.words);
		if (!this.#isOn || heard.type !== 'final' || heard.words.length === 0) return [heard];
		this.#labeller.noteFinal(heard.words);
		this.#review();
		const words = heard.words.map(word => {
			this.#lastSpeaker = this.#labeller.labelOf(word) ?? this.#lastSpeaker;
			return {...word, speaker: this.#lastSpeaker};
		});
		this.#shown.add(words);
		this.#labeller.forgetBefore(this.#shown.startSeconds);
		let count = 0;
		return finalsBySpeaker(words).map(({speaker, words: {length}}) => ({
			...heard,
			speaker,
			words: heard.words.slice(count, (count += length)),
		}));
	}

	finish(): void {
		if (!this.#isOn) return;
		this.#isFinishing = true;
		this.#useAnswers();
		this.#ask(this.#excerpts.finish());
	}

	#ask(cut: ReturnType<Excerpts['push']>): void {
		if (!cut) return;
		const give = this.#labeller.expect(cut.excerpt);
		this.#model.ask(cut.samples, {
			withinSeconds,
			onAnswer: print => {
				if (print.length > 0) this.#answers.push(() => give(print));
				if (this.#isFinishing) this.#useAnswers();
			},
		});
	}

	#useAnswers(): void {
		if (this.#answers.length === 0) return;
		for (const use of this.#answers.splice(0)) use();
		this.#review();
	}

	#review(): void {
		this.#labeller.learn();
		for (const {speaker, ...span} of this.#shown.review(word => this.#labeller.labelOf(word)))
			relabel(this.context, span, speaker);
	}
}

/** Labels each final at once with what is known so far, and revises a label that later speech changes. */
export function speakerStage(readVoices: () => readonly KnownVoice[]): StageDeclaration {
	let hasToldMissing = false;
	return {
		label: 'The labelling of speakers',
		loss: 'words have no label, or a late one',
		create: context =>
			new SpeakerStage(context, readVoices, () => {
				if (!hasToldMissing) context.emit({type: 'notice', ...missing});
				hasToldMissing = true;
			}),
	};
}
