import {UsageError} from '../../common/errors.js';
import {parseArguments, type Flags} from '../arguments.js';
import {nameFlag} from '../shared-flags.js';
import {ask} from './ask.js';

const about = `Blanks a running session’s screens, with a message if one is given. What is spoken
meanwhile reaches no screen or target, but is still in the journal.`;

const blankFlags = {off: {type: 'switch', help: 'Show captions again'}, ...nameFlag} as const satisfies Flags;

export async function run(argv: string[]): Promise<void> {
	const {flags, words} = parseArguments(argv, {usage: 'blank [TEXT]', about, flags: blankFlags, maxWords: Infinity});
	const text = words.join(' ');
	if (flags.off && text) throw new UsageError('--off takes no message. Use `livecap say` after it.');
	if (/^(on|off)$/i.test(text))
		throw new UsageError('That would be shown as a message. Use `livecap blank`, or `livecap blank --off`.');
	await ask(flags.name, flags.off ? {type: 'unblank'} : {type: 'blank', text});
}
