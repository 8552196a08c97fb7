import {UsageError} from '../../common/errors.js';
import {parseArguments} from '../arguments.js';
import {nameFlag} from '../shared-flags.js';
import {ask} from './ask.js';

const about = `Names an input or a speaker in a running session, back through its transcript. A lone
input with no label is called main.

  livecap rename S1 "Dr Okafor"`;

export async function run(argv: string[]): Promise<void> {
	const {flags, words} = parseArguments(argv, {usage: 'rename OLD NEW', about, flags: nameFlag, maxWords: Infinity});
	const [from, to] = words;
	if (from === undefined || to === undefined || words.length > 2)
		throw new UsageError('Give the old name and the new one, each in quotes: livecap rename S1 "Dr Okafor"');
	await ask(flags.name, {type: 'rename', from, to});
}
