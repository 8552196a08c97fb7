import {UsageError} from '../common/errors.js';

// One language under the names that different engines use for it.
const synonyms = [
	['zh', 'cmn'],
	['no', 'nb'],
	['tl', 'fil'],
	['he', 'iw'],
];

/** Reads `fr`, `FR`, `fr-FR`, `fr_FR.UTF-8`, and mixed packs such as `cmn_en`, as one of `known`. */
export function matchLanguage(typed: string, known: readonly string[]): string | undefined {
	const whole = typed.trim().toLowerCase().replace(/\..*/, '').replaceAll('-', '_');
	// en-MS or ar_EN could be either; in capitals the second part is a country.
	if (known.includes(whole) && !/^[a-z]+[-_][A-Z]+$/.test(typed)) return whole;
	const [base = ''] = whole.split('_');
	const names = synonyms.find(group => group.includes(base)) ?? [];
	return [base, ...names].find(name => known.includes(name));
}

export const languageName = (code: string, inLanguage = 'en'): string =>
	code
		.split('_')
		.map(part => new Intl.DisplayNames(inLanguage, {type: 'language'}).of(part) ?? part)
		.join(' + ');

/** The bare code of any language that has a name, for a translator that takes them all. */
export function anyLanguage(typed: string): string {
	const base = /^([a-z]{2,3})([-_][\w.-]+)?$/.exec(typed.trim().toLowerCase())?.[1];
	if (base && languageName(base) !== base) return base;
	throw new UsageError(`"${typed}" is not a language code. Give one such as fr, de or es.`);
}
