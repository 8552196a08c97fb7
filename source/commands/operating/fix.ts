import {UsageError} from '../../common/errors.js';
import {parseArguments, type Flags} from '../arguments.js';
import {nameFlag} from '../shared-flags.js';
import {ask} from './ask.js';

const about = `Revises words in a running session: in the last five minutes, on every screen and in
the journal, and from then on. An empty WRITTEN deletes them.

  livecap fix "oak a four" Okafor`;

const fixFlags = {
	once: {type: 'switch', help: 'Only the last time that they were said'},
	save: {type: 'switch', help: 'Add the fix to the session’s --replace file too'},
	undo: {type: 'switch', help: 'Take back the last fix'},
	...nameFlag,
} as const satisfies Flags;

export async function run(argv: string[]): Promise<void> {
	const {flags, words} = parseArguments(argv, {usage: 'fix HEARD WRITTEN', about, flags: fixFlags, maxWords: Infinity});
	const {once, save, undo, name} = flags;
	if ([once, save, undo].filter(Boolean).length > 1)
		throw new UsageError('Give only one of --once, --save and --undo.');
	if (undo && words.length > 0)
		throw new UsageError('--undo takes back the last fix, and takes no words. Leave them out.');
	if (undo) return void (await ask(name, {type: 'undo'}));
	const [heard, written] = words;
	if (heard === undefined || written === undefined || words.length > 2)
		throw new UsageError('Give what was heard and what to write, each in quotes: livecap fix "oak a four" "Okafor"');
	const outcome = await ask(name, {type: 'fix', heard, written, scope: once ? 'once' : save ? 'saved' : 'always'});
	if (save && outcome.did === 'fix' && !outcome.isSaved) process.exitCode = 1;
}
