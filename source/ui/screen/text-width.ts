import stringWidth from 'string-width';

// Latin text and our own glyphs. Measuring anything else is far slower, and 60 ms slower still the first time.
const oneCellEach = /^[ -~\u00A0-\u00AC\u00AE-\u017F\u2010-\u2027\u2190-\u2193\u2500-\u259F◆●○›⌫]*$/;

export const isOneCellEach = (text: string): boolean => oneCellEach.test(text);

/** A default export, so that the bundle can give it to Ink in place of `string-width`. */
export default function textWidth(text: string): number {
	return isOneCellEach(text) ? text.length : stringWidth(text);
}
