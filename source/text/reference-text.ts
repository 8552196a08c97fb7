import {LivecapError} from '../common/errors.js';
import {splitWords, wordKey} from './words.js';

const timing = /^\s*(\d+:)?\d+:\d+([.,:]\d+)?\s*--?>/;
const speakerLabel = /^[\s>-]*\p{Lu}[\p{L}\d.'-]*( [\p{Lu}\d][\p{L}\d.'-]*)? ?:\s/u;
const entities: Record<string, string> = {
	amp: '&',
	lt: '<',
	gt: '>',
	nbsp: ' ',
	lrm: '',
	rlm: '',
	quot: '"',
	apos: "'",
};
const accents: Record<string, string> = {
	acute: '\u0301',
	grave: '\u0300',
	circ: '\u0302',
	uml: '\u0308',
	tilde: '\u0303',
	cedil: '\u0327',
};

function entityText(name: string): string {
	if (name.startsWith('#')) return String.fromCodePoint(Number(name.replace('#', '0')) || 0x20);
	const accent = Object.hasOwn(accents, name.slice(1)) ? accents[name.slice(1)] : undefined;
	return accent ? name.slice(0, 1) + accent : (Object.hasOwn(entities, name) && entities[name]) || '';
}

/** What follows each timing line, up to the end of its cue. */
function cueLines(lines: string[]): string[] {
	let isInCue = false;
	return lines.filter((line, index) => {
		// A cue's number comes just before its timing, whether or not a blank line comes before that.
		const isNumber = /^\s*\d+\s*$/.test(line) && timing.test(lines[index + 1] || (lines[index + 2] ?? ''));
		if (timing.test(line)) isInCue = true;
		// Some files have a blank line after every line, the timing included.
		else if (!line.trim() && !timing.test(lines[index - 1] ?? '')) isInCue &&= lines[0]?.startsWith('WEBVTT') !== true;
		return isInCue && !isNumber && !timing.test(line);
	});
}

/**
 * Returns the words that were spoken, from plain text, SRT or WebVTT. Markup, speakers' labels and notes such as
 * [laughter] are left out.
 */
export function parseReference(text: string, file: string): string {
	const lines = text.trim().split('\n');
	const said = lines.some(line => timing.test(line)) ? cueLines(lines) : lines;
	// Speaker labels are removed only if the transcript opens with one. Otherwise words before a colon were spoken.
	const hasLabels = speakerLabel.test(said.find(line => line.trim()) ?? '');
	const spoken = said
		.map(line => (hasLabels ? line.replace(speakerLabel, '') : line))
		.join(' ')
		.replaceAll(/<br ?\/?>/gi, ' ')
		.replaceAll(/<[^<>]{1,200}>|\{\\[^{}]{1,200}\}|\[[^[\]]{1,200}\]/g, '')
		.replaceAll(/&(\w+|#x?[\da-f]{1,5});/gi, (_, name: string) => entityText(name))
		.normalize();
	if (/^\s*[{[]\s*["{]/.test(text))
		throw new LivecapError(`${file} looks like JSON. Give the words as plain text, SRT or WebVTT.`);
	if (splitWords(spoken).some(word => wordKey(word)) && spoken.trim() !== 'WEBVTT') return spoken;
	throw new LivecapError(`${file} has no words. Give what was said as plain text, SRT or WebVTT.`);
}
