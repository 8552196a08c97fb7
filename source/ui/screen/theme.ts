import {printable} from '../../text/printable.js';
import {graphemes, textWidth, type Line, type Tone} from './spans.js';

export type Theme = {hasColor: boolean; hasUnicode: boolean};

// Only the 16 basic colours, so the user's palette applies. No meaning rests on colour alone.
const colored: Record<Tone, [string, string] | undefined> = {
	plain: undefined,
	dim: ['2', '22'],
	bold: ['1', '22'],
	accent: ['36', '39'],
	good: ['32', '39'],
	warn: ['33', '39'],
	bad: ['31', '39'],
	doubtful: ['4m\u001B[33', '39m\u001B[24'],
	disputed: ['7', '27'],
	code: ['97m\u001B[40', '39m\u001B[49'],
};
const colorless: Partial<typeof colored> = {
	dim: colored.dim,
	bold: colored.bold,
	accent: colored.bold,
	bad: colored.bold,
	doubtful: ['4', '24'],
	disputed: colored.disputed,
};

const glyphs = '─━│┃·…◆●○›←→↑↓▁▂▃▄▅▆▇█▲╎’‘“”«»—–⌫œ\u00A0\u202F';
const asciis = `-=||.~**o><>^v_.:-=+##^:''""""--<o  `;

function toAscii(text: string): string {
	if (/^[ -~]*$/.test(text)) return text;
	const replaced = text.replaceAll(/[^ -~]/g, character => asciis[glyphs.indexOf(character)] ?? character);
	if (/^[ -~]*$/.test(replaced)) return replaced;
	return graphemes(replaced)
		.map(grapheme => /^[ -~]/.exec(grapheme.normalize('NFD'))?.[0] ?? '?'.repeat(textWidth(grapheme)))
		.join('');
}

/** The one place where text becomes terminal output, and so where control characters are stopped. */
export function paint(line: Line, {hasColor, hasUnicode}: Theme): string {
	return line
		.map(({text, tone}) => {
			const safe = hasUnicode ? printable(text) : toAscii(printable(text));
			const codes = (hasColor ? colored : colorless)[tone];
			return codes && safe ? `\u001B[${codes[0]}m${safe}\u001B[${codes[1]}m` : safe;
		})
		.join('');
}
