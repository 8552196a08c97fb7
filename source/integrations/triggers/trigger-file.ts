import fs from 'node:fs';
import path from 'node:path';
import {isAlias, isMap, isScalar, isSeq, LineCounter, parseDocument, visit, type Document} from 'yaml';
import {LivecapError} from '../../common/errors.js';
import {parseDecimal} from '../../common/numbers.js';
import {numberIn} from '../../providers/typed-values.js';
import {tokensOf} from '../../text/phrases.js';
import {parseSwitch} from '../../text/switch-words.js';

export type Trigger = {
	/** Empty for a trigger on the end of each utterance. */
	phrases: string[];
	onPartials: boolean;
	cooldownSeconds: number;
	cooldownAfter: number;
	run?: string[];
	webhook?: string;
	hotkey?: string;
};

export type TriggerFile = {document: Document; triggers: Trigger[]; vtubeUrl: string; usesExpressions: boolean};

export const triggerDefaults = {onPartials: false, cooldownSeconds: 60, cooldownAfter: 2};

const version = 1;
const maxFileLength = 256 * 1024;
// Aliases of aliases can make a small file stand for an endless one.
const maxValues = 200_000;

/** Reads values from YAML nodes, and names the line of any that is wrong. */
class Reader {
	readonly lines = new LineCounter();
	/** What each alias stands for. */
	readonly #anchored = new Map<unknown, unknown>();
	#valueCount = 0;

	constructor(readonly file: string) {}

	fail(at: unknown, why: string): never {
		const offset = typeof at === 'number' ? at : ((at as {range?: number[]} | undefined)?.range?.[0] ?? 0);
		throw new LivecapError(`${this.file}, line ${this.lines.linePos(offset).line}: ${why}`);
	}

	findAnchors(document: Document): void {
		const latest = new Map<string, unknown>();
		visit(document, {
			Node: (_key, node) => {
				if (isAlias(node)) this.#anchored.set(node, latest.get(node.source));
				else if (node.anchor) latest.set(node.anchor, node);
			},
		});
	}

	/** The node itself, or the one that it is an alias of. */
	own(node: unknown): unknown {
		if (++this.#valueCount > maxValues) this.fail(node, 'its aliases stand for too much. Use fewer.');
		if (!isAlias(node)) return node;
		return (
			this.#anchored.get(node) ??
			this.fail(node, `no &${node.source} comes before this alias. If it is text, put it in quotes.`)
		);
	}

	/** `<<` brings in another map's fields. A name that starts with `x-` is left alone, as a place to keep anchors. */
	fields(node: unknown, allowed: string[], depth = 0): Map<string, unknown> {
		if (depth > 20) this.fail(node, 'this refers to itself. Remove its alias.');
		if (!isMap(node)) this.fail(node, `expected "name: value" lines here, with the names ${allowed.join(', ')}.`);
		const fields = new Map<string, unknown>();
		for (const {key, value} of node.items) {
			const name = this.text(key).toLowerCase().replaceAll(/[-\s]/g, '_');
			if (name.startsWith('x_')) continue;
			if (name === '<<') {
				const merged = this.list(this.own(value)).flatMap(each => [...this.fields(each, allowed, depth + 1)]);
				for (const [other, inherited] of merged) if (!fields.has(other)) fields.set(other, inherited);
				continue;
			}

			if (!allowed.includes(name))
				this.fail(key, `"${this.text(key)}" is not known here. Choose from: ${allowed.join(', ')}.`);
			fields.set(name, this.own(value ?? this.fail(key, `"${name}" needs a value.`)));
		}

		return fields;
	}

	text(node: unknown): string {
		if (!isScalar(node) || !String(node.value).trim()) this.fail(node, 'expected some text here.');
		return String(node.value).trim();
	}

	list(node: unknown): unknown[] {
		return isSeq(node) ? node.items.map(item => this.own(item)) : [node];
	}

	number(node: unknown, min: number): number {
		const value = parseDecimal(this.text(node));
		return value >= min ? value : this.fail(node, `expected a number, ${min} or more.`);
	}

	seconds(node: unknown): number {
		const value = numberIn('s', this.text(node).toLowerCase());
		return value >= 0 ? value : this.fail(node, 'expected a time, such as 2, 2s, 500ms or 1min.');
	}

	switch(node: unknown): boolean {
		return parseSwitch(this.text(node)) ?? this.fail(node, 'expected true or false.');
	}

	url(node: unknown, scheme: 'http' | 'ws'): string {
		const url = this.text(node);
		const fits =
			URL.canParse(url) &&
			[`${scheme}:`, `${scheme}s:`].includes(new URL(url).protocol) &&
			!new URL(url).username &&
			!url.includes('#');
		return fits
			? url
			: this.fail(node, `expected an address that starts with ${scheme}:// or ${scheme}s://, with no password in it.`);
	}
}

function readCommand(node: unknown, reader: Reader): string[] {
	if (isScalar(node) && /\s/.test(reader.text(node)))
		reader.fail(node, 'there is no shell, so give a list: [program, argument, ...]');
	const words = reader.list(node).map(word => reader.text(word));
	const [program = reader.fail(node, 'name a program to run.')] = words;
	// A program's path can hold a space, but then it exists.
	if (/\s/.test(program) && !fs.existsSync(path.resolve(path.dirname(reader.file), program)))
		reader.fail(
			node,
			`there is no program "${program}". Put commas between its arguments: [${program.split(/\s+/).join(', ')}]`,
		);
	return words;
}

function readTrigger(node: unknown, reader: Reader): Trigger {
	const fields = reader.fields(node, [
		'phrase',
		'phrases',
		'on',
		'partials',
		'cooldown',
		'cooldown_after',
		'run',
		'webhook',
		'hotkey',
	]);
	const read = <Value>(name: string, reading: (value: unknown) => Value) =>
		fields.has(name) ? reading(fields.get(name)) : undefined;
	const several = fields.get('phrases');
	if (isScalar(several) && several.type === 'PLAIN' && /[,;|]/.test(reader.text(several)))
		reader.fail(
			several,
			`this would be one phrase. For several, put brackets around them: [${reader.text(several).replaceAll(/\s*[;|]/g, ',')}]`,
		);
	const phrases = ['phrase', 'phrases']
		.flatMap(name => read(name, value => reader.list(value)) ?? [])
		.map(phrase => {
			return tokensOf([reader.text(phrase)]).length > 0
				? reader.text(phrase)
				: reader.fail(phrase, 'a phrase needs a word in it.');
		});
	const isOnEnd = read(
		'on',
		value => /^end.of.utterance$/i.test(reader.text(value)) || reader.fail(value, '"on" can only be end_of_utterance.'),
	);
	if (Boolean(isOnEnd) === phrases.length > 0)
		reader.fail(node, 'a trigger needs either "phrase: WORDS" or "on: end_of_utterance".');
	if (!['run', 'webhook', 'hotkey'].some(name => fields.has(name)))
		reader.fail(node, 'a trigger needs an action: run, webhook or hotkey.');
	return {
		phrases,
		onPartials: read('partials', value => reader.switch(value)) ?? triggerDefaults.onPartials,
		cooldownSeconds: read('cooldown', value => reader.seconds(value)) ?? triggerDefaults.cooldownSeconds,
		cooldownAfter: read('cooldown_after', value => reader.number(value, 1)) ?? triggerDefaults.cooldownAfter,
		run: read('run', value => readCommand(value, reader)),
		webhook: read('webhook', value => reader.url(value, 'http')),
		hotkey: read('hotkey', value => reader.text(value)),
	};
}

export function parseTriggerFile(text: string, file: string): TriggerFile {
	if (text.length > maxFileLength)
		throw new LivecapError(`${file} is over the limit of 256 KB. Check that it is the right file.`);
	const reader: Reader = new Reader(file);
	// Every value is read as text, so that a phrase such as "no" or "007" stays what was typed.
	const document = parseDocument(text.replaceAll('\u00A0', ' '), {
		schema: 'failsafe',
		lineCounter: reader.lines,
		prettyErrors: false,
	});
	const [error] = document.errors;
	if (error)
		reader.fail(
			error.pos[0],
			error.code === 'TAB_AS_INDENT' ? 'it is indented with a tab. Use spaces.' : `${error.message}.`,
		);
	if (!document.contents) reader.fail(0, 'the file is empty. Start it with "triggers:".');

	reader.findAnchors(document);
	const top = reader.fields(document.contents, ['version', 'vtube_studio', 'triggers']);
	if (top.has('version') && reader.number(top.get('version'), 1) > version)
		reader.fail(top.get('version'), 'this is for a newer livecap. Upgrade to use it.');
	const vtube = top.has('vtube_studio')
		? reader.fields(top.get('vtube_studio'), ['url', 'expressions'])
		: new Map<string, unknown>();
	const list = top.get('triggers');
	const isEmpty = list === undefined || (isScalar(list) && !list.value);
	if (!isEmpty && !isSeq(list)) reader.fail(list, 'each trigger starts with a dash, as in "- phrase: next slide".');
	return {
		document,
		triggers: isEmpty ? [] : reader.list(list).map(node => readTrigger(node, reader)),
		vtubeUrl: vtube.has('url') ? reader.url(vtube.get('url'), 'ws') : 'ws://127.0.0.1:8001',
		usesExpressions: vtube.has('expressions') && reader.switch(vtube.get('expressions')),
	};
}
