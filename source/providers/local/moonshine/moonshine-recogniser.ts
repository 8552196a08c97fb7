import {sampleRateHz} from '../../../audio/frame.js';
import {Loop} from '../loop/loop.js';
import type {Tokens} from '../loop/tokens.js';
import type {Reading, Recogniser, Request} from '../recogniser.js';
import type {Network} from './network.js';

const clock = {frameSeconds: 0.024, lagSeconds: 0.05};
// The fastest English is about 7 tokens a second. Other scripts can take a token for each byte.
const tokenRates = {english: 9, other: 20};
// The encoder fails on less than about 60 ms.
const minSamples = 0.1 * sampleRateHz;

/** A Moonshine model, on livecap's own loop. */
export class MoonshineRecogniser implements Recogniser {
	readonly abilities = {hasWordTimes: true, forcesPrefix: true, takesVocabulary: true, readsAlone: true};
	readonly #loop: Loop;

	constructor(
		private readonly network: Network,
		tokens: Tokens,
		private readonly language: string,
	) {
		this.#loop = new Loop(tokens, clock);
	}

	read(request: Request): Reading {
		if (request.samples.length < minSamples) return this.#loop.readNothing(request);
		const maxTokensPerSecond = tokenRates[this.language === 'en' ? 'english' : 'other'];
		return this.network.listen(request.samples, begin => this.#loop.read(request, {maxTokensPerSecond, begin}));
	}
}
