import fs from 'node:fs';
import {isMap, isScalar, isSeq, YAMLSeq, type Document} from 'yaml';
import {fileProblem, LivecapError} from '../common/errors.js';
import {newExpressions} from '../integrations/triggers/expressions.js';
import {parseTriggerFile, type Trigger, type TriggerFile} from '../integrations/triggers/trigger-file.js';
import {VtubeStudio} from '../integrations/triggers/vtube-studio.js';
import {readTextFile} from '../text/text-file.js';
import {choose, parseArguments, type Flags} from './arguments.js';
import {print, printNotice, printTable} from './terminal.js';

const about = `Works on a trigger file (default: triggers.yaml).

  check [FILE]              Show what it would do, or the line that is wrong
  sync [FILE]               Add the VTube Studio model's new expressions to it`;

const triggerFlags = {triggers: {type: 'text', value: 'FILE', help: 'The same as FILE'}} as const satisfies Flags;

function describe({phrases, onPartials, cooldownSeconds, cooldownAfter, run, webhook, hotkey}: Trigger): string[] {
	const actions = [
		run && `run ${run.join(' ')}`,
		webhook && `post to ${new URL(webhook).host}`,
		hotkey && `press ${hotkey}`,
	];
	return [
		(phrases.join(' | ') || '(end of utterance)') + (onPartials ? ' (on partials)' : ''),
		actions.filter(Boolean).join(', '),
		cooldownSeconds > 0 ? `${cooldownSeconds} s after ${cooldownAfter}` : 'none',
	];
}

function triggerList(document: Document): YAMLSeq {
	const pair = isMap(document.contents)
		? document.contents.items.find(({key}) => String(key).toLowerCase() === 'triggers')
		: undefined;
	if (isSeq(pair?.value)) return pair.value;
	const list = new YAMLSeq();
	// Comments under an empty "triggers:" hang on its empty value.
	if (isScalar(pair?.value))
		list.commentBefore = [pair.value.commentBefore, pair.value.comment].filter(Boolean).join('\n') || undefined;
	if (pair) pair.value = list;
	else document.set('triggers', list);
	return list;
}

async function sync({document, triggers, vtubeUrl}: TriggerFile, file: string): Promise<void> {
	const vtube = new VtubeStudio(vtubeUrl, printNotice);
	vtube.connect();
	await vtube.ready().finally(() => vtube.close());
	if (vtube.hotkeys.length === 0)
		throw new LivecapError('VTube Studio has no model with hotkeys loaded. Load one, and run this again.');
	const additions = newExpressions(vtube.hotkeys, triggers);
	if (additions.length === 0) return print(`${file} already has every expression.`);

	const list = Object.assign(triggerList(document), {flow: false});
	for (const addition of additions) list.add(document.createNode(addition));
	const target = fs.existsSync(file) ? fs.realpathSync(file) : file;
	try {
		const mode = fs.statSync(target, {throwIfNoEntry: false})?.mode;
		fs.writeFileSync(`${target}.tmp`, document.toString({lineWidth: 0, flowCollectionPadding: false}), {mode});
		fs.renameSync(`${target}.tmp`, target);
	} catch (error) {
		throw new LivecapError(`Cannot write ${file}: ${fileProblem(error)}. It is unchanged.`);
	}

	print(`Added to ${file}: ${additions.map(({phrase}) => phrase).join(', ')}`);
}

export async function run(argv: string[]): Promise<void> {
	const {flags, words} = parseArguments(argv, {
		usage: 'triggers check|sync [FILE]',
		about,
		flags: triggerFlags,
		maxWords: 2,
	});
	const action = choose('The action', words[0], ['check', 'sync']);
	const file = words[1] ?? flags.triggers ?? 'triggers.yaml';
	const text = action === 'sync' && !fs.existsSync(file) ? '' : readTextFile(file, printNotice);
	const hasOnlyComments = action === 'sync' && !/^\s*[^#\s]/m.test(text);
	const parsed = parseTriggerFile(hasOnlyComments ? `${text}\nversion: 1\n`.trimStart() : text, file);
	if (action === 'sync') await sync(parsed, file);
	else printTable([['WHEN', 'ACTION', 'COOLDOWN'], ...parsed.triggers.map(describe)]);
}
