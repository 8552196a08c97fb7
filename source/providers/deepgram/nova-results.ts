import {asObject, asObjects, asString, isNumber, type JsonObject} from '../../common/json.js';
import {splitWords, spreadWords} from '../../text/words.js';
import type {SpokenWord} from '../cloud/speakers.js';

/** One `Results` message. Its span, like its words, is on the stream's clock. */
export type Result = {words: SpokenWord[]; start: number; end: number; isFinal: boolean};

type Reading = {offsetSeconds: number; sentSeconds: number; hasSpeakers: boolean; isWhisperLiveKit: boolean};

export function readResult(message: JsonObject, reading: Reading): Result | undefined {
	const {offsetSeconds, hasSpeakers, isWhisperLiveKit} = reading;
	const {start: from, duration} = message;
	const [best] = asObjects(asObject(message['channel'])['alternatives']);
	if (!best || !isNumber(from) || !isNumber(duration)) return undefined;
	const timed = asObjects(best['words']).flatMap(
		({word, punctuated_word: punctuated, start, end, confidence, speaker}) => {
			const text = (asString(punctuated) || asString(word)).trim();
			if (!text || !isNumber(start) || !isNumber(end)) return [];
			// WhisperLiveKit gives 0 for both, whatever was said.
			const extras = !isWhisperLiveKit && {
				...(isNumber(confidence) && {confidence}),
				...(hasSpeakers && isNumber(speaker) && {speaker: `S${speaker + 1}`}),
			};
			return {text, start: start + offsetSeconds, end: end + offsetSeconds, ...extras};
		},
	);
	const span = {start: from + offsetSeconds, end: from + duration + offsetSeconds};
	const isFinal = message['is_final'] === true;
	// Its interims have words only for what it has settled, and lack the space between that and the rest.
	const said = asString(best['transcript']).replaceAll(/\s+/g, ' ').trim();
	const timedText = timed.map(({text}) => text).join(' ');
	const untimed = splitWords(said.startsWith(timedText) ? said.slice(timedText.length) : '');
	const untilSeconds = isFinal ? span.end : offsetSeconds + reading.sentSeconds;
	const fromSeconds = Math.min(
		untilSeconds,
		timed.at(-1)?.end ?? (isWhisperLiveKit ? untilSeconds - untimed.length / 3 : span.start),
	);
	return {words: [...timed, ...spreadWords(untimed, Math.max(0, fromSeconds), untilSeconds)], ...span, isFinal};
}
