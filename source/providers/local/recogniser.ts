import type {Span, Word} from '../../text/words.js';

/** `tokens` is the recogniser's own form of the word, which it wants back in a prefix or a draft. */
export type HeardWord = Word & {tokens?: number[]; isListed?: boolean};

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
	/** The audio ends in mid-speech, so the model is apt to guess what comes next. */
	isCutShort?: boolean;
	vocabulary?: string[];
};

export type Reading = {
	words: HeardWord[];
	/** In answer to a request with no audio: the terms of its vocabulary that the model cannot use. */
	unusedTerms?: string[];
	/** The model went on until a token limit stopped it, or seems to have, which is a sign of a loop. */
	ranAway?: boolean;
	/** The model's own chance that a sentence ends after the last word. */
	sentenceEndProbability?: number;
};

export type Abilities = {
	/** Whether the model gives true word times. If not, times are estimates that are exact only at pauses. */
	hasWordTimes: boolean;
	/**
	 * Whether the model can continue from the prefix. If not, it reads everything and drops what looks like the prefix.
	 */
	forcesPrefix: boolean;
	takesVocabulary: boolean;
};

/** A model that reads a whole stretch of audio at once. It runs in the decoder's process. */
export type Recogniser = {abilities: Abilities; read(request: Request): Reading};
