// Adds the operator's fixes to the --replace file, in the encoding and layout that the file already has.
import {isUtf8} from 'node:buffer';
import fs from 'node:fs';
import {fileProblem, LivecapError, messageOf} from '../common/errors.js';
import {entriesOf, listOf, writtenFor, type Fix} from '../text/corrections.js';
import {Replacer} from '../text/replacer.js';
import {readTextFile, utf16Of} from '../text/text-file.js';
import {parseReplacements, replacementLine, writtenIn, type Replacements} from '../text/word-lists.js';

/** `remove` returns false if the file no longer ends in the lines that were added. */
export type SavedFix = {caveat?: string; remove(): boolean};

function encodedLike(bytes: Buffer, text: string): Buffer {
	const utf16 = utf16Of(bytes);
	if (utf16) return utf16 === 'utf-16be' ? Buffer.from(text, 'utf16le').swap16() : Buffer.from(text, 'utf16le');
	if (isUtf8(bytes)) return Buffer.from(text);
	// Windows-1252 and Latin-1 agree on these.
	if (/^[\s -~\u00A0-\u00FF]*$/.test(text)) return Buffer.from(text, 'latin1');
	throw new Error('its encoding lacks one of those letters, so save it as UTF-8 first');
}

/** A fault that only the new lines bring is told without their numbers, since the file does not have them. */
function parseWith(text: string, lines: string[], file: string): Replacements {
	try {
		return parseReplacements([text, ...lines].join('\n'), file);
	} catch (error) {
		const [, line, why] = /\bline (\d+): (.*)/s.exec(messageOf(error)) ?? [];
		throw Number(line) > text.split('\n').length ? new LivecapError(why ?? '') : error;
	}
}

function addition(file: string, text: string, fix: Fix): Buffer {
	const entries = entriesOf(fix);
	const lines = entries.map(({heard, written}) => replacementLine(text, file, heard, written));
	const list = parseWith(text, lines, file);
	if (entries.some(({heard, written}) => writtenFor(list, heard) !== written))
		throw new Error('a list of its layout cannot hold that entry');
	const bytes = fs.readFileSync(file);
	const lineEnd = bytes.includes('\r') ? '\r\n' : '\n';
	return encodedLike(bytes, [...(/[^\n]$/.test(text) ? [''] : []), ...lines, ''].join(lineEnd));
}

function removeEnding(file: string, ending: Buffer): boolean {
	try {
		const bytes = fs.readFileSync(file);
		if (!bytes.subarray(-ending.length).equals(ending)) return false;
		fs.truncateSync(file, bytes.length - ending.length);
		return true;
	} catch {
		return false;
	}
}

/** Throws, and leaves the file as it is, unless the file would then be read as meant. */
export function saveFix(file: string, fix: Fix): SavedFix {
	try {
		const text = readTextFile(file, () => undefined);
		const added = addition(file, text, fix);
		fs.appendFileSync(file, added);
		// A list is applied once, so after a restart the new entry will not act on what another one writes.
		const replacer = new Replacer(listOf([fix]));
		const stale = writtenIn(text, file).find(written => replacer.text(written) !== written);
		return {
			caveat: stale && `Another line of ${file} still writes "${stale}": change it too.`,
			remove: () => removeEnding(file, added),
		};
	} catch (error) {
		const why = error instanceof LivecapError ? messageOf(error).replace(/\.$/, '') : fileProblem(error);
		throw new LivecapError(`It was not saved to ${file}: ${why}.`);
	}
}
