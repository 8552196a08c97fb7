// What CEA-608 captions can hold, as OBS encodes them. At any other character it drops the rest of the row.
const known = /^[ -_a-~¡¢£¤¥¦©«®°»½¿ÀÁÂÃÄÅÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜßàáâãäåçèéêëìíîïñòóôõö÷øùúûü]$/u;

// OBS has the curly quotes and the long dash too, but each takes three of a caption's 128 bytes.
const spellings: Record<string, string> = {
	...{œ: 'oe', Œ: 'OE', æ: 'ae', Æ: 'AE', ł: 'l', Ł: 'L', đ: 'd', Đ: 'D', ð: 'd', þ: 'th', Þ: 'Th', ı: 'i'},
	...{'‘': "'", '’': "'", '`': "'", '‚': "'", '“': '"', '”': '"', '„': '"', '‹': '<', '›': '>'},
	...{'–': '-', '—': '-', '‐': '-', '−': '-', '€': 'EUR', '×': 'x', '⁄': '/', '•': '-', '·': '.'},
};

function spelt(character: string): string | undefined {
	if (known.test(character)) return character;
	const parts = [...character.normalize('NFKD').replaceAll(/[\p{M}\p{Cf}]/gu, '')];
	const plain = parts.map(part => (known.test(part) ? part : spellings[part]));
	return plain.includes(undefined) ? undefined : plain.join('');
}

/** A character with no likeness there becomes an underscore. */
export const inStreamLetters = (text: string): string =>
	[...text.normalize('NFC')].map(character => spelt(character) ?? '_').join('');

export const isSendable = (word: string): boolean => [...word].every(character => spelt(character) !== undefined);
