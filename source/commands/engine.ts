import net from 'node:net';
import {openDevice} from '../audio/capture/device-source.js';
import {demoSource} from '../audio/files/file-source.js';
import {paced} from '../audio/pace.js';
import {AlreadyReportedError, messageOf, UsageError} from '../common/errors.js';
import {listenOnLocalhost} from '../common/listen.js';
import type {Notice} from '../common/notice.js';
import {fromAutoCaption} from '../integrations/auto-caption/arguments.js';
import {AutoCaptions, type Message} from '../integrations/auto-caption/captions.js';
import {setupText} from '../integrations/auto-caption/setup.js';
import {PatientWriter} from '../outputs/stdout.js';
import {defaultStreamName, mainLane} from '../session/events.js';
import {cleanKey} from '../settings/keys.js';
import {preferenceStore} from '../settings/preferences.js';
import {jsonLine, printable} from '../text/printable.js';
import {assemble} from '../wiring/assemble.js';
import {loadCorrections} from '../wiring/replacements.js';
import {parseArguments, type Flags, type Values} from './arguments.js';
import {lanesFrom} from './compare-flag.js';
import {runFlags} from './run/flags.js';
import {settingsFlags} from './settings-flags.js';
import {translationFlags} from './shared-flags.js';
import {onStopSignals, print, printNotice} from './terminal.js';

const about = `Works as auto-caption's custom caption engine. It takes that app's flags:

  -s, --source_language     The same as --language
  -t, --target_language     The same as --translate; none is off
  -ourl, -omn               The same as --translate-url and --translate-model
  -c, --chunk_rate          Accepted; livecap always reads 32 ms at a time`;

const engineFlags = {
	setup: {type: 'switch', help: 'Print the path and arguments to enter in the app'},
	'audio-type': {type: 'choice', choices: ['0', '1'], help: '-a: system audio (default), or the microphone'},
	'api-key': {type: 'text', value: 'KEY', help: '-k: the provider’s key, or else the translator’s'},
	'translate-key': {type: 'text', value: 'KEY', help: '-okey: the translator’s key'},
	port: {
		type: 'number',
		value: 'PORT',
		min: 1,
		max: 65_535,
		isInteger: true,
		help: '-p: the control port, which the app adds',
	},
	device: {type: 'text', value: 'NAME', help: 'An input, in place of -a'},
	demo: runFlags.demo,
	replace: runFlags.replace,
	...translationFlags,
	...settingsFlags,
} as const satisfies Flags;

// The app kills an engine that is still there 4 s after it says stop.
const stopDeadlineMs = 3000;

const noticeCommands = {info: 'info', warning: 'warn', error: 'error'};

/** The app's only message is "stop", with no newline, and it may just hang up instead. */
async function listenForStop(port: number, stop: () => void): Promise<void> {
	const onConnection = (socket: net.Socket) => socket.on('data', stop).on('close', stop).on('error', stop);
	await listenOnLocalhost(() => net.createServer(onConnection), port, '-p');
}

async function caption(
	flags: Values<typeof engineFlags>,
	send: (message: Message) => void,
	notify: (notice: Notice) => void,
	stopped: AbortController,
) {
	const lanes = await lanesFrom(flags, preferenceStore(notify).read(), notify);
	if (flags.translate?.includes(','))
		throw new UsageError('auto-caption shows one translation. Give one language to translate into.');
	const apiKey = flags['api-key'] && cleanKey(flags['api-key']);
	const isLocal = lanes.get(mainLane).provider === 'local';
	const corrections = await loadCorrections(flags.replace, notify);
	const query = flags.device ?? (flags['audio-type'] === '1' ? undefined : 'system');
	const source = flags.demo ? paced(demoSource(), 1) : await openDevice({query});
	const translator = {
		url: flags['translate-url'],
		model: flags['translate-model'],
		apiKey: flags['translate-key'] ? cleanKey(flags['translate-key']) : isLocal ? apiKey : undefined,
	};
	const {session, run} = await assemble({
		lanes,
		apiKey,
		notify,
		timing: 'live',
		inputs: [{name: defaultStreamName, source}],
		outputs: {translation: flags.translate ? translator : undefined},
		corrections,
	});
	const captions = new AutoCaptions(session.transcript, flags.port !== undefined, send);
	session.subscribe(event => (event.type === 'notice' ? notify(event) : captions.take(event)));
	if (flags.port) send({command: 'connect', content: ''});

	const closed = run();
	const deadline = new Promise(resolve => {
		function stop() {
			// The app is the only reader, and it wants no more.
			void session.stop('reader');
			setTimeout(resolve, stopDeadlineMs);
		}

		if (stopped.signal.aborted) stop();
		else stopped.signal.addEventListener('abort', stop);
	});
	await Promise.race([closed, deadline]);
	if (session.failure) throw new AlreadyReportedError(session.failure);
}

export async function run(argv: string[]): Promise<void> {
	const {flags} = parseArguments(fromAutoCaption(argv), {usage: 'engine', about, flags: engineFlags});
	if (flags.setup && (flags['api-key'] ?? flags['translate-key']))
		throw new UsageError(
			'--setup prints its arguments, so leave out the key. Add it in the app, or use `livecap keys set`.',
		);
	if (flags.setup) return print(setupText(argv.filter(word => !/^--setup(=|$)/.test(word))));
	const stopped = new AbortController();
	const stop = () => stopped.abort();
	const writer = new PatientWriter(process.stdout, {onGone: stop});
	// The app keeps no remainder between reads, so each line is a single write.
	const send = (message: Message) => writer.write(jsonLine(message));
	function notify({level, message}: Notice) {
		if (flags.port) send({command: noticeCommands[level], content: printable(message)});
		// Older versions of auto-caption show anything on stderr as an error, so only errors are written there.
		else if (level === 'error') printNotice({message});
	}

	onStopSignals(stop, stop);
	try {
		if (flags.port) await listenForStop(flags.port, stop);
		await caption(flags, send, notify, stopped);
	} catch (error) {
		if (flags.port && !(error instanceof AlreadyReportedError))
			send({command: 'error', content: printable(messageOf(error))});
		throw error;
	}
}
