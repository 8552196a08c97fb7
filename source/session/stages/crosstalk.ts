import {frameSeconds} from '../../audio/frame.js';
import {isLeak, Spectrogram} from '../../audio/leaks.js';
import {info} from '../../common/notice.js';
import {wordKey, type Word} from '../../text/words.js';
import type {Heard, StageContext, StageDeclaration} from './stage.js';

/** `offsets` has, for each other input, how many frames its clock was ahead while both last had speech. */
type Input = {context: StageContext; levels: Spectrogram; offsets: Map<Input, number>; toldOf: Set<Input>};

// An input that has given no frame for this long is paused or has ended, and its clock says nothing.
const staleFrames = Math.round(1 / frameSeconds);

/** Leaves out the words of a voice that another input has better. It goes by the sound, so no word waits for another's text. */
export function crosstalkStage(): StageDeclaration {
	const inputs: Input[] = [];
	return {
		label: 'The check for crosstalk',
		loss: 'a voice that two inputs hear is captioned twice',
		isAcrossInputs: true,
		create(context) {
			const own: Input = {context, levels: new Spectrogram(), offsets: new Map(), toldOf: new Set()};
			const lastMoves = new Map<Input, {theirs: number; ours: number}>();
			let wasLastDropped = false;
			inputs.push(own);

			// A word is kept if the input that has it better cannot caption it.
			const sourceOf = (word: Word) =>
				[...own.offsets].find(
					([other, offset]) => !other.context.hasFailed() && isLeak(word, own.levels, other.levels, offset),
				)?.[0];

			function tell(other: Input): void {
				if (own.toldOf.has(other)) return;
				own.toldOf.add(other);
				const [ours, theirs] = [context.inputName, other.context.inputName];
				const message = `${ours} also hears the voice on ${theirs}, so that is captioned only as ${theirs}. --keep-crosstalk turns this off.`;
				context.emit({type: 'notice', ...info('crosstalk', message)});
			}

			function isKept(word: Word): boolean {
				// A mark that comes alone goes the way of its word.
				if (!wordKey(word.text)) return !wasLastDropped;
				const source = sourceOf(word);
				if (source) tell(source);
				wasLastDropped = source !== undefined;
				return !source;
			}

			return {
				push(frame) {
					own.levels.push(frame);
					const ours = own.levels.lastIndex;
					for (const other of inputs.filter(each => each !== own)) {
						const theirs = other.levels.lastIndex;
						if (lastMoves.get(other)?.theirs !== theirs) lastMoves.set(other, {theirs, ours});
						const isRunning = ours - (lastMoves.get(other)?.ours ?? 0) < staleFrames;
						if (frame.isSpeech && isRunning) own.offsets.set(other, theirs - ours);
					}

					return [];
				},
				take(heard): Heard[] {
					if (heard.type === 'partial') return [{...heard, words: heard.words.filter(word => !sourceOf(word))}];
					if (heard.type !== 'final') return [heard];
					return [{...heard, words: heard.words.filter(isKept)}];
				},
			};
		},
	};
}
