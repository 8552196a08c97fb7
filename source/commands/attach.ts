import {connectOne} from '../background/control-client.js';
import {logoutWarnings} from '../background/logout.js';
import {defaultRoom} from '../background/socket-path.js';
import {LivecapError, UsageError} from '../common/errors.js';
import {neverBlockOn} from '../outputs/stdout.js';
import {parseArguments} from './arguments.js';
import {canShowConsole, showConsole} from './console.js';
import {nameFlag, uiLanguageFlag} from './shared-flags.js';
import {onStopSignals, print, printNotice} from './terminal.js';

export function howToReturn(room: string): string {
	const name = room === defaultRoom ? '' : ` --name ${room.includes(' ') ? `'${room}'` : room}`;
	return `Captioning goes on in the background. Return with \`livecap attach${name}\`; end it with \`livecap stop${name}\`.`;
}

export async function attachConsole(room: string | undefined, language: 'en' | 'fr' | undefined): Promise<void> {
	const client = await connectOne(room);
	let hasDetached = false;
	function detach() {
		hasDetached = true;
		client.close();
	}

	neverBlockOn(process.stdout);
	onStopSignals(detach, detach);
	await showConsole(client, {language, ended: client.closed, abort: detach, detach});
	const problem = hasDetached ? undefined : client.problem();
	if (problem) throw new LivecapError(problem);
	print(
		hasDetached
			? howToReturn(client.room)
			: 'The background session has ended. `livecap export` writes its transcript.',
	);
	// On Windows it is the login that started the session that matters, and this may be another.
	if (hasDetached && process.platform !== 'win32') logoutWarnings().forEach(printNotice);
}

export async function run(argv: string[]): Promise<void> {
	const about = 'Opens the console of a background session. Several terminals can attach at once.';
	const {flags, words} = parseArguments(argv, {
		usage: 'attach [ROOM]',
		about,
		flags: {...nameFlag, ...uiLanguageFlag},
		maxWords: 1,
	});
	if (!canShowConsole())
		throw new UsageError('attach needs a terminal. Over SSH, use `ssh -t`; or try `livecap status`.');
	await attachConsole(flags.name ?? words[0], flags['ui-language']);
}
