import {sampleRateHz} from '../../audio/frame.js';
import type {Notice} from '../../common/notice.js';
import type {ModelHost} from '../../models/host.js';
import type {Lease, ModelSpec} from '../../models/model.js';
import type {Settings} from '../settings.js';
import type {ModelConfig} from './family.js';
import {modelConfig} from './model-files.js';
import type {Abilities, LanguageWish, Reading, Request} from './recogniser.js';
import {wishOf} from './spoken-language.js';

export type Decoding = {
	config: ModelConfig;
	loaded: {abilities: Abilities; caution?: Notice};
	request: Request;
	answer: Reading;
};

type Choice = Pick<Settings, 'model' | 'language' | 'threads'>;

type Copy = {lease: Lease<Decoding>; isLoaded: boolean; asked: number};

// A shorter recording is over before another copy has loaded.
const worthCopyingSeconds = 45;

function specOf({model, language, threads}: Choice): ModelSpec<Decoding> {
	const config = modelConfig(model, language, threads);
	return {
		name: model,
		role: 'recogniser',
		runner: new URL('decoder-process.js', import.meta.url),
		// Whisper is told the language with each request, so one process serves them all.
		config: config.family === 'whisper' ? {...config, language: ''} : config,
	};
}

export function warmUpDecoder(choice: Choice, models: ModelHost): void {
	try {
		models.warmUp(specOf(choice));
	} catch {
		// The model is not installed, which the provider reports when it starts.
	}
}

/** One caller's hold on a recogniser in the model host. */
export class Decoder {
	readonly #spec: ModelSpec<Decoding>;
	readonly #first: Copy;
	readonly #others: Copy[] = [];
	readonly #language: LanguageWish;
	#readSeconds = 0;
	#isReleased = false;

	constructor(
		choice: Choice,
		private readonly models: ModelHost,
	) {
		this.#spec = specOf(choice);
		this.#first = {lease: models.lease(this.#spec), isLoaded: true, asked: 0};
		this.#language = wishOf(choice.language);
	}

	async load(): Promise<Decoding['loaded']> {
		return this.#first.lease.load();
	}

	/** A reading is urgent when a final waits on it. */
	async read(request: Request, isUrgent: boolean): Promise<Reading> {
		const audioSeconds = request.samples.length / sampleRateHz;
		const copy = isUrgent ? this.#first : this.#leastBusy();
		this.#readSeconds += audioSeconds;
		copy.asked++;
		try {
			return await copy.lease.ask(
				{...request, language: request.language ?? this.#language},
				{audioSeconds, priority: isUrgent ? 'urgent' : 'normal'},
			);
		} finally {
			copy.asked--;
		}
	}

	release(): void {
		this.#isReleased = true;
		for (const {lease} of [this.#first, ...this.#others]) lease.release();
	}

	/** Only scouts ask for several readings at once. When they have to queue, another copy of the model is loaded. */
	#leastBusy(): Copy {
		const loaded = this.#others.filter(({isLoaded}) => isLoaded);
		const best = loaded.reduce((least, copy) => (copy.asked < least.asked ? copy : least), this.#first);
		const mayGrow = loaded.length === this.#others.length && loaded.length + 1 < this.models.maxCopies;
		if (mayGrow && best.asked > 1 && this.#readSeconds > worthCopyingSeconds && !this.#isReleased) {
			const copy = {
				lease: this.models.lease<Decoding>({...this.#spec, copy: loaded.length + 1}),
				isLoaded: false,
				asked: 0,
			};
			this.#others.push(copy);
			// One that does not load is never asked, and the others do its share.
			copy.lease.load().then(
				() => (copy.isLoaded = true),
				() => undefined,
			);
		}

		return best;
	}
}
