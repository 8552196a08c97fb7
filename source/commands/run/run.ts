import os from 'node:os';
import {AlreadyReportedError} from '../../common/errors.js';
import {warning, type Notice} from '../../common/notice.js';
import {startDiagnostics, startStdout} from '../../outputs/headless.js';
import {startScoreboard} from '../../outputs/scoreboard.js';
import {neverBlockOn} from '../../outputs/stdout.js';
import {ModelHost} from '../../models/host.js';
import {providerNamed} from '../../providers/catalog.js';
import {mainLane} from '../../session/events.js';
import {History} from '../../session/history.js';
import type {LaneSettings} from '../../session/lane-settings.js';
import {preferenceStore} from '../../settings/preferences.js';
import {assemble, isLiveInput} from '../../wiring/assemble.js';
import {loadCorrections} from '../../wiring/replacements.js';
import {parseArguments} from '../arguments.js';
import {lanesFrom} from '../compare-flag.js';
import {canShowConsole, loadConsole, showConsole} from '../console.js';
import {onStopSignals, printNotice} from '../terminal.js';
import {runFlags, type RunFlags} from './flags.js';
import {openInputs} from './inputs.js';
import {checkWrittenFiles, outputChoices} from './outputs.js';

// More would only wait for this process, which decodes the file and finds its speech.
const maxModelCopies = 4;

const unusedMaxDelay = warning(
	'setting_ignored',
	'The local model reads a file with no max delay. To compare delays, add --partials.',
);

function comparesLocalDelays(lanes: LaneSettings): boolean {
	const local = lanes.names.map(name => lanes.get(name)).filter(({provider}) => provider === 'local');
	return new Set(local.map(({maxDelaySeconds}) => maxDelaySeconds)).size > 1;
}

async function transcribe(
	flags: RunFlags,
	file: string | undefined,
	early: Notice[],
	models: ModelHost,
): Promise<void> {
	const notify = (notice: Notice) => void early.push(notice);
	const hasConsole = !flags.format && !flags.daemon && canShowConsole();
	// A duplicate daemon is refused before anything is opened, since the running one holds the same port and files.
	if (flags.daemon) await (await import('../../background/control-server.js')).refuseIfRunning(flags.name);
	const targets = flags.send ? await (await import('../targets.js')).readTargets(flags.send) : [];
	const preferences = preferenceStore(notify).read();
	const lanes = await lanesFrom(flags, preferences, notify);
	const settings = lanes.get(mainLane);
	// A model takes longer to load than all the rest, so it starts first.
	providerNamed(settings.provider).warmUp?.(settings, models);
	if (hasConsole) void loadConsole();
	const corrections = await loadCorrections(flags.replace, notify, hasConsole || flags.daemon);
	const {inputs, timing} = await openInputs(flags, file, {
		hasConsole,
		rememberedDevice: preferences.device,
		language: settings.language,
		notify,
	});
	if (timing === 'batch' && comparesLocalDelays(lanes)) notify(unusedMaxDelay);

	const attendant = flags.daemon ? 'daemon' : hasConsole ? 'console' : undefined;
	const choices = outputChoices(flags, {isLive: inputs.some(isLiveInput), isPaced: timing === 'live', targets});
	const {session, outputs, run} = await assemble({
		keepsCrosstalk: flags['keep-crosstalk'],
		lanes,
		inputs,
		timing,
		attendant,
		models,
		notify,
		outputs: choices,
		corrections,
	});
	const history = (attendant ?? choices.desk) && new History(session);
	// A console can add lanes later, so a session that may have one keeps scores even without `--compare`.
	const scoreboard = (attendant ?? flags.compare) ? startScoreboard(session) : undefined;
	if (history) outputs.push(...(await (await import('./reaching.js')).startReaching(session, history, flags, notify)));

	for (const stream of [process.stdout, process.stderr]) neverBlockOn(stream);
	if (!hasConsole) outputs.push(startDiagnostics(session));
	const {format = 'text', partials: withPartials = false} = flags;
	const withLanes = format === 'jsonl' && flags.compare !== undefined;
	if (!attendant || flags.format) outputs.push(startStdout(session, {format, withPartials, withLanes}));
	onStopSignals(
		cause => session.interrupt(cause),
		() => session.abort(),
	);

	const closed = run(early.splice(0));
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
	const {failure} = session;
	// A console's notices went with its screen, so there the error is printed again.
	if (failure) throw hasConsole ? failure : new AlreadyReportedError(failure);
}

export async function run(argv: string[]): Promise<void> {
	const about = 'Transcribes a microphone, a recording, a network feed, or stdin (-). The word `run` is optional.';
	const {flags, words} = parseArguments(argv, {usage: '[run] [FILE | URL | -]', about, flags: runFlags, maxWords: 1});
	if (flags.name !== undefined) (await import('../../background/socket-path.js')).checkRoomName(flags.name);
	checkWrittenFiles(flags, words[0]);
	if (flags.background) return (await import('./background.js')).runInBackground(argv, flags, words[0]);

	const early: Notice[] = [];
	const models = new ModelHost();
	models.maxCopies = Math.min(maxModelCopies, os.availableParallelism());
	try {
		await transcribe(flags, words[0], early, models);
	} finally {
		early.forEach(printNotice);
		await models.close();
	}
}
