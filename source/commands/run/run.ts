import {AlreadyReportedError} from '../../common/errors.js';
import {warning, type Notice} from '../../common/notice.js';
import {startDiagnostics, startStdout} from '../../outputs/headless.js';
import {startScoreboard} from '../../outputs/scoreboard.js';
import {neverBlockOn} from '../../outputs/stdout.js';
import {Decoders} from '../../providers/local/decoders.js';
import {History} from '../../session/history.js';
import type {Session} from '../../session/session.js';
import {preferenceStore} from '../../settings/preferences.js';
import {openSession} from '../../wiring/open-session.js';
import {parseArguments} from '../arguments.js';
import {comparisonsFrom} from '../compare-flag.js';
import {canShowConsole, loadConsole, showConsole} from '../console.js';
import {settingsFrom} from '../settings-flags.js';
import {onStopSignals, printNotice} from '../terminal.js';
import {runFlags, type RunFlags} from './flags.js';
import {openInputs, type Input} from './inputs.js';
import {checkWrittenFiles, loadFilter, startOutputs} from './outputs.js';
import {supervise} from './supervise.js';

/** Resolves when every input has ended. */
async function play(session: Session, inputs: Input[]): Promise<void> {
	await Promise.all(inputs.map(async ({source}, index) => session.streams[index]?.play(source)));
}

async function transcribe(
	flags: RunFlags,
	file: string | undefined,
	early: Notice[],
	decoders: Decoders,
): Promise<void> {
	const notify = (notice: Notice) => void early.push(notice);
	const hasConsole = !flags.format && !flags.daemon && canShowConsole();
	// A duplicate daemon is refused before anything is opened, since the running one holds the same port and files.
	if (flags.daemon) await (await import('../../background/control-server.js')).refuseIfRunning(flags.name);
	const preferences = preferenceStore(notify).read();
	const settings = await settingsFrom(flags, preferences, notify);
	// The model takes longer to load than all the rest, so it starts first.
	if (settings.provider === 'local') decoders.warmUp(settings.model, settings.language, settings.threads);
	if (hasConsole) void loadConsole();
	const compared = (await comparisonsFrom(flags.compare, settings, preferences, notify)).map(lane => lane.settings);
	const createFilter = await loadFilter(flags.replace, notify);
	const {inputs, timing, usesDevices} = await openInputs(flags, file, {
		hasConsole,
		rememberedDevice: preferences.device,
		language: settings.language,
		notify,
	});

	if (
		timing === 'batch' &&
		compared.some(
			lane =>
				lane.provider === 'local' && settings.provider === 'local' && lane.maxDelaySeconds !== settings.maxDelaySeconds,
		)
	)
		notify(
			warning('setting_ignored', 'The local model reads a file with no max delay. To compare delays, add --partials.'),
		);
	const isAttended = hasConsole || Boolean(flags.daemon);
	const wired = openSession({
		settings,
		compared,
		privateServer: preferences.settings,
		timing,
		isAttended,
		createFilter,
		decoders,
	});
	const {session, outputs} = wired;
	for (const {name} of inputs) session.addStream(name);
	const history = isAttended ? new History(session) : undefined;
	// A console can add lanes later, so a session that may have one keeps scores even without `--compare`.
	const scoreboard = isAttended || flags.compare ? startScoreboard(session) : undefined;
	const {first, rest} = await startOutputs(session, flags, {usesDevices, createFilter, notify});
	outputs.unshift(...first);
	outputs.push(...rest);
	if (history && flags.daemon) {
		const {startControlServer} = await import('../../background/control-server.js');
		const control = await startControlServer(history, flags.name);
		outputs.push(supervise(session, control.isAttached), control);
	}

	for (const stream of [process.stdout, process.stderr]) neverBlockOn(stream);
	if (!hasConsole) outputs.push(startDiagnostics(session));
	const {format = 'text', partials: withPartials = false} = flags;
	const withLanes = format === 'jsonl' && flags.compare !== undefined;
	if (!isAttended || flags.format) outputs.push(startStdout(session, {format, withPartials, withLanes}));
	onStopSignals(
		() => session.interrupt(),
		() => session.abort(),
	);

	wired.announce(early.splice(0));
	void play(session, inputs).then(() => {
		// A stream that has not ended was switched to another source from a console, so the session goes on.
		if (session.streams.some(stream => !stream.isEnded)) return;
		// A console stays open on a finished recording, to tune on it. One that never played is just an error.
		const neverPlayed = !usesDevices && session.streams.every(stream => stream.error && stream.clockSeconds === 0);
		const isComplete = session.streams.every(stream => !stream.error);
		if (!isAttended || neverPlayed || (flags.daemon && (!usesDevices || isComplete))) void session.stop();
	});

	const closed = session.stopped().then(wired.close);
	if (history && hasConsole) {
		const options = {language: flags['ui-language'], ended: closed, abort: () => session.abort()};
		// Even if the console crashes, the last words are saved.
		await showConsole(history, options).finally(async () => Promise.all([session.stop(), closed]));
	}

	await closed;
	const scores = scoreboard?.scores() ?? [];
	if (!hasConsole && scores.length > 1 && session.streams.some(stream => stream.clockSeconds > 0))
		(await import('./scores.js')).printScores(session, scores, {
			timing,
			speed: flags.speed,
			elapsedSeconds: process.uptime(),
		});
	const error = session.streams.flatMap(stream => [stream, ...stream.lanes]).find(part => part.error)?.error;
	// A console's notices went with its screen, so there the error is printed again.
	if (error) throw hasConsole ? error : new AlreadyReportedError(error);
}

export async function run(argv: string[]): Promise<void> {
	const about = 'Transcribes a microphone, a recording, a network feed, or stdin (-). The word `run` is optional.';
	const {flags, words} = parseArguments(argv, {usage: '[run] [FILE | URL | -]', about, flags: runFlags, maxWords: 1});
	if (flags.name !== undefined) (await import('../../background/socket-path.js')).checkRoomName(flags.name);
	checkWrittenFiles(flags, words[0]);
	if (flags.background) return (await import('./background.js')).runInBackground(argv, flags, words[0]);

	const early: Notice[] = [];
	const decoders = new Decoders();
	try {
		await transcribe(flags, words[0], early, decoders);
	} finally {
		early.forEach(printNotice);
		await decoders.close();
	}
}
