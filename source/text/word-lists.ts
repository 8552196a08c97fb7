import {LivecapError} from '../common/errors.js';
import {Phrases, tokensOf} from './phrases.js';
import {parseTable} from './rows.js';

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

/** A replacement of `null` masks the phrase. */
export type Replacements = Phrases<string | null>;

export type Vocabulary = {vocabulary: string[]; soundsLike?: Record<string, string[]>};

/** Pronunciations are read only under a heading that names them, since a bare second column holds more terms. */
export function parseVocabulary(text: string, file: string): Vocabulary {
	const {rows, header} = parseTable(text, file, [...termHeadings, ...soundHeadings]);
	const column =
		header &&
		Math.max(
			0,
			header.findIndex(key => termHeadings.includes(key)),
		);
	const terms = rows.flatMap(({cells}) => (column === undefined ? cells : cells.slice(column, column + 1)));
	const vocabulary = [...new Set(terms.filter(term => tokensOf([term]).length > 0))];
	if (vocabulary.length === 0) throw new LivecapError(`${file} has no words. Put one name or term on each line.`);
	const soundsLike = new Map<string, string[]>();
	const firstSound = header?.findIndex(key => soundHeadings.includes(key)) ?? -1;
	// Cells past the last heading go on with that column.
	const isSound = (index: number) => soundHeadings.includes(header?.[Math.min(index, header.length - 1)] ?? '');
	for (const {cells} of firstSound === -1 ? [] : rows) {
		const term = cells[column ?? 0] ?? '';
		const sounds = cells.flatMap((cell, index) => (isSound(index) ? cell.split(/\s*[,;|]\s*/) : [])).filter(Boolean);
		if (term && sounds.length > 0) soundsLike.set(term, [...(soundsLike.get(term) ?? []), ...sounds]);
	}

	return {vocabulary, ...(soundsLike.size > 0 && {soundsLike: Object.fromEntries(soundsLike)})};
}

export function parseReplacements(text: string, file: string): Replacements {
	const {rows, header} = parseTable(text, file, [...heardHeadings, ...writtenHeadings]);
	// A spreadsheet's table need not start in its first column.
	const firstUsed = rows.reduce((first, {cells}) => Math.min(first, cells.findIndex(Boolean)), Infinity);
	const column = (names: string[], otherwise: number) => {
		const index = header?.findIndex(key => names.includes(key)) ?? -1;
		return index === -1 ? otherwise : index;
	};

	const heardColumn = column(heardHeadings, firstUsed);
	const writtenColumn = column(writtenHeadings, heardColumn + 1);
	const replacements: Replacements = new Phrases();
	for (const {line, cells} of rows) {
		const refuse = (why: string) => new LivecapError(`${file}, line ${line}: ${why}`);
		const heard = cells[heardColumn] ?? '';
		const written = cells[writtenColumn] || null;
		if (tokensOf([heard]).length === 0)
			throw refuse('there is no word to look for. Write: heard words = written words');
		if (!header && cells.slice(writtenColumn + 1).some(Boolean)) {
			throw refuse(
				'it has more than two parts. Put one entry on each line, with quotes around any that holds a separator.',
			);
		}

		if (written === null && /:\s|\s[-–—]\s/.test(heard)) throw refuse('put = between the heard and the written words.');
		const previous = replacements.add(heard, written);
		if (previous !== undefined && previous !== written)
			throw refuse(`"${heard}" already has another replacement. Keep one.`);
	}

	if (rows.length === 0)
		throw new LivecapError(`${file} has no entries. Write one a line: heard words = written words`);
	return replacements;
}
