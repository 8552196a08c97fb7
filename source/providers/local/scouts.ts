// Reads a recording on several cores. Each reading builds on the words of the one before, except after a long pause.
// So a scout starts at each such pause and reads ahead, and the provider then finds its own readings already made.
// A scout that goes astray costs only time: an answer is used only for the very same request.
import {createHash} from 'node:crypto';
import {isDeepStrictEqual} from 'node:util';
import type {AudioWindow} from './audio-window.js';
import type {Decoder} from './decoder.js';
import {Finalising} from './finalising.js';
import {Reader} from './reader.js';
import type {Abilities, Reading, Request} from './recogniser.js';

export type Scouted = Array<{essence: unknown[]; reading: Reading}>;

type Reads = Pick<Decoder, 'read'>;

/** All that a model which `readsAlone` goes by. A digest stands for the audio, since minutes of requests are kept. */
const essenceOf = ({samples, speech, prefix, draft, isCutShort, vocabulary}: Request) => [
	speech,
	prefix,
	draft,
	isCutShort,
	vocabulary,
	createHash('sha256').update(samples).digest('hex'),
];

export const recalling = (scouted: Scouted, decoder: Reads): Reads => ({
	async read(request, isUrgent) {
		const essence = essenceOf(request);
		const made = scouted.find(other => isDeepStrictEqual(other.essence, essence));
		return made?.reading ?? decoder.read(request, isUrgent);
	},
});

export class Scouts {
	#text = new Finalising(() => undefined);
	#latest: Promise<Scouted> = Promise.resolve([]);
	#endSeconds = 0;

	constructor(
		private readonly decoder: Reads,
		private readonly abilities: Abilities,
	) {}

	/** Reads the next window. `settle` must do to the scout's words what the provider will do to its own. */
	async read(
		audio: AudioWindow,
		{isComplete, vocabulary}: {isComplete: boolean; vocabulary: string[] | undefined},
		settle: (text: Finalising) => void,
	): Promise<Scouted> {
		if (audio.startSeconds >= this.#endSeconds) {
			this.#text = Object.assign(new Finalising(() => undefined), {abilities: this.abilities});
			this.#latest = Promise.resolve([]);
		}

		this.#endSeconds = audio.endSeconds;
		const [text, scouted]: [Finalising, Scouted] = [this.#text, []];
		const read: Reads['read'] = async request => {
			const reading = await this.decoder.read(request, false);
			scouted.push({essence: essenceOf(request), reading});
			return reading;
		};

		const work = async () => {
			const task = text.taskFor(audio, isComplete, false);
			if (task) text.revise(task, await new Reader({read}, this.abilities).read({...task, vocabulary}));
			settle(text);
			return scouted;
		};

		// The provider asks again for whatever failed here, and reports it if it fails there too.
		return (this.#latest = this.#latest.then(work).catch(() => scouted));
	}
}
