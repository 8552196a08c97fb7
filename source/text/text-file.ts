import fs from 'node:fs';
import {LivecapError, unreadable} from '../common/errors.js';
import {warning, type Notice} from '../common/notice.js';

export type Notify = (notice: Notice) => void;

const maxTextFileBytes = 4 * 1024 * 1024;

function readBounded(file: string): Buffer {
	const bytes = Buffer.allocUnsafe(maxTextFileBytes + 1);
	let length = 0;
	let descriptor: number | undefined;
	try {
		descriptor = fs.openSync(file, 'r');
		for (let count = 1; count > 0 && length < bytes.length; length += count) {
			count = fs.readSync(descriptor, bytes, length, bytes.length - length, null);
		}
	} catch (error) {
		throw unreadable(file, error);
	} finally {
		if (descriptor !== undefined) fs.closeSync(descriptor);
	}

	if (length > maxTextFileBytes)
		throw new LivecapError(`${file} is over the limit of 4 MB. Check that it is the right file.`);
	return bytes.subarray(0, length);
}

/** Detects UTF-16 by its byte-order mark, or else by which byte of each pair is mostly zero. */
export function utf16Of(bytes: Buffer): string | undefined {
	if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
	if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
	const head = bytes.subarray(0, 400);
	const zeros = (parity: number) => head.filter((byte, index) => byte === 0 && index % 2 === parity).length;
	if (zeros(1) > head.length / 4) return 'utf-16le';
	return zeros(0) > head.length / 4 ? 'utf-16be' : undefined;
}

function decode(bytes: Buffer, file: string, notify: Notify): string {
	const utf16 = utf16Of(bytes);
	try {
		return new TextDecoder(utf16 ?? 'utf-8', {fatal: !utf16}).decode(bytes);
	} catch {
		// Without `stream`, Node 20 takes a short cut that reads this code page as Latin-1.
		const text = new TextDecoder('windows-1252').decode(bytes, {stream: true});
		const sample = /\S{0,20}\P{ASCII}\S{0,20}/u.exec(text)?.[0];
		const message = `${file} is not UTF-8, so it was read as Windows-1252. If "${sample}" looks wrong, save it as UTF-8.`;
		if (!text.includes('\0')) notify(warning('legacy_encoding', message));
		return text;
	}
}

/**
 * Reads a text file as Notepad or a spreadsheet may have saved it, or with a chat's code fence around it. Line endings
 * become `\n`.
 */
export function readTextFile(file: string, notify: Notify): string {
	const text = decode(readBounded(file), file, notify);
	if (text.includes('\0') || text.startsWith('{\\rtf')) {
		throw new LivecapError(`${file} is not plain text. Save it as text or CSV, not as a document or workbook.`);
	}

	return text
		.replaceAll(/\r+\n?/g, '\n')
		.replaceAll(/[\uFEFF\u200B]/g, '')
		.replaceAll(String.fromCharCode(0x1a), '')
		.replaceAll(/^```\w*$/gm, '')
		.normalize('NFC');
}
