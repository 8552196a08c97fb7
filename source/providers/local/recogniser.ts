import type {Span, Word} from '../../text/words.js';
import type {Pace} from './policy.js';

/** `tokens` is the recogniser's own form of the word, which it wants back in a prefix or a draft. */
export type HeardWord = Word & {
	tokens?: number[];
	isListed?: boolean;
	/** One of the model's commonest words, and so no name. */
	isEveryday?: boolean;
};

/** For a model that has many languages. */
export type LanguageWish = {
	/** The languages that the speech may be in. Without them, it may be in any. */
	among?: string[];
	/** The language of the speech before, which doubtful speech keeps. */
	last?: string;
	/** Asks for `languageChances` even where there is no choice to make. */
	wantsChances?: boolean;
};

/** Times, in and out, are seconds from the first sample. */
export type Request = {
	/** 16 kHz mono. */
	samples: Float32Array;
	/** Where the voice detector heard speech. */
	speech: Span[];
	/** Final words that the audio starts with. They are left out of the reading. */
	prefix: HeardWord[];
	/** What the last reading had after the prefix. It saves work, and is not binding. */
	draft: HeardWord[];
	/** Final words from just before the audio, for a model that reads better when it knows them. */
	earlier?: HeardWord[];
	language?: LanguageWish;
	/** The audio ends in mid-speech, so the model is apt to guess what comes next. */
	isCutShort?: boolean;
	/** The audio is read only once and nobody waits, so a slower and better search is worth its time. */
	isUnhurried?: boolean;
	vocabulary?: string[];
};

export type Reading = {
	words: HeardWord[];
	/** In answer to a request with no audio: the terms of its vocabulary that the model cannot use. */
	unusedTerms?: string[];
	/** The mark, perhaps none, that the model now puts after the prefix, having heard the words that follow it. */
	seamMark?: string;
	/** The model went on until a token limit stopped it, or seems to have, which is a sign of a loop. */
	ranAway?: boolean;
	/** The model's own chance that a sentence ends after the last word. */
	sentenceEndProbability?: number;
	/** From a model that has many languages: the one that it read in, and the chance that it gives each. */
	language?: string;
	languageChances?: Record<string, number>;
};

export type Abilities = {
	/** Whether the model gives true word times. If not, times are estimates that are exact only at pauses. */
	hasWordTimes: boolean;
	/**
	 * Whether the model can continue from the prefix. If not, it reads everything and drops what looks like the prefix.
	 */
	forcesPrefix: boolean;
	takesVocabulary: boolean;
	/** Whether it takes no account of a request's `earlier`, `language` and `isUnhurried`, so that scouts can read ahead. */
	readsAlone?: boolean;
	/** For a model that the usual pace does not suit. */
	pace?: Pace;
};

/** A model that reads a whole stretch of audio at once. It runs in the decoder's process. */
export type Recogniser = {abilities: Abilities; read(request: Request): Reading};
