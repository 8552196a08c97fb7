import {warning, type Notice} from '../../common/notice.js';
import type {Span} from '../../text/words.js';
import {autoLanguage, languageName, languagesIn} from '../languages.js';
import type {LanguageWish, Reading} from './recogniser.js';

// Shorter speech says too little of its language to count for or against.
const tellingSeconds = 2;
const plainChance = 0.7;
// Accented speech can pass for the speaker's own language, but the language that it is in then keeps a fair chance.
const negligibleChance = 0.05;
const warnAfterSeconds = 10;

export function wishOf(setting: string): LanguageWish {
	return setting === autoLanguage ? {} : {among: languagesIn(setting)};
}

/** Follows which language a stream is in, and notices when that is not the one which was set. */
export class SpokenLanguage {
	readonly #wish: LanguageWish;
	/** The language of the latest words, and of the latest that became final. */
	#current: string | undefined;
	#lastFinal: string | undefined;
	#sinceSeconds = 0;
	#stray: {language: string; seconds: number} | undefined;
	#judgedSeconds = 0;
	#plausibleSeconds = 0;
	#hasWarned = false;

	constructor(private readonly setting: string) {
		this.#wish = wishOf(setting);
	}

	/** Whether the model is to choose. */
	get isOpen(): boolean {
		return this.#wish.among?.length !== 1;
	}

	/** Whether the model says which language it hears. */
	get isKnownToModel(): boolean {
		return this.#current !== undefined;
	}

	/** A glance hears too little to choose by. */
	wishFor({isComplete, isGlance}: {isComplete: boolean; isGlance?: boolean}): LanguageWish {
		if (!this.isOpen) return {...this.#wish, wantsChances: isComplete && !this.#hasWarned};
		const last = this.#lastFinal;
		return isGlance && this.#current ? {among: [this.#current], last} : {...this.#wish, last};
	}

	/** When the final words last changed language. Text from before then is no guide to what follows. */
	get sinceSeconds(): number {
		return this.#sinceSeconds;
	}

	/** Notes that words have become final, and returns what their event is to say of their language. */
	settle(words: readonly Span[]): {language?: string} {
		if (this.#current !== this.#lastFinal) this.#sinceSeconds = words[0]?.start ?? this.#sinceSeconds;
		this.#lastFinal = this.#current;
		return this.isOpen && this.#current ? {language: this.#current} : {};
	}

	/** Where the speech that has not yet counted toward a warning starts. */
	get judgedSeconds(): number {
		return this.#judgedSeconds;
	}

	/** `fresh` is the reading's audio from `judgedSeconds` on. Returns the warning, the one time that it is due. */
	note(
		{words, language, languageChances}: Reading,
		fresh: {voicedSeconds: number; endSeconds: number},
	): Notice | undefined {
		if (words.length > 0) this.#current = language ?? this.#current;
		if (this.isOpen || this.#hasWarned || !language || !languageChances) return undefined;
		if (words.length === 0 || fresh.voicedSeconds < tellingSeconds) return undefined;
		this.#judgedSeconds = fresh.endSeconds;
		const [likeliest, chance] = Object.entries(languageChances).reduce((best, each) =>
			each[1] > best[1] ? each : best,
		);
		if ((languageChances[language] ?? 0) > negligibleChance) {
			this.#stray = undefined;
			this.#plausibleSeconds += fresh.voicedSeconds;
		} else if (chance >= plainChance) {
			const before = this.#stray?.language === likeliest ? this.#stray.seconds : 0;
			this.#stray = {language: likeliest, seconds: before + fresh.voicedSeconds};
		}

		return this.#warningPast(warnAfterSeconds);
	}

	/** The warning for audio that ends before the usual one is due, and was mostly in another language. */
	finish(): Notice | undefined {
		return this.#warningPast(this.#plausibleSeconds);
	}

	#warningPast(seconds: number): Notice | undefined {
		if (this.#hasWarned || !this.#stray || this.#stray.seconds < seconds) return undefined;
		this.#hasWarned = true;
		const [heard, set] = [this.#stray.language, this.setting];
		const what = `This sounds like ${languageName(heard)}, but the language is set to ${languageName(set)}`;
		const advice = `Use --language ${heard}, or --language ${heard},${set} for both.`;
		return warning('wrong_language', `${what}, so the model may translate it. ${advice}`);
	}
}
