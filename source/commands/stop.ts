import {connectOne} from '../background/control-client.js';
import {parseArguments} from './arguments.js';
import {nameFlag} from './shared-flags.js';
import {print, printNotice} from './terminal.js';

export async function run(argv: string[]): Promise<void> {
	const about = 'Ends a background session, once its last words are saved.';
	const {flags, words} = parseArguments(argv, {usage: 'stop [ROOM]', about, flags: nameFlag, maxWords: 1});
	const client = await connectOne(flags.name ?? words[0]);
	let journal: string | undefined;
	let hasWords = false;
	client.subscribe(event => {
		if (event.type === 'journal') journal = event.file;
		hasWords ||= event.type === 'final';
	});
	client.send({type: 'stop'});
	await client.closed;
	const problem = client.problem();
	if (problem) printNotice({message: problem});
	print(`Stopped "${client.room}".${journal && hasWords ? ` Its transcript is in ${journal}` : ''}`);
}
