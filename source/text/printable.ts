import {stripVTControlCharacters} from 'node:util';

const controlsAndDirectionMarks = /[\p{Cc}\u202A-\u202E\u2066-\u2069]/gu;

/** One line of untrusted text that can neither steer a terminal nor break a line-based format. */
export const printable = (text: string): string =>
	stripVTControlCharacters(text)
		.replaceAll(/[\t\n\v\f\r\u0085\u2028\u2029]+/g, ' ')
		.replaceAll(controlsAndDirectionMarks, '');

/** JSON leaves C1 controls raw, and some terminals obey them. */
export const jsonLine = (value: unknown): string =>
	JSON.stringify(value).replaceAll(
		/[\u007F-\u009F\u2028\u2029]/g,
		character => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
	) + '\n';
