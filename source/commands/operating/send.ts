import {UsageError} from '../../common/errors.js';
import type {DeliveryStatus} from '../../session/events.js';
import {parseArguments, type Flags} from '../arguments.js';
import {nameFlag} from '../shared-flags.js';
import {readTarget, targetHelp} from '../targets.js';
import {print, printNotice, printTable} from '../terminal.js';
import {Desk} from './ask.js';

const about = `Sends a running session’s captions to a meeting or a stream. With no target, lists them.

${targetHelp}`;

const sendFlags = {
	remove: {type: 'text', value: 'NAME', help: 'Stop sending to this one, such as zoom or zoom-2'},
	...nameFlag,
} as const satisfies Flags;

const firstAnswerMs = 5000;

export const describeTarget = ({state, missedWords, problem}: DeliveryStatus): string =>
	`${state}, ${missedWords} ${missedWords === 1 ? 'word' : 'words'} missed${problem ? `. ${problem}` : ''}`;

export async function run(argv: string[]): Promise<void> {
	const {flags, words} = parseArguments(argv, {usage: 'send [TARGET]', about, flags: sendFlags, maxWords: 2});
	if (flags.remove && words.length > 0) throw new UsageError('Remove a target and add one in two commands.');
	const desk = await Desk.open(flags.name);
	if (flags.remove) return void (await desk.ask({type: 'unsend', name: flags.remove}));
	if (words.length === 0) {
		if (desk.targets.length === 0) print('The session sends to no target. Add one with `livecap send zoom`.');
		return printTable(desk.targets.map(target => [target.name, describeTarget(target)]));
	}

	const target = await readTarget(words.join('='), true);
	const outcome = await desk.ask({type: 'send', ...target});
	const added = () => desk.targets.find(({name}) => outcome.did === 'send' && name === outcome.name);
	// Teams cannot be tried without showing something.
	if (target.kind === 'teams') return print('Its link will be tried with the next words. See `livecap status`.');
	await desk.until(() => added()?.state !== 'waiting', firstAnswerMs);
	const {problem} = added() ?? {};
	if (problem) printNotice({message: `Captions are not reaching it yet. ${problem}`});
}
