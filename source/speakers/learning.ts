// Makes one person's voiceprint from excerpts of their speech.
import {LivecapError} from '../common/errors.js';
import {sum} from '../common/numbers.js';
import {Roster} from './roster.js';
import type {Voiceprint} from './voiceprint.js';

export type Sample = {print: Voiceprint; seconds: number};

export const leastRecordingSeconds = 10;

// A recording of that length has pauses in it.
const leastSpeechSeconds = 6;
// A question from someone else is left out. With more than that, there is no telling who is meant.
const leastOwnShare = 0.8;

/** `what` names the audio, for a message. Throws if there is too little speech, or more than one voice. */
export function learnVoice(samples: readonly Sample[], what: string): Sample {
	const roster = new Roster();
	for (const {print, seconds} of samples) roster.enrol(print, seconds, {});
	const [main] = roster.speakers.toSorted((a, b) => b.seconds - a.seconds);
	const speechSeconds = sum(samples.map(({seconds}) => seconds));
	if (!main || speechSeconds < leastSpeechSeconds) {
		throw new LivecapError(
			`${what} has only ${Math.floor(speechSeconds)} s of speech. Give ${leastRecordingSeconds} s or more of one person talking.`,
		);
	}

	if (main.seconds < leastOwnShare * sum(roster.speakers.map(({seconds}) => seconds)))
		throw new LivecapError(`${what} seems to have more than one voice. Give a part in which only one person talks.`);
	return {print: main.print, seconds: main.seconds};
}
