import type {FinalEvent, SessionEvent} from './events.js';

const squeezed = (text: string) => text.replaceAll(/\s/g, '');
// A service can date a word a little past the audio that it has been sent.
const slackSeconds = 0.5;

/** The promises in docs/reference.md that one stream's events break, each named once. */
export function brokenPromises(events: readonly SessionEvent[]): string[] {
	const broken = new Set<string>();
	const expect = (isKept: boolean, promise: string) => isKept || broken.add(promise);
	let finals: FinalEvent[] = [];
	let utterance = 0;
	let spokenUntil = 0;
	for (const event of events) {
		if (event.type === 'notice') expect(event.code !== 'gap', 'all audio is transcribed');
		if (event.type !== 'final' && event.type !== 'partial' && event.type !== 'end_of_utterance') continue;
		expect(event.utterance === utterance, 'utterances are numbered in order');
		if (event.type === 'final') {
			expect(event.text.trim() !== '', 'no final is empty');
			expect(event.start >= spokenUntil && event.end >= event.start, 'finals are in order of time');
			expect(event.end <= event.at + slackSeconds, 'no word is dated after it arrived');
			spokenUntil = event.end;
			finals.push(event);
		} else if (event.type === 'end_of_utterance') {
			const isWhole = squeezed(event.text) === squeezed(finals.map(({text}) => text).join(''));
			expect(finals.length > 0 && isWhole, 'an end of utterance holds its finals');
			finals = [];
			utterance++;
		}
	}

	expect(finals.length === 0, 'every utterance ends');
	return [...broken];
}
