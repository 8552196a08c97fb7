import {quantile} from '../common/numbers.js';
import {frameSeconds} from './frame.js';

const rememberedFrames = Math.round(10 / frameSeconds);
// The near voice's level is not set from fewer voiced frames than this, since they could be a cough.
const minFrames = Math.round(0.4 / frameSeconds);
// The near voice's level is this quantile, that of stressed vowels. Unlike the maximum, one bang does not move it.
const loudShare = 0.9;
// Sound is ignored only after this long under the line, which bridges the soft sounds inside and after a word.
const holdSeconds = 0.3;
// The near voice is forgotten after this long unheard, so that others are heard once its speaker leaves or steps back.
const forgetAfterSeconds = 30;

/** Follows the level of the near voice, and tells it from others that are far quieter. */
export class NearVoice {
	/** Sound this far under the near voice is ignored. 0 turns that off. */
	ignoreBelowDb = 0;
	#levelsDb: number[] = [];
	#nearDb: number | undefined;
	#framesUntilUpdate = 0;
	#underLineSeconds = 0;
	#unheardSeconds = 0;

	/** The level under which sound is ignored. Undefined when `ignoreBelowDb` is 0, or no voice has been heard lately. */
	get lineDb(): number | undefined {
		return this.ignoreBelowDb > 0 && this.#nearDb !== undefined ? this.#nearDb - this.ignoreBelowDb : undefined;
	}

	judge(levelDb: number, isVoiced: boolean): {isUnderLine: boolean; isIgnored: boolean} {
		const isUnderLine = levelDb < (this.lineDb ?? -Infinity);
		this.#underLineSeconds = isUnderLine ? this.#underLineSeconds + frameSeconds : 0;
		this.#unheardSeconds += frameSeconds;
		if (isVoiced && !isUnderLine) this.#remember(levelDb);
		if (this.#unheardSeconds > forgetAfterSeconds) [this.#levelsDb, this.#nearDb] = [[], undefined];
		return {isUnderLine, isIgnored: this.#underLineSeconds > holdSeconds};
	}

	#remember(levelDb: number): void {
		this.#unheardSeconds = 0;
		if (this.#levelsDb.push(levelDb) > rememberedFrames) this.#levelsDb.shift();
		if (this.#levelsDb.length < minFrames || this.#framesUntilUpdate-- > 0) return;
		this.#framesUntilUpdate = 4;
		this.#nearDb = quantile(this.#levelsDb, loudShare);
	}
}
