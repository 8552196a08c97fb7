import {UsageError} from '../common/errors.js';
import {printable} from '../text/printable.js';

export const maxMessageLength = 280;

/** What an operator typed or pasted, as one clean line. Throws if it is too long. */
export function typedText(typed: string, maxLength: number): string {
	const text = printable(typed).replaceAll(/ +/g, ' ').trim().normalize('NFC');
	const {length} = [...text];
	if (length > maxLength) throw new UsageError(`That is ${length} characters. Shorten it to ${maxLength}.`);
	return text;
}
