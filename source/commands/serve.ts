import {spawnSync} from 'node:child_process';
import {ffmpegAdvice} from '../audio/files/ffmpeg.js';
import {UsageError} from '../common/errors.js';
import {KaptionServer} from '../integrations/kaption/server.js';
import {preferenceStore} from '../settings/preferences.js';
import {openSession} from '../wiring/open-session.js';
import {replacementStage} from '../session/stages/replacements.js';
import {loadCorrections} from '../wiring/replacements.js';
import {parseArguments, type Flags} from './arguments.js';
import {lanesFrom} from './compare-flag.js';
import {runFlags} from './run/flags.js';
import {settingsFlags} from './settings-flags.js';
import {defaultServePort} from './shared-flags.js';
import {onStopSignals, printNotice} from './terminal.js';

const serveFlags = {
	port: {type: 'number', value: 'PORT', min: 0, max: 65_535, isInteger: true, help: `Default: ${defaultServePort}`},
	'allow-origin': {type: 'text', value: 'ORIGIN', isRepeatable: true, help: 'A site whose pages may connect, or *'},
	replace: runFlags.replace,
	...settingsFlags,
} as const satisfies Flags;

function originOf(typed: string): string {
	if (typed === '*') return typed;
	if (/^https?:\/\//i.test(typed) && URL.canParse(typed)) return new URL(typed).origin;
	throw new UsageError(`--allow-origin cannot be "${typed}". Give a site such as https://example.com, or *.`);
}

export async function run(argv: string[]): Promise<void> {
	const about = 'Captions video segments for a Kaption client, on loopback.';
	// Kaption spells it -port=N.
	const {flags} = parseArguments(
		argv.map(word => word.replace(/^-port\b/, '--port')),
		{usage: 'serve', about, flags: serveFlags},
	);
	const lanes = await lanesFrom(flags, preferenceStore(printNotice).read(), printNotice);
	const stages = [replacementStage(await loadCorrections(flags.replace, printNotice))];
	const {session, announce, close} = openSession({lanes, timing: 'batch', stages});
	session.subscribe(event => event.type === 'notice' && printNotice(event));

	const server = new KaptionServer(session, (flags['allow-origin'] ?? []).map(originOf));
	const port = await server.listen(flags.port ?? defaultServePort);
	announce();
	if (spawnSync('ffmpeg', ['-version'], {windowsHide: true}).error)
		printNotice({message: `${ffmpegAdvice}: without it, video segments cannot be read.`});
	printNotice({message: `Listening on ws://localhost:${port}/socket`});
	await new Promise<void>(resolve =>
		onStopSignals(
			() => resolve(),
			() => session.abort(),
		),
	);
	await server.close();
	await close();
}
