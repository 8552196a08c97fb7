// Where subtitles break.
import {createFormatter} from '../../dist/outputs/formats.js';
import {livecap, scratchFile} from '../../test/support/cli.js';
import {clipsOf, inTurn} from '../../test/support/recordings.js';
import {ofType, wav} from '../../test/support/speech.js';

const endsBadly = /\b(a|an|the|of|to|for|with|from|at|in|on|by|into|upon|about|over|Mr\.|Mrs\.|Dr\.|Miss)$/i;
const isWholeSentence = (line, before = '.') => [line, before].every(text => /[.?!]$/.test(text));

export async function* subtitles() {
	for (const folder of ['read', 'talk']) {
		const {samples} = await inTurn(clipsOf(folder), 2);
		const {events} = await livecap([scratchFile('speech.wav', wav(samples)), '--format', 'jsonl']);
		let text = '';
		const formatter = createFormatter('srt', more => (text += more));
		for (const event of events) formatter.event(event);
		formatter.end();
		const cues = text
			.trim()
			.split('\n\n')
			.map(cue => cue.split('\n').slice(2));
		const utterances = new Set(ofType(events, 'end_of_utterance').map(end => end.text));
		const stranded = cues.filter(
			([line, second], index) =>
				!second && !line.includes(' ') && !utterances.has(line) && !isWholeSentence(line, cues[index - 1]?.at(-1)),
		);
		const lines = cues.flat();
		yield [
			`Subtitles of \`speech/${folder}\`: stranded words; lines that end in an article, preposition or title`,
			`${stranded.length} in ${cues.length} cues; ${lines.filter(line => endsBadly.test(line)).length} of ${lines.length}`,
			'',
		];
	}
}
