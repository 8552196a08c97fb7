import {asObjects, asString, isNumber, type JsonObject} from '../../common/json.js';
import {middleOf, nearestSpan, type Span} from '../../text/words.js';
import {finalsBySpeaker, type SpokenWord} from '../cloud/speakers.js';
import type {ProviderEvent} from '../provider.js';

// More than a connection can have before the vendor ends it.
const maxTurns = 10_000;

export const speakerOf = (label: unknown): string | undefined =>
	['', 'PENDING', 'UNKNOWN'].includes(asString(label)) ? undefined : asString(label);

const revisedWords = (revision: JsonObject, offsetSeconds: number): Array<Span & {speaker?: string}> =>
	asObjects(revision['words']).flatMap(({start, end, speaker}) =>
		isNumber(start) && isNumber(end)
			? {start: start / 1000 + offsetSeconds, end: end / 1000 + offsetSeconds, speaker: speakerOf(speaker)}
			: [],
	);

/** Remembers who was given each turn's words, to tell what a `SpeakerRevision` changes. */
export class SpeakerRevisions {
	readonly #turns = new Map<number, {words: SpokenWord[]; offsetSeconds: number}>();

	/** `words` is the turn's own list, which may still grow. `offsetSeconds` puts the service's times on the stream's clock. */
	remember(order: number, words: SpokenWord[], offsetSeconds: number): void {
		this.#turns.set(order, {words, offsetSeconds});
		this.#turns.delete(order - maxTurns);
	}

	eventsOf(message: JsonObject): ProviderEvent[] {
		return asObjects(message['revisions']).flatMap(revision => {
			const order = revision['turn_order'];
			const {words = [], offsetSeconds = 0} = (isNumber(order) ? this.#turns.get(order) : undefined) ?? {};
			const revised = revisedWords(revision, offsetSeconds);
			// Formatting may have merged or split words since, so they are matched by time.
			const changes = words.map(word => {
				const match = nearestSpan(revised, middleOf(word)) as Pick<SpokenWord, 'speaker'>;
				const speaker = match.speaker ?? speakerOf(revision['speaker_label']) ?? word.speaker;
				const change = {...word, speaker: speaker === word.speaker ? undefined : speaker};
				word.speaker = speaker;
				return change;
			});
			return finalsBySpeaker(changes).flatMap(({speaker, words: run}) =>
				speaker ? {type: 'relabel' as const, start: run[0]?.start ?? 0, end: run.at(-1)?.end ?? 0, speaker} : [],
			);
		});
	}
}
