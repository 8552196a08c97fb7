// Finds the recordings that were asked for, and the labels and references that go with each.
import fs from 'node:fs';
import path from 'node:path';
import {LivecapError, unreadable, UsageError} from '../../common/errors.js';
import {warning} from '../../common/notice.js';
import {isFolder} from '../../common/paths.js';
import {readTextFile, type Notify} from '../../text/text-file.js';
import {namesRecordings} from '../../turns/turn-labels.js';

const audio =
	/\.(wave?|flac|mp[234]|m4[ab]|aac|og[agv]|opus|webm|mk[av]|mov|avi|aiff?|aifc|caf|wma|amr|au|gsm|3gp|w64|ac3|spx)$/i;
const notes = /\.(txt|srt|vtt|rttm|jsonl?|[ct]sv|lab|md|html?|pdf)$/i;

const maxFiles = 20_000;

const companions = {
	turns: ['.rttm', '.jsonl', '.json', '.csv', '.tsv', '.lab', '.txt'],
	reference: ['.srt', '.vtt', '.txt'],
};

function namesIn(folder: string): string[] {
	try {
		// Names are sorted as a person numbers them (2 before 10). Hidden files, which systems leave, are skipped.
		return fs
			.readdirSync(folder)
			.filter(name => !name.startsWith('.'))
			.sort((a, b) => a.localeCompare(b, 'en', {numeric: true}));
	} catch (error) {
		throw unreadable(folder, error);
	}
}

/** Every file in a folder and under it. A link that leads back to a folder above is not followed twice. */
function filesIn(folder: string, seen = new Set<string>()): string[] {
	const real = fs.realpathSync(folder);
	if (seen.has(real)) return [];
	seen.add(real);
	const files = namesIn(folder).flatMap(name => {
		const file = path.join(folder, name);
		return isFolder(file) ? filesIn(file, seen) : file;
	});
	if (files.length > maxFiles || seen.size > maxFiles)
		throw new UsageError(`${folder} holds over ${maxFiles} files. Give the folder that the recordings are in.`);
	return files;
}

function recordingsIn(folder: string, notify: Notify): string[] {
	const files = filesIn(folder);
	const found = files.filter(file => audio.test(file));
	if (found.length === 0)
		throw new LivecapError(`${folder} holds no recordings. Name the files, or the folder that they are in.`);
	const others = files.filter(file => !audio.test(file) && !notes.test(file)).map(file => path.relative(folder, file));
	const shown = others.slice(0, 5).join(', ') + (others.length > 5 ? ` and ${others.length - 5} more` : '');
	if (others.length > 0)
		notify(warning('left_out', `In ${folder}, these are left out: ${shown}. Name any that should count.`));
	return found;
}

export const recordingFiles = (words: readonly string[], notify: Notify): string[] =>
	words.flatMap(word => (isFolder(word) ? recordingsIn(word, notify) : word));

const folded = (name: string) => name.normalize().toLowerCase();

/**
 * Returns a `--turns` or `--reference` file for each recording, or the error for one that has none: the files given, in
 * order, or, given a folder, the files in it that are named as the recordings are.
 */
export function companionFiles(
	flag: keyof typeof companions,
	given: readonly string[],
	recordings: readonly string[],
): Array<string | LivecapError> {
	const [folder = ''] = given;
	if (given.length > 1 || !isFolder(folder)) {
		// As with any flag, the last one given counts.
		if (recordings.length === 1 || given.length === recordings.length) return given.slice(-recordings.length);
		if (
			flag === 'turns' &&
			given.length === 1 &&
			namesRecordings(
				readTextFile(folder, () => undefined),
				folder,
			)
		)
			return recordings.map(() => folder);
		throw new UsageError(
			`There are ${recordings.length} recordings, and ${given.length} --${flag}. Give one for each, in order, or a folder of files named as the recordings are${flag === 'turns' ? ', or one table with a column headed "recording"' : ''}.`,
		);
	}

	const byName = new Map<string, string[]>();
	for (const file of filesIn(folder))
		byName.set(folded(path.basename(file)), [...(byName.get(folded(path.basename(file))) ?? []), file]);
	const parentOf = (file: string) => path.basename(path.dirname(path.resolve(file)));
	return recordings.map(recording => {
		const {name, base, dir} = path.parse(recording);
		const wanted = companions[flag].flatMap(extension => [name + extension, base + extension]);
		const named = wanted.flatMap(candidate => byName.get(folded(candidate)) ?? []);
		// Where two subfolders use the same name, only a file in the same or a like-named subfolder will do.
		const isUnique =
			recordings.filter(other => path.parse(other).name === name).length === 1 &&
			new Set(named.map(parentOf)).size === 1;
		const isBeside = (file: string) => path.resolve(path.dirname(file)) === path.resolve(dir);
		const found =
			named.find(isBeside) ??
			named.find(
				file =>
					isUnique ||
					parentOf(file) === parentOf(recording) ||
					recordings.every(other => path.dirname(other) === path.dirname(recording)),
			);
		return (
			found ??
			new LivecapError(
				named.length > 0
					? `Several recordings are called ${base}, so its --${flag} file must be in a subfolder of ${folder} called ${parentOf(recording)}.`
					: `${folder} has no --${flag} file for ${base}. Add ${name} with one of: ${companions[flag].join(' ')}`,
			)
		);
	});
}
