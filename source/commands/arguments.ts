import fs from 'node:fs';
import meow from 'meow';
import {UsageError} from '../common/errors.js';
import {parseDecimal} from '../common/numbers.js';
import {parseSwitch} from '../text/switch-words.js';
import {editDistance} from '../text/word-errors.js';

export type Flag = {help: string; group?: string; aliases?: readonly string[]} &
	/** `ways` are words that it takes after `=`, in place of a plain yes. */
	(
		| {type: 'switch'; ways?: readonly string[]}
		| {type: 'text'; value: string; isRepeatable?: true}
		| {type: 'choice'; choices: readonly string[]}
		| {type: 'number'; value: string; min: number; max: number; isInteger?: true}
	);

export type Flags = Record<string, Flag>;

type ValueOf<Spec> = Spec extends {type: 'switch'}
	? boolean
	: Spec extends {choices: ReadonlyArray<infer Choice>}
		? Choice
		: Spec extends {type: 'number'}
			? number
			: Spec extends {isRepeatable: true}
				? string[]
				: string;

export type Values<Specs extends Flags> = {[Name in keyof Specs]?: ValueOf<Specs[Name]>};

export type Syntax<Specs extends Flags> = {
	/** What follows `livecap`, such as `export [SESSION]`. */
	usage: string;
	about: string;
	flags: Specs;
	maxWords?: number;
};

/** Thrown to end a command early with this text on stdout, and success. */
export class HelpRequest extends Error {}

const helpColumn = 28;

const camelCase = (name: string) => name.replaceAll(/-(\w)/g, (_, letter: string) => letter.toUpperCase());

function valueHint(flag: Flag): string {
	if (flag.type === 'switch') return flag.ways ? `[=${flag.ways.join('|')}]` : '';
	return ` ${flag.type === 'choice' ? flag.choices.join('|') : flag.value}`;
}

function flagLines(flags: Flags): string[] {
	return Object.entries(flags).map(([name, flag]) => {
		const left = `  --${name}${valueHint(flag)}`;
		return left.length < helpColumn - 1
			? left.padEnd(helpColumn) + flag.help
			: `${left}\n${' '.repeat(helpColumn)}${flag.help}`;
	});
}

/** Puts flags under a heading in `--help`. */
export const grouped = <const Specs extends Flags>(group: string, flags: Specs): Specs =>
	Object.fromEntries(Object.entries(flags).map(([name, flag]) => [name, {...flag, group}])) as Specs;

/** Flags with no group come first, and each group then stands where its first flag does. */
function helpLines(flags: Flags): string[] {
	const groups = new Set([undefined, ...Object.values(flags).map(({group}) => group)]);
	return [...groups].flatMap(group => {
		const lines = flagLines(Object.fromEntries(Object.entries(flags).filter(([, flag]) => flag.group === group)));
		return lines.length > 0 ? ['', ...(group ? [`${group}:`] : []), ...lines] : [];
	});
}

export function choose<Choice extends string>(
	what: string,
	typed: string | undefined,
	choices: readonly Choice[],
): Choice {
	const choice = choices.find(candidate => candidate === typed?.trim().toLowerCase());
	if (choice) return choice;
	throw new UsageError(`${what} ${typed ? `cannot be "${typed}"` : 'is missing'}. Choose from: ${choices.join(', ')}.`);
}

export function numberWithin(
	what: string,
	typed: string,
	limits: {min: number; max: number; isInteger?: true},
): number {
	const value = parseDecimal(typed);
	if (value >= limits.min && value <= limits.max && (!limits.isInteger || Number.isInteger(value))) return value;
	const kind = limits.isInteger ? 'a whole number' : 'a number';
	throw new UsageError(`${what} cannot be "${typed}". Give ${kind} from ${limits.min} to ${limits.max}.`);
}

function convert(name: string, flag: Flag, given: string[]): unknown {
	if (given.includes('') || given.length === 0)
		throw new UsageError(`--${name} needs a value:\n${flagLines({[name]: flag}).join('')}`);
	if (flag.type === 'text' && flag.isRepeatable) return given;
	const last = given.at(-1) ?? '';
	if (flag.type === 'choice') return choose(`--${name}`, last, flag.choices);
	return flag.type === 'number' ? numberWithin(`--${name}`, last, flag) : last;
}

function refuseUnknown(argv: string[], {usage, flags}: Syntax<Flags>): void {
	const names = Object.entries(flags).flatMap(([name, flag]) => [
		name,
		...(flag.aliases ?? []),
		...(flag.type === 'switch' ? [`no-${name}`] : []),
	]);
	const end = argv.includes('--') ? argv.indexOf('--') : argv.length;
	const typed = argv.slice(0, end).filter(word => /^-[^\d.]/.test(word));
	// Only the name is quoted back, since the value could be a key.
	const unknown = typed.map(word => word.split('=')[0] ?? '').find(word => !names.includes(word.replace(/^--/, '')));
	if (!unknown) return;
	const meant = names.find(
		name => editDistance([...name], [...unknown.replace(/^-+/, '')]) <= Math.min(2, name.length / 4),
	);
	if (meant) throw new UsageError(`Unknown flag ${unknown}. Did you mean --${meant}?`);
	const allowed = [...Object.keys(flags), 'help'].map(name => `--${name}`).join(' ');
	throw new UsageError(`Unknown flag ${unknown}. \`livecap ${usage}\` takes: ${allowed}`);
}

/**
 * The parser would take any value but "false" for a yes, so `--record=no` is made `--no-record` first. `ways` has each
 * switch that was last given one of its own words.
 */
function withPlainSwitches(typed: string[], flags: Flags): {argv: string[]; ways: Map<string, string | undefined>} {
	const end = typed.includes('--') ? typed.indexOf('--') : typed.length;
	const ways = new Map<string, string | undefined>();
	const argv = typed.map((word, index) => {
		const [, no, name = '', value] = /^--(no-)?([\w-]+)(?:=(.*))?$/s.exec(word) ?? [];
		const flag = index < end && Object.hasOwn(flags, name) ? flags[name] : undefined;
		if (flag?.type !== 'switch') return word;
		const wayOf = (text = '') => flag.ways?.find(way => way === text.trim().toLowerCase());
		const next = typed[index + 1] ?? '';
		if (value === undefined && wayOf(next) && !fs.existsSync(next))
			throw new UsageError(`A switch takes its value after =. Give --${name}=${wayOf(next)}.`);
		ways.set(name, wayOf(value));
		if (value === undefined) return word;
		const isOn = wayOf(value) ? true : parseSwitch(value);
		const values = ['yes', 'no', ...(flag.ways ?? [])].join(' or =');
		if (isOn === undefined || no)
			throw new UsageError(`--${name} is a switch. Give --${name}, --no-${name}, or --${name}=${values}.`);
		return isOn ? `--${name}` : `--no-${name}`;
	});
	return {argv, ways};
}

// The parser would drop a word such as -5C, as a row of short flags. No real argument can hold this character.
const shielded = (word: string) => word.replace(/^-[\d.]/, '\0$&');
const unshielded = (word: string) => word.replace(/^\0/, '');

export function parseArguments<Specs extends Flags>(
	typed: string[],
	syntax: Syntax<Specs>,
): {flags: Values<Specs>; words: string[]} {
	const {usage, about, flags, maxWords = 0} = syntax;
	const {argv, ways} = withPlainSwitches(typed, flags);
	if (argv.includes('--help') || argv.includes('-h')) {
		throw new HelpRequest([`Usage: livecap ${usage}`, '', about, ...helpLines(flags)].join('\n').trimEnd());
	}

	refuseUnknown(argv, syntax);
	const parsed = meow({
		importMeta: import.meta,
		argv: argv.map(shielded),
		pkg: {name: 'livecap'},
		autoHelp: false,
		autoVersion: false,
		booleanDefault: undefined,
		flags: Object.fromEntries(
			Object.entries(flags).map(([name, {type, aliases = []}]) => [
				camelCase(name),
				{type: type === 'switch' ? 'boolean' : 'string', isMultiple: true, aliases: [...aliases]} as const,
			]),
		),
	});
	const extra = parsed.input[maxWords];
	const hint = parseSwitch(extra ?? '') === undefined ? '' : ' A switch takes its value after =, as in --save=no.';
	if (extra !== undefined) throw new UsageError(`There is one word too many.${hint} Usage: livecap ${usage}`);

	const values = Object.entries(flags).flatMap(([name, flag]) => {
		const given: unknown[] = [parsed.flags[camelCase(name)] ?? []].flat();
		const wasTyped = [name, ...(flag.aliases ?? [])].some(alias => argv.includes(`--${alias}`));
		if (given.length === 0 && !wasTyped) return [];
		return [
			[
				name,
				flag.type === 'switch'
					? (ways.get(name) ?? given.at(-1) === true)
					: convert(name, flag, given.map(String).map(unshielded)),
			],
		];
	});
	return {flags: Object.fromEntries(values) as Values<Specs>, words: parsed.input.map(unshielded)};
}
