import {defaultStreamName, type RenameEvent, type SessionEvent} from '../events.js';

/** An input, or one speaker on it. */
export type Voice = {stream: string; speaker?: string};

const keyOf = ({stream, speaker = ''}: Voice) => `${stream}\n${speaker}`;

/** Who is speaking, as far as it is known. A lone unnamed input has no label. */
export const labelOf = ({stream, speaker}: Voice): string =>
	[stream === defaultStreamName ? '' : stream, speaker].filter(Boolean).join(' ');

/** What the operator has called the inputs and speakers. Events keep their own `stream` and `speaker`, for programs. */
export class Names {
	readonly #renames = new Map<string, RenameEvent>();

	get renames(): RenameEvent[] {
		return [...this.#renames.values()];
	}

	take(event: SessionEvent): void {
		if (event.type === 'rename') this.#renames.set(keyOf(event), event);
	}

	/** A copy that has the names in place of its `stream` and `speaker`. */
	named<Named extends Voice>(voice: Named): Named {
		if (this.#renames.size === 0) return voice;
		const stream = this.#renames.get(keyOf({stream: voice.stream}))?.name ?? voice.stream;
		const speaker = voice.speaker && this.#renames.get(keyOf(voice))?.name;
		return {...voice, stream, ...(speaker && {speaker})};
	}

	labelOf({stream, speaker}: Voice): string {
		return labelOf(this.named({stream, speaker}));
	}
}
