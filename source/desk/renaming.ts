import {UsageError} from '../common/errors.js';
import type {Outcome} from '../session/events.js';
import type {Session} from '../session/session.js';
import {labelOf, type Voice} from '../session/transcript/names.js';
import type {Transcript} from '../session/transcript/transcript.js';
import {typedText} from './typed-text.js';

const maxNameLength = 40;

const isSame = (one: string | undefined, other: string) => one?.toLowerCase() === other.toLowerCase();

/** The inputs, and then the speakers that the transcript holds. */
export function voicesIn({passages}: Transcript, streams: readonly string[]): Voice[] {
	const speakers = new Map<string, Voice>();
	for (const {finals} of passages)
		for (const {stream, speaker} of finals) if (speaker) speakers.set(`${stream}\n${speaker}`, {stream, speaker});
	return [...streams.map(stream => ({stream})), ...speakers.values()];
}

/** What to type for a voice: its label, or `main` for the input that has none. */
export const titleOf = ({names}: Transcript, voice: Voice): string => names.labelOf(voice) || voice.stream;

/** Several voices are found only where they are one speaker's, whom the operator has given the same name. */
function voicesCalled(typed: string, transcript: Transcript, voices: Voice[]): Voice[] {
	const ways: Array<(voice: Voice) => string | undefined> = [
		voice => titleOf(transcript, voice),
		voice => transcript.names.named(voice).speaker,
		voice => labelOf(voice) || voice.stream,
		voice => voice.speaker,
	];
	const found = ways.map(way => voices.filter(voice => isSame(way(voice), typed))).find(({length}) => length > 0) ?? [];
	const titles = (some: Voice[]) => [...new Set(some.map(voice => titleOf(transcript, voice)))];
	if (found.length === 0)
		throw new UsageError(`No input or speaker is called "${typed}". Choose from: ${titles(voices).join(', ')}.`);
	if (titles(found).length > 1)
		throw new UsageError(`"${typed}" is on several inputs. Choose from: ${titles(found).join(', ')}.`);
	return found;
}

export function rename(session: Session, from: string, to: string): Outcome {
	const {transcript} = session;
	const name = typedText(to, maxNameLength);
	if (!name) throw new UsageError('The new name is empty. Give one.');
	if (/^\[?(operator|régie)]?$/i.test(name)) throw new UsageError('That name marks your own messages. Give another.');
	const streams = session.streams.map(stream => stream.name);
	const voices = voicesCalled(typedText(from, Infinity), transcript, voicesIn(transcript, streams));
	for (const voice of voices.filter(({speaker}) => !speaker)) {
		// An export tells inputs apart by their names.
		if (streams.some(stream => stream !== voice.stream && isSame(transcript.names.named({stream}).stream, name)))
			throw new UsageError(`Another input is called "${name}". Give each its own name.`);
	}

	const title = titleOf(transcript, voices[0] as Voice);
	for (const voice of voices) session.publish({type: 'rename', ...voice, name});
	return {did: 'rename', name, message: `${title} is now ${name}, back through the transcript.`};
}
