import {setImmediate} from 'node:timers/promises';
import type {Frame} from '../audio/frame.js';
import type {AudioSource} from '../audio/source.js';
import type {Settings} from '../providers/settings.js';
import {Stream, type StreamContext} from './stream.js';

/** Puts recent audio through the current settings on a stream of its own, which no output hears. */
export class Replay {
	readonly #utterances: string[] = [];
	readonly #stream: Stream;

	constructor(
		private readonly original: Stream,
		settings: Settings,
		context: StreamContext,
	) {
		this.#stream = new Stream(
			original.name,
			{...settings, translate: undefined},
			{
				...context,
				timing: 'batch',
				isAttended: false,
				onAudio: undefined,
				onRejected: undefined,
				emit: event => {
					if (event.type === 'notice' || event.type === 'connected_time') original.emit({...event, at: undefined});
					if (event.type !== 'end_of_utterance') return;
					this.#utterances.push(event.text);
					this.#report(false);
				},
			},
		);
	}

	async run(): Promise<void> {
		this.#report(false);
		await this.#stream.play(recording([...this.original.recent]));
		this.#report(true);
	}

	abort(): void {
		this.#stream.abort();
	}

	#report(isDone: boolean): void {
		this.original.emit({type: 'replay', isDone, utterances: [...this.#utterances]});
	}
}

function recording(frames: Frame[]): AudioSource {
	async function* read(signal: AbortSignal) {
		for (const frame of frames) {
			// Yielding to the event loop keeps the live stream and the console going.
			await setImmediate();
			if (!signal.aborted) yield frame.samples;
		}
	}

	return {name: 'replay', kind: 'recording', read};
}
