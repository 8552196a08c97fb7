import {Decoder} from './decoder.js';
import {modelConfig} from './model-files.js';

export type Lease = {decoder: Decoder; release(): void};

type Entry = {decoder: Decoder; users: number};

/** A session's loaded models. The last one used stays loaded, so that a pause or a new stream costs no load. */
export class Decoders {
	readonly #entries = new Map<string, Entry>();

	/** `onQueued` is called when a reading has had to wait for another. */
	constructor(private readonly onQueued?: () => void) {}

	lease(model: string, language: string, threads?: number): Lease {
		const config = modelConfig(model, language, threads);
		const key = JSON.stringify(config);
		const known = this.#entries.get(key);
		const entry =
			known && !known.decoder.hasFailed ? known : {decoder: new Decoder(model, config, this.onQueued), users: 0};
		entry.users++;
		this.#entries.set(key, entry);
		this.#unloadIdle();
		return {
			decoder: entry.decoder,
			release: () => {
				entry.users--;
				this.#unloadIdle();
			},
		};
	}

	async close(): Promise<void> {
		await Promise.all([...this.#entries.values()].map(async ({decoder}) => decoder.close()));
		this.#entries.clear();
	}

	#unloadIdle(): void {
		for (const [key, {decoder, users}] of this.#entries) {
			if (users > 0 || this.#entries.size === 1) continue;
			this.#entries.delete(key);
			void decoder.close();
		}
	}
}
