// Reads the files of --replace and --vocabulary, typed by hand or saved from a spreadsheet. No line is passed over
// or reread in silence: an ambiguous one is refused, or named with what was made of it.
import {LivecapError} from '../common/errors.js';
import {info, warning} from '../common/notice.js';
import {Phrases, tokensOf} from './phrases.js';
import {
	arrows,
	cellsOf,
	commonSeparator,
	hasSeparator,
	lineError,
	readLines,
	separatorKinds,
	type Line,
} from './rows.js';
import type {Notify} from './text-file.js';
import {wordKey} from './words.js';

const headings = (words: string) => words.split(' ');
const termHeadings = headings(
	'term terms word words phrase phrases name names vocabulary keyword keywords mot mots terme termes nom noms vocabulaire',
);
const soundHeadings = headings('soundslike pronunciation pronunciations prononciation');
const heardHeadings = [
	...headings('heard from find wrong original source search blocked entendu chercher'),
	...termHeadings,
];
const writtenHeadings = headings(
	'written to replace replacement replacewith with right correct correction target remplacement remplacer écrit',
);
const sideHeadings = headings('note notes comment comments description category type id remarque');

const maxLinesAboveHeader = 4;
const maxWarnings = 5;
const commasInList = 3;

/** A replacement of `null` masks the phrase, and an empty one deletes it. */
export type Replacements = {phrases: Phrases<string | null>; hasDeletions: boolean};

export type Vocabulary = {vocabulary: string[]; soundsLike?: Record<string, string[]>};

const counted = (count: number, what: string) => `${count} ${what}${count === 1 ? '' : 's'}`;

function warner(file: string, notify: Notify) {
	let count = 0;
	return ({number}: Line, what: string) => {
		const more = ++count === maxWarnings ? ' Any more such lines are not named.' : '';
		if (count <= maxWarnings) notify(warning('word_list_line', `${file}, line ${number} ${what}.${more}`));
	};
}

/** Splits off a header that names a `main` column, and a spreadsheet's title above it. */
function readTable(text: string, file: string, notify: Notify, main: string[], others: string[]) {
	const warn = warner(file, notify);
	const lines = readLines(text, file, warn);
	const marks = commonSeparator(lines);
	const isHeader = (line: Line, index: number) => {
		const keys = cellsOf(line, marks, file).map(wordKey).filter(Boolean);
		const namesColumns =
			keys.some(key => main.includes(key)) && keys.some(key => [...others, ...sideHeadings].includes(key));
		// Nobody puts a title above `a = b` lines, so there only the first line can be a header.
		if (marks === arrows) return index === 0 && (keys.length > 1 ? namesColumns : main.includes(keys[0] ?? ''));
		const isSetOff = index === 0 || (index === 1 && line.number > (lines[0]?.number ?? 0) + 1);
		return namesColumns || (isSetOff && main.includes(keys[0] ?? ''));
	};

	const index = lines.slice(0, maxLinesAboveHeader + 1).findIndex(isHeader);
	const line = lines[index];
	for (const title of lines.slice(0, Math.max(0, index)))
		warn(title, 'is above the header, so it is taken as a title, not an entry');
	const header = line && cellsOf(line, marks, file).map(wordKey);
	const aside = line ? ` Line ${line.number} is taken as the header.` : '';
	const summarise = (what: string) => notify(info('word_list', `Read ${what} from ${file}.${aside}`));
	return {lines: lines.slice(index + 1), marks, header, warn, summarise};
}

/** A name can hold a comma, so commas split a line only where the file is plainly a list of that kind. */
function termsIn(
	line: Line,
	isCommaList: boolean,
	{file, warn}: {file: string; warn: ReturnType<typeof warner>},
): string[] {
	const marks = separatorKinds.find(kind => hasSeparator(line, kind));
	const isSplit = marks?.[0] !== ',' || isCommaList || line.bare.split(',').length > commasInList;
	const terms = cellsOf(line, marks, file).filter(Boolean);
	if (terms.length < 2) return terms;
	warn(
		line,
		isSplit
			? `is taken as ${terms.length} entries. If it is one, put it in quotes`
			: 'is taken as one entry. If it is several, give each a line',
	);
	return isSplit ? terms : cellsOf(line, undefined, file);
}

/** Pronunciations are read only under a heading that names them, since a bare second column holds more terms. */
export function parseVocabulary(text: string, file: string, notify: Notify = () => undefined): Vocabulary {
	const {lines, marks, header, warn, summarise} = readTable(text, file, notify, termHeadings, soundHeadings);
	const column = header?.findIndex(key => termHeadings.includes(key)) ?? 0;
	const isCommaList = lines.every(line => hasSeparator(line, [',']) && !/&|, (inc|ltd|llc|jr|sr)\b/i.test(line.bare));
	const terms = new Set<string>();
	const soundsLike = new Map<string, string[]>();
	for (const line of lines) {
		const cells = header && header.length > 1 ? cellsOf(line, marks, file) : undefined;
		const own = cells ? [cells[column] ?? ''] : termsIn(line, isCommaList && !header, {file, warn});
		if (own.some(term => !wordKey(term))) warn(line, 'has an entry with no word in it, which is left out');
		for (const term of own) if (wordKey(term)) terms.add(term);
		// Cells past the last heading count as part of the last column.
		const isSound = (index: number) => soundHeadings.includes(header?.[Math.min(index, header.length - 1)] ?? '');
		const sounds = cells?.flatMap((cell, index) => (isSound(index) ? cell.split(/\s*[,;|]\s*/) : [])).filter(Boolean);
		if (own[0] && sounds?.length) soundsLike.set(own[0], [...(soundsLike.get(own[0]) ?? []), ...sounds]);
		if (cells?.some((cell, index) => cell && index >= (header?.length ?? 0) && !isSound(index)))
			warn(
				line,
				'has more cells than the header, and those are left out. Put quotes around any that holds a separator',
			);
	}

	if (terms.size === 0) throw new LivecapError(`${file} has no words. Put one name or term on each line.`);
	summarise(counted(terms.size, 'term'));
	return {vocabulary: [...terms], ...(soundsLike.size > 0 && {soundsLike: Object.fromEntries(soundsLike)})};
}

/** `gonna, going ta = going to` has two things to look for, unless quotes make them one. */
function variantsIn(line: Line, heard: string): string[] {
	const [left = ''] = line.bare.split(/[-=]>|[→=]/);
	if (/^\s*["“]/.test(left) && !/"\s*[,;|]/.test(left)) return [heard];
	return heard
		.split(/(?<!\d),|,(?!\d{3}(?!\d))|[;|]/)
		.map(variant => variant.trim().replaceAll(/^"|"$/g, ''))
		.filter(variant => tokensOf([variant]).length > 0);
}

/** A list of replacements as rows, with the columns that hold the heard and the written words. */
function readColumns(text: string, file: string, notify: Notify) {
	const {lines, marks, header, summarise} = readTable(text, file, notify, heardHeadings, writtenHeadings);
	const rows = lines.map(line => ({line, cells: cellsOf(line, marks, file)}));
	// A spreadsheet's table need not start in its first column.
	const firstUsed =
		marks === arrows ? 0 : rows.reduce((first, {cells}) => Math.min(first, cells.findIndex(Boolean)), Infinity);
	const column = (names: string[], otherwise: number) => {
		const index = header?.findIndex(key => names.includes(key)) ?? -1;
		return index === -1 ? otherwise : index;
	};

	const heardColumn = column(heardHeadings, firstUsed);
	return {rows, marks, header, summarise, heardColumn, writtenColumn: column(writtenHeadings, heardColumn + 1)};
}

/** A line for one more entry, in the separator and columns that the list already has. */
export function replacementLine(text: string, file: string, heard: string, written: string): string {
	const {rows, marks = arrows, heardColumn, writtenColumn} = readColumns(text, file, () => undefined);
	const quoted = (cell: string) =>
		/^[\p{L}\p{M}\p{N}][\p{L}\p{M}\p{N} '’-]*$|^$/u.test(cell) ? cell : `"${cell.replaceAll('"', '""')}"`;
	if (marks === arrows || rows.length === 0) return `${quoted(heard)} = ${quoted(written)}`.trimEnd();
	const cells = Array.from({length: Math.max(heardColumn, writtenColumn) + 1}, () => '');
	return Object.assign(cells, {[heardColumn]: quoted(heard), [writtenColumn]: quoted(written)}).join(marks[0]);
}

/** What the list's entries write. */
export function writtenIn(text: string, file: string): string[] {
	const {rows, writtenColumn} = readColumns(text, file, () => undefined);
	return rows.flatMap(({cells}) => cells[writtenColumn] || []);
}

export class EmptyListError extends LivecapError {}

export function parseReplacements(text: string, file: string, notify: Notify = () => undefined): Replacements {
	const {rows, marks, header, summarise, heardColumn, writtenColumn} = readColumns(text, file, notify);
	const phrases: Replacements['phrases'] = new Phrases(true);
	const counts = {replacement: 0, mask: 0, deletion: 0};
	for (const {line, cells} of rows) {
		const refuse = (why: string) => lineError(file, line, why);
		const heard = cells[heardColumn] ?? '';
		// A spreadsheet gives a word alone an empty second cell, so only an equals sign or an arrow can ask for nothing.
		const hasArrow = marks === arrows && hasSeparator(line, arrows);
		const written = cells[writtenColumn] || (hasArrow ? '' : null);
		const isMixed =
			marks !== arrows && hasSeparator(line, arrows)
				? arrows.some(mark => heard.includes(mark))
				: written === null &&
					separatorKinds.some(
						kind =>
							kind !== marks &&
							hasSeparator(line, kind) &&
							kind.some(mark =>
								line.bare
									.replace(/[\s,;|]+$/, '')
									.trim()
									.includes(mark),
							),
					);
		if (isMixed)
			throw refuse(
				'its separator is not that of the other lines. Use one kind, or put quotes around a phrase to mask.',
			);
		if (tokensOf([heard]).length === 0)
			throw refuse('there is no word to look for. Write: heard words = written words');
		if (cells.slice(Math.max(header?.length ?? 0, writtenColumn + 1)).some(Boolean))
			throw refuse(
				'it has more than two parts. Put one entry on each line, with quotes around any that holds a separator.',
			);
		if (written === null && /:\s|\s[-–—]\s/.test(heard)) throw refuse('put = between the heard and the written words.');
		const variants = hasArrow ? variantsIn(line, heard) : [heard];
		for (const variant of variants) {
			const previous = phrases.add(variant, written);
			if (previous !== undefined && previous !== written)
				throw refuse(`"${variant}" already has another replacement. Keep one.`);
			counts[written === null ? 'mask' : written ? 'replacement' : 'deletion']++;
		}
	}

	if (rows.length === 0)
		throw new EmptyListError(`${file} has no entries. Write one a line: heard words = written words`);
	const deletions = counts.deletion > 0 ? `, ${counted(counts.deletion, 'deletion')}` : '';
	summarise(`${counted(counts.replacement, 'replacement')}${deletions} and ${counted(counts.mask, 'mask')}`);
	return {phrases, hasDeletions: counts.deletion > 0};
}
