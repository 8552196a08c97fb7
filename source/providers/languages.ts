import {UsageError} from '../common/errors.js';
import type {Model} from './settings.js';

/** Stands for a language where the model is to find it. */
export const autoLanguage = 'auto';

// Each group holds the codes that different providers use for one language.
const synonyms = [
	['zh', 'cmn'],
	['no', 'nb'],
	['tl', 'fil'],
	['he', 'iw'],
];

const letters = [...'abcdefghijklmnopqrstuvwxyz'];
const fold = (name: string) =>
	name
		.normalize('NFD')
		.replaceAll(/[\u0300-\u036F]/g, '')
		.toLowerCase();

/** The languages of a list such as `fr,en`. One language is a list of one. */
export const languagesIn = (typed: string): string[] => [
	...new Set(typed.split(/[,;+/]/).flatMap(part => part.trim() || [])),
];

export const isLanguageList = (typed: string): boolean => languagesIn(typed).length > 1;

/** Turns a language's name, in English, French or that language, into its code. Other text is left as it is. */
export function codeOfName(typed: string): string {
	if (/[,;+/]/.test(typed)) return languagesIn(typed).map(codeOfName).join(',');
	if (/^([a-z]{2,3}([-_.]|$)|auto$)/i.test(typed.trim())) return typed;
	const name = fold(typed.trim());
	const [english, french] = ['en', 'fr'].map(
		locale => new Intl.DisplayNames(locale, {type: 'language', fallback: 'none'}),
	);
	const codes = [...letters.flatMap(first => letters.map(second => first + second)), 'yue', 'haw', 'fil'].filter(
		code => english?.of(code) && (Intl.getCanonicalLocales(code)[0] === code || code === 'tl'),
	);
	const isNamed = (names: Intl.DisplayNames | undefined, code: string) => fold(names?.of(code) ?? '') === name;
	const inItself = (code: string) => isNamed(new Intl.DisplayNames(code, {type: 'language'}), code);
	const other = new Map(Object.entries({mandarin: 'zh', farsi: 'fa', tagalog: 'tl', bengali: 'bn'})).get(name);
	return other ?? codes.find(code => isNamed(english, code) || isNamed(french, code)) ?? codes.find(inItself) ?? typed;
}

/** Reads `fr`, `FR`, `fr-FR`, `fr_FR.UTF-8`, and mixed packs such as `cmn_en`, as one of `known`. */
export function matchLanguage(typed: string, known: readonly string[]): string | undefined {
	if (isLanguageList(typed)) {
		const codes = languagesIn(typed).map(each => matchLanguage(each, known));
		return codes.every(code => code && code !== autoLanguage) ? [...new Set(codes)].join(',') : undefined;
	}

	const whole = typed.trim().toLowerCase().replace(/\..*/, '').replaceAll('-', '_');
	// `en-MS` or `ar_EN` could be a mixed-language pack or a language and country. Capitals mean a country.
	if (known.includes(whole) && !/^[a-z]+[-_][A-Z]+$/.test(typed)) return whole;
	const [base = ''] = whole.split('_');
	const names = synonyms.find(group => group.includes(base)) ?? [];
	return [base, ...names].find(name => known.includes(name));
}

export const languageName = (code: string, inLanguage = 'en'): string =>
	code
		.split(/[_,]/)
		// Intl throws for a code of four letters, such as `auto`.
		.map(part => (part.length === 4 ? part : (new Intl.DisplayNames(inLanguage, {type: 'language'}).of(part) ?? part)))
		.join(' + ');

/** The bare code of any language that has a name, for a translator that takes them all. */
export function anyLanguage(typed: string): string {
	const base = /^([a-z]{2,3})([-_][\w.-]+)?$/.exec(codeOfName(typed).trim().toLowerCase())?.[1];
	if (base && languageName(base) !== base) return base;
	throw new UsageError(`"${typed}" is not a language code. Give one such as fr, de or es.`);
}

const maxTranslations = 5;

/** `--translate` in its one spelling: bare codes, joined by commas. */
export function translationList(typed: string): string {
	const names = typed.split(/[,;+]/).filter(name => name.trim());
	const codes = new Set((names.length > 0 ? names : [typed]).map(name => anyLanguage(name.trim())));
	if (codes.size <= maxTranslations) return [...codes].join();
	throw new UsageError(
		`--translate takes up to ${maxTranslations} languages, and this is ${codes.size}. Leave some out.`,
	);
}

export const translationsOf = ({translate}: {translate?: string}): string[] => translate?.split(',') ?? [];

/** The bare code of a language that no list of ours has, for a service that may know it. */
export function unlistedLanguage(typed: string): string | undefined {
	const code = typed.trim().replace(/\..*/, '');
	if (/^[a-z]{2,3}(_[a-z]{2,3})+$/.test(code)) return code;
	return /^([a-z]{2,5})([-_]\w+)*$/i.exec(code)?.[1]?.toLowerCase();
}

export const languagesOf = ({languages, detectsLanguage}: Model): readonly string[] =>
	detectsLanguage ? [autoLanguage, ...languages] : languages;

export const listedLanguage = (model: Model, typed: string): string | undefined =>
	isLanguageList(typed) && !model.picksAmong ? undefined : matchLanguage(typed, languagesOf(model));

/** The code under which a model takes a language, if it does. */
export function languageFor(model: Model, typed: string): string | undefined {
	const unlisted = model.takesOtherLanguages ? unlistedLanguage(typed) : undefined;
	return listedLanguage(model, typed) ?? (unlisted === autoLanguage ? undefined : unlisted);
}

/** `en-GB` from `en_gb.UTF-8`. Undefined for a bare language, or for a mixed pack such as `cmn_en`. */
export function localeOf(typed: string, language: string): string | undefined {
	const tag = typed.trim().replace(/\..*/, '').replaceAll('_', '-');
	if (language.includes('_') || !/^[a-z]{2,3}(-[a-z]{4})?(-([a-z]{2}|\d{3}))?$/i.test(tag) || !tag.includes('-'))
		return undefined;
	return Intl.getCanonicalLocales(tag.toLowerCase().replace(/^en-uk$/, 'en-gb'))[0];
}
