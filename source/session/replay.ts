import {setImmediate} from 'node:timers/promises';
import type {Frame} from '../audio/frame.js';
import type {AudioSource} from '../audio/source.js';
import {edited} from '../providers/resolve.js';
import type {Settings} from '../providers/settings.js';
import type {LaneName} from './events.js';
import {Stream, type StreamContext} from './stream.js';
import {Transcript} from './transcript/transcript.js';

/** Puts recent audio through a lane's settings on a stream of its own, which no output hears. */
export class Replay {
	readonly #utterances: string[] = [];
	readonly #stream: Stream;

	constructor(
		private readonly original: Stream,
		private readonly lane: LaneName,
		settings: Settings,
		context: StreamContext,
	) {
		const transcript = new Transcript();
		this.#stream = new Stream(
			original.name,
			edited(settings, [{scope: 'shared', key: 'translate', value: undefined}]),
			{
				...context,
				timing: 'batch',
				isAttended: false,
				stages: context.stages.filter(({isAcrossInputs}) => !isAcrossInputs),
				transcriptOf: () => transcript,
				revise: () => undefined,
				unwrittenBytes: undefined,
				onAudio: undefined,
				onRejected: undefined,
				emit: event => {
					// A notice with times, such as a gap, is about the replay's audio. It must not reach the journal.
					if ((event.type === 'notice' && event.start === undefined) || event.type === 'connected_time')
						original.emit({...event, at: undefined}, lane);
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
		this.original.emit({type: 'replay', isDone, utterances: [...this.#utterances]}, this.lane);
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
