import {peakOf, sampleRateHz} from '../../audio/frame.js';
import {middleOf, textOf, wordKey, type Span} from '../../text/words.js';
import type {AudioWindow} from './audio-window.js';
import type {Decoder} from './decoder.js';
import {gainFor} from './gain.js';
import {couldBeSaid, withoutEchoes, withoutLoops} from './loops.js';
import type {Abilities, HeardWord, LanguageWish, Reading} from './recogniser.js';
import {joined} from './seams.js';
import {repeatCuts, unreadSpans} from './unread-speech.js';

export type Task = {
	audio: AudioWindow;
	prefix: HeardWord[];
	draft: HeardWord[];
	/** The audio before this is only context. */
	newFromSeconds: number;
	/** The audio ends in a pause or for good, so a final waits on this reading. */
	isComplete: boolean;
	/** It hears only the newest audio of an utterance. */
	isGlance?: boolean;
	isUnhurried?: boolean;
	earlier?: HeardWord[];
	language?: LanguageWish;
	vocabulary?: string[];
};

type Attempt = Reading & {hasLooped: boolean};

const openingSeconds = 0.7;
const openingPadSamples = 0.1 * sampleRateHz;
const blipSeconds = 0.5;
const minSplitSeconds = 1.2;
const minWordsPerSecond = 1;
const believedConfidence = 0.4;
const marginSeconds = 0.3;
const tightMarginSeconds = 0.08;
const maxRetryDepth = 4;

function amplified(samples: Float32Array): Float32Array {
	const gain = gainFor(peakOf(samples));
	return gain > 1 ? samples.map(sample => sample * gain) : samples;
}

/**
 * Returns a task for `audio` with no prefix or draft. Only `leadSeconds` is kept before the speech, since a long
 * silence there would make the model take all of the audio for silence.
 */
function alone(task: Task, audio: AudioWindow, leadSeconds = marginSeconds): Task {
	const onsetSeconds = audio.speech.find(({start, end}) => end > start)?.start ?? 0;
	return {
		...task,
		audio: audio.between(onsetSeconds - leadSeconds),
		earlier: [],
		prefix: [],
		draft: [],
		newFromSeconds: 0,
	};
}

/** Gets the words of a window from a model that sometimes loops, gives up, or passes over a repeat. */
export class Reader {
	constructor(
		private readonly decoder: Pick<Decoder, 'read'>,
		private readonly abilities: Abilities,
	) {}

	async read(task: Task, depth = 0): Promise<Reading> {
		const attempt = await this.#attempt(task);
		const {language, languageChances} = attempt;
		// A part says less of the language than the whole did.
		const settled = language ? {...task, language: {among: [language], last: task.language?.last}} : task;
		return {...(await this.#mended(settled, attempt, depth)), language, languageChances};
	}

	async #mended(task: Task, attempt: Attempt, depth: number): Promise<Reading> {
		const fresh = task.audio.between(task.newFromSeconds);
		// A sentence out of a blip of sound is the model's own invention.
		if (fresh.voicedSeconds < blipSeconds && !couldBeSaid(attempt.words, fresh.voicedSeconds)) return {words: []};
		// Unfinished audio is read again soon, so a retry can be left to that reading.
		const canWait = !task.isComplete && (!this.abilities.hasWordTimes || fresh.voicedSeconds < minSplitSeconds);
		if (!task.isComplete && attempt.hasLooped) return {words: []};
		if (canWait || depth === maxRetryDepth) return attempt;

		const hasContext = task.audio.voicedSeconds > fresh.voicedSeconds;
		const isEmpty = attempt.words.length === 0 && !(hasContext && this.abilities.hasWordTimes);
		if (isEmpty || attempt.hasLooped) {
			const retried = await this.#readAfresh(task, depth);
			return retried?.words.length ? retried : attempt;
		}

		return this.abilities.hasWordTimes ? this.#fillHoles(task, attempt, depth) : this.#recount(task, attempt, depth);
	}

	async #attempt({
		audio,
		prefix,
		draft,
		earlier,
		isComplete,
		isUnhurried,
		language,
		vocabulary,
	}: Task): Promise<Attempt> {
		const heard = amplified(audio.samples());
		// A breath of silence after the first syllables makes the model commit to a word sooner.
		const isOpening = !isComplete && audio.voicedSeconds < openingSeconds;
		const samples = new Float32Array(heard.length + (isOpening ? openingPadSamples : 0));
		samples.set(heard);
		const inSamples = <Timed extends Span>(list: Timed[]) => list.map(timed => audio.toSamples(timed));
		const {speech} = audio;
		const request = {
			samples,
			speech: inSamples(speech),
			prefix: inSamples(prefix),
			draft: inSamples(draft),
			isCutShort: !isComplete,
			isUnhurried,
			earlier,
			language,
			vocabulary,
		};
		const reading = await this.decoder.read(request, isComplete);
		const heardWords = reading.words.map(word => audio.toStream(word));
		const all = this.abilities.hasWordTimes ? withoutEchoes(prefix, heardWords) : heardWords;
		const words = withoutLoops(all, speech, reading.ranAway ?? false);
		return {...reading, words, hasLooped: Boolean(reading.ranAway) || textOf(words) !== textOf(all)};
	}

	/**
	 * Retries a reading that was empty or looped. It drops the context if there is any, or else reads two halves. Speech
	 * too short to halve is read with almost no silence around it.
	 */
	async #readAfresh(task: Task, depth: number): Promise<Reading | undefined> {
		const {audio, newFromSeconds} = task;
		const [unread] = unreadSpans(audio, newFromSeconds, [], true);
		if (!unread) return undefined;
		const own = audio.between(Math.max(newFromSeconds, unread.start - marginSeconds));
		if (own.voicedSeconds < audio.voicedSeconds || task.earlier?.length) return this.read(alone(task, own), depth + 1);
		const isLong = own.voicedSeconds >= minSplitSeconds || own.speech.length > 1;
		if (isLong) return joinedReadings(await this.#readParts(task, [middleCut(own)], depth));
		const tight = await this.#attempt(alone(task, own.between(0, unread.end + tightMarginSeconds), tightMarginSeconds));
		return isBelieved(tight) && !tight.hasLooped && couldBeSaid(tight.words, own.voicedSeconds) ? tight : undefined;
	}

	async #readParts(task: Task, cutsSeconds: number[], depth: number): Promise<Reading[]> {
		const readings: Reading[] = [];
		for (const [index, start] of [0, ...cutsSeconds].entries()) {
			const audio = task.audio.between(start, cutsSeconds[index]).trimmed();
			const part = index === 0 ? {...task, audio, draft: []} : alone(task, audio);
			// One short word after the final ones is too little speech to count, unless it has been heard already.
			const hasHeardWord = index === 0 && task.draft.some(word => middleOf(word) < audio.endSeconds);
			const hasNewSpeech = hasHeardWord || unreadSpans(audio, task.newFromSeconds, [], true).length > 0;
			const isComplete = task.isComplete || index < cutsSeconds.length;
			readings.push(hasNewSpeech ? await this.read({...part, isComplete}, depth + 1) : {words: []});
		}

		return readings;
	}

	/** Speech that no word accounts for is read by itself. */
	async #fillHoles(task: Task, reading: Reading, depth: number): Promise<Reading> {
		let {words, sentenceEndProbability, seamMark} = reading;
		for (const hole of unreadSpans(task.audio, task.newFromSeconds, words, task.isComplete)) {
			const index = words.findLastIndex(word => middleOf(word) < hole.start) + 1;
			const start = Math.max(hole.start - marginSeconds, words[index - 1]?.end ?? task.newFromSeconds);
			const end = Math.min(hole.end + marginSeconds, words[index]?.start ?? Infinity);
			const isLast = index === words.length;
			const own = {...alone(task, task.audio.between(start, end)), isComplete: task.isComplete || !isLast};
			const found = await this.read(own, depth + 1);
			if (!isBelieved(found) && reading.words.length > 0) continue;
			words = joined(joined(words.slice(0, index), found.words), words.slice(index));
			if (index === 0) seamMark = undefined;
			if (isLast) ({sentenceEndProbability} = found);
		}

		return {words, sentenceEndProbability, seamMark};
	}

	/** With no word times to show a hole, a reading is checked in parts if it is sparse or the audio seems to repeat. */
	async #recount(task: Task, reading: Reading, depth: number): Promise<Reading> {
		const fresh = task.audio.between(task.newFromSeconds);
		const cutsSeconds = depth > 0 ? [] : repeatCuts(task.audio).filter(seconds => seconds > task.newFromSeconds);
		const parts =
			cutsSeconds.length > 0 ? await this.#readParts({...task, draft: reading.words}, cutsSeconds, depth) : [];
		let heard = wordKey(textOf(task.prefix));
		for (const key of parts.map(({words}) => wordKey(textOf(words)))) {
			if (key && heard.endsWith(key)) return joinedReadings(parts);
			heard += key;
		}

		const isSparse = fresh.voicedSeconds >= 2 && reading.words.length < minWordsPerSecond * fresh.voicedSeconds;
		const halves = isSparse ? joinedReadings(await this.#readParts(task, [middleCut(fresh)], depth)) : reading;
		return halves.words.length > reading.words.length ? halves : reading;
	}
}

/**
 * Whether a retry has a word confident enough to keep. The model may have been right to skip a sound such as a cough.
 */
const isBelieved = ({words}: Reading) => words.some(({confidence = 1}) => confidence >= believedConfidence);

const joinedReadings = (parts: Reading[]): Reading => ({
	words: parts.map(({words}) => words).reduce(joined),
	sentenceEndProbability: parts.at(-1)?.sentenceEndProbability,
	seamMark: parts[0]?.seamMark,
});

function middleCut(audio: AudioWindow): number {
	const [start, end] = [audio.speech[0]?.start ?? 0, audio.speech.at(-1)?.end ?? 0];
	return audio.bestCut({start: start + 0.3 * (end - start), end: start + 0.7 * (end - start)});
}
