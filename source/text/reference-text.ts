import {parse} from 'csv-parse/sync';
import {LivecapError} from '../common/errors.js';
import {info} from '../common/notice.js';
import {columnKey, sourceColumns} from './columns.js';
import {printable} from './printable.js';
import type {Notify} from './text-file.js';
import {splitWords, wordKey} from './words.js';

const timing = /^\s*(\d+:)?\d+:\d+([.,:]\d+)?\s*--?>/;
const clock = String.raw`\d{1,3}:\d\d(?::\d\d)?(?:[.,]\d+)?`;
const span = String.raw`${clock}(?: ?(?:-+>?|–|,) ?${clock})?`;
const bracketed = String.raw`[[(]${span}[\])]`;
const person = String.raw`\p{L}[\p{L}\d_.'-]{0,30}(?: [\p{Lu}\d][\p{L}\d_.'-]{0,30}){0,2}`;
const speakerLabel = new RegExp(
	String.raw`^[\s>*-]*(${person})\**(?: ?${bracketed})? ?:\**(?:\s|$)(?:\s*${bracketed})?`,
	'u',
);
const usualNames = /^(speaker|spk|caller|agent|customer|user|assistant|interviewer|channel)[ _-]?(\d+|[a-z])?$/;
// "10:30 suits me" was spoken, so a bare time counts only with a leading zero or its seconds, or with a name after it.
const leadingTime = new RegExp(
	String.raw`^\s*(?:${bracketed}|(?=0|\d+:\d\d:)${span}(?=\s|$)|${span}(?=\s+${person}:\s))\s*(?:[-–|] )?`,
	'u',
);
// A line that is only a time, or a name and a time, as meeting tools write above each remark.
const headingLine = new RegExp(
	String.raw`^\s*(?:(?=\p{Lu})(${person})(?: {2,}|\t| (?=[[(0])|(?<=\d) ))?(?:${bracketed}|${span}):?\s*$`,
	'u',
);
// Audacity's two times, a corpus's id before text in capitals, and Otter's footer.
const toolsOwn = /^\d+([.,]\d+)?\t\d+([.,]\d+)?\t|^\w+(-\d+){2,} (?=[A-Z' ]+$)|^Transcribed by https?:\S+\s*$/;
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

function entityText(entity: string): string {
	if (entity.startsWith('#')) return String.fromCodePoint(Number(entity.replace('#', '0')) || 0x20);
	const accent = Object.hasOwn(accents, entity.slice(1)) ? accents[entity.slice(1)] : undefined;
	return accent ? entity.slice(0, 1) + accent : (Object.hasOwn(entities, entity) && entities[entity]) || '';
}

/** The lines of each cue, as they follow its timing. */
function cuesOf(lines: string[]): string[][] {
	const cues: string[][] = [];
	let isInCue = false;
	for (const [index, line] of lines.entries()) {
		// A cue's number comes just before its timing, whether or not a blank line comes before that.
		const isNumber = /^\s*\d+\s*$/.test(line) && timing.test(lines[index + 1] || (lines[index + 2] ?? ''));
		if (timing.test(line)) isInCue = cues.push([]) > 0;
		else if (line.trim() && isInCue && !isNumber) cues.at(-1)?.push(line);
		// Some files have a blank line after every line, the timing included.
		else if (!line.trim() && !timing.test(lines[index - 1] ?? '')) isInCue &&= !lines[0]?.startsWith('WEBVTT');
	}

	return cues.filter(cue => cue.length > 0);
}

/** In YouTube's own captions a cue shows the last line again above the new one. Elsewhere a repeat was really said. */
function withoutRolling(cues: string[][]): string[] {
	const plain = (line = '') => line.replaceAll(/<[^<>]{1,200}>/g, '').trim();
	const repeats = cues.map(([first], index) => index > 0 && plain(first) === plain(cues[index - 1]?.at(-1)));
	const tall = repeats.filter((_, index) => index > 0 && (cues[index]?.length ?? 0) > 1);
	const isRolling =
		tall.length > 0
			? tall.filter(Boolean).length > tall.length / 2
			: cues.some(([first = '']) => first.includes('<c>'));
	return cues.flatMap((cue, index) => (isRolling && repeats[index] ? cue.slice(1) : cue));
}

/** Takes out the times and speakers' names that begin lines. The names are added to `voices`. */
function withoutLabels(said: string[], voices: Set<string>): string[] {
	for (const line of said) {
		const [, name] = /^\s*<v(?:\.\S+)? ([^<>]{1,60})>/.exec(line) ?? headingLine.exec(line) ?? [];
		if (name) voices.add(name.toLowerCase());
	}

	const lines = said.map(line => (headingLine.test(line) ? ':' : line.replace(toolsOwn, '').replace(leadingTime, '')));
	const names = lines.map(line => speakerLabel.exec(line)?.[1]?.toLowerCase());
	// Words before a colon were spoken, unless the transcript opens with a name, or uses the same one again.
	const first = lines.findIndex(line => line.trim());
	const opensWithName =
		lines[first] === ':' || (names[first] !== undefined && /^[\s>*-]*\p{Lu}/u.test(lines[first] ?? ''));
	const counts = new Map<string | undefined, number>();
	for (const name of names) counts.set(name, (counts.get(name) ?? 0) + 1);
	const isName = (name: string | undefined, line: string) =>
		name !== undefined &&
		(usualNames.test(name) || (counts.get(name) ?? 0) > 1 || (opensWithName && /^[\s>*-]*\p{Lu}/u.test(line)));
	return lines.map((line, index) => {
		if (line === ':') return '';
		if (!isName(names[index], line)) return line;
		voices.add(names[index] ?? '');
		return line.replace(speakerLabel, '');
	});
}

function rowsOf(lines: string[], delimiter: string | undefined, file: string): string[][] {
	try {
		// Whisper's own table has no quoting.
		const quote = delimiter === '\t' ? null : '"';
		return parse(lines.join('\n'), {delimiter, quote, relax_quotes: true, relax_column_count: true, from_line: 2});
	} catch {
		throw new LivecapError(`${file} is a table with a quotation mark left open. Close it, or give plain text.`);
	}
}

/** The cells under a table's heading of `text` or the like, or undefined for what is no such table. It adds to `voices`. */
function textColumn(lines: string[], file: string, voices: Set<string>): string[] | undefined {
	const [heading = ''] = lines;
	const delimiter = ['\t', ';', ','].find(mark => heading.includes(mark));
	const names = heading.split(delimiter ?? '\n').map(name => name.replaceAll('"', '').trim());
	const column = names.findIndex(name => /^(text|transcript(ion)?|words?|utterance|sentence|content)$/i.test(name));
	if (!names.some(name => /^(start|begin|end|time|speaker)([ _]?\w*)$/i.test(name)) || column === -1) return undefined;
	const rows = rowsOf(lines, delimiter, file);
	const valuesOf = (pattern: RegExp) => {
		const place = names.findIndex(name => pattern.test(columnKey(name)));
		return new Set(rows.flatMap(cells => cells[place]?.trim().toLowerCase() || []));
	};

	if (valuesOf(sourceColumns.recording).size > 1)
		throw new LivecapError(`${file} has rows of several recordings. Give each recording a reference of its own.`);
	const speakers = valuesOf(sourceColumns.speaker);
	for (const voice of speakers.size > 1
		? speakers
		: [...valuesOf(sourceColumns.channel)].map(name => `channel ${name}`))
		voices.add(voice);
	// The last cell of a table that was typed can hold commas.
	return rows.map(cells => cells.slice(column, column === names.length - 1 ? undefined : column + 1).join(' '));
}

/**
 * Returns the words that were spoken, from plain text, a table, SRT or WebVTT. Markup, times, speakers' labels and notes such as
 * [laughter] are left out.
 */
export function parseReference(text: string, file: string, notify?: Notify): string {
	const voices = new Set<string>();
	const lines = text
		.replaceAll(/\p{Zs}/gu, ' ')
		.trim()
		.split('\n');
	const said = lines.some(line => timing.test(line))
		? withoutRolling(cuesOf(lines))
		: (textColumn(lines, file, voices) ?? lines);
	const spoken = withoutLabels(said, voices)
		.join(' ')
		.replaceAll(/<br ?\/?>/gi, ' ')
		.replaceAll(/<[^<>]{1,200}>|\{\\[^{}]{1,200}\}|\[[^[\]]{1,200}\]/g, '')
		.replaceAll(/&(\w+|#x?[\da-f]{1,5});/gi, (_, entity: string) => entityText(entity))
		.replaceAll(/\p{Zs}/gu, ' ')
		.normalize();
	if (/^\s*[{[]\s*["{]/.test(text))
		throw new LivecapError(`${file} looks like JSON. Give the words as plain text, SRT or WebVTT.`);
	const several = `${file} has the words of ${printable([...voices].slice(0, 6).join(', '))}, and all are counted.`;
	if (voices.size > 1)
		notify?.(info('doubtful_labels', `${several} Take out any who are not heard, or their words count as errors.`));
	if (splitWords(spoken).some(word => wordKey(word)) && spoken.trim() !== 'WEBVTT') return spoken;
	throw new LivecapError(`${file} has no words. Give what was said as plain text, SRT or WebVTT.`);
}
