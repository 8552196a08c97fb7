import {connectOne} from '../background/control-client.js';
import {parseArguments} from './arguments.js';
import {nameFlag} from './shared-flags.js';
import {print} from './terminal.js';

export async function run(argv: string[]): Promise<void> {
	const about = 'Ends a background session, once its last words are saved.';
	const {flags} = parseArguments(argv, {usage: 'stop', about, flags: nameFlag});
	const client = await connectOne(flags.name);
	let journal: string | undefined;
	let hasWords = false;
	client.subscribe(event => {
		if (event.type === 'journal') journal = event.file;
		hasWords ||= event.type === 'final';
	});
	client.send({type: 'stop'});
	await client.closed;
	print(`Stopped "${client.room}".${journal && hasWords ? ` Its transcript is in ${journal}` : ''}`);
}
