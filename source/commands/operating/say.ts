import {UsageError} from '../../common/errors.js';
import {parseArguments} from '../arguments.js';
import {nameFlag} from '../shared-flags.js';
import {ask} from './ask.js';

const about = `Puts a message on a running session’s screens and in its transcript, marked as the
operator’s. \`livecap blank TEXT\` shows one with no captions.`;

export async function run(argv: string[]): Promise<void> {
	const {flags, words} = parseArguments(argv, {usage: 'say TEXT', about, flags: nameFlag, maxWords: Infinity});
	const text = words.join(' ');
	if (!text.trim()) throw new UsageError('Give the message: livecap say "We start in five minutes."');
	await ask(flags.name, {type: 'say', text});
}
