import {demoSource, fileSource} from '../audio/files/file-source.js';
import type {AudioSource} from '../audio/source.js';
import {LivecapError, UsageError} from '../common/errors.js';
import {formatDuration} from '../common/numbers.js';
import {startDiagnostics} from '../outputs/headless.js';
import {resolveSettings} from '../providers/resolve.js';
import {silenceTrigger, type Settings} from '../providers/settings.js';
import {defaultStreamName} from '../session/events.js';
import {hasUnicode} from '../text/locale.js';
import {readTextFile} from '../text/text-file.js';
import type {Word} from '../text/words.js';
import {recommend} from '../turns/recommend.js';
import {bestRow, sweep, type SweepRow, type Turn} from '../turns/sweep.js';
import type {Pause} from '../turns/turn-judge.js';
import {parseTurns} from '../turns/turn-labels.js';
import type {TurnRule} from '../turns/what-if.js';
import {english} from '../ui/wording/english.js';
import {openSession} from '../wiring/open-session.js';
import {parseArguments, type Flags} from './arguments.js';
import {runFlags} from './run/flags.js';
import {jsonFlag} from './shared-flags.js';
import {print, printJson, printNotice, printTable} from './terminal.js';

const tuneFlags = {
	turns: {type: 'text', value: 'FILE', help: 'True turns: JSON Lines, RTTM or Audacity labels'},
	...jsonFlag,
	demo: runFlags.demo,
	channel: runFlags.channel,
	track: runFlags.track,
	model: {type: 'text', value: 'NAME|FOLDER', help: 'The local model that reads the words'},
	language: {type: 'text', value: 'CODE', help: 'The language spoken'},
} as const satisfies Flags;

const barCells = 16;

type Analysis = {words: Word[]; pauses: Pause[]; seconds: number};

/** One pass with no trigger, in smart mode so that every pause is judged on its text. */
async function analyse(source: AudioSource, settings: Settings): Promise<Analysis> {
	const {session, outputs, announce, close} = openSession({settings, timing: 'batch'});
	const words: Word[] = [];
	const pauses: Pause[] = [];
	session.subscribe(event => {
		if (event.type === 'final') words.push(...event.words);
		if (event.type === 'pause') pauses.push(event);
	});
	outputs.push(startDiagnostics(session));
	const stream = session.addStream(defaultStreamName);
	announce();
	await stream.play(source);
	await close();
	if (stream.error) throw new LivecapError('');
	if (words.length === 0) throw new LivecapError(`${source.name} has no words to tune on.`);
	return {words, pauses, seconds: stream.clockSeconds};
}

function advise({pauses}: Analysis, rows: SweepRow[], turns: Turn[] | undefined): Partial<TurnRule> & {why: string} {
	const best = turns && bestRow(rows, turns.length);
	if (best) {
		const why = `It is the best balance here: a mean wait of ${best.meanWaitSeconds} s, and false cut-offs: ${best.cutOffs}.`;
		return {mode: best.mode, triggerSeconds: best.triggerSeconds, why};
	}

	const advice = recommend(pauses, [], silenceTrigger.max);
	const why = english.reasonFor(advice);
	return advice.why === 'too_few' ? {why} : {mode: 'silence', triggerSeconds: advice.triggerSeconds, why};
}

function draw(rows: SweepRow[], hasTurns: boolean): void {
	const counted = (row: SweepRow) => row.cutOffs ?? row.utterances;
	const bar = (value: number, most: number) =>
		(hasUnicode() ? '▇' : '#').repeat(Math.ceil((barCells * value) / (most || 1)));
	const [mostCounted, longestWait] = [
		Math.max(...rows.map(counted)),
		Math.max(...rows.map(row => row.meanWaitSeconds ?? 0)),
	];
	printTable([
		['MODE', 'TRIGGER', hasTurns ? 'CUT-OFFS' : 'UTTERANCES', 'MEAN WAIT', hasTurns ? 'MISSED' : ''],
		...rows.map(row => [
			row.mode,
			`${row.triggerSeconds.toFixed(1)} s`,
			`${String(counted(row)).padStart(4)} ${bar(counted(row), mostCounted)}`,
			row.meanWaitSeconds === null
				? '   -'
				: `${row.meanWaitSeconds.toFixed(2)} s ${bar(row.meanWaitSeconds, longestWait)}`,
			String(row.missed ?? ''),
		]),
	]);
}

export async function run(argv: string[]): Promise<void> {
	const about = 'Shows how each silence trigger and turn mode would split a recording.';
	const {flags, words} = parseArguments(argv, {usage: 'tune FILE', about, flags: tuneFlags, maxWords: 1});
	const [file] = words;
	if (!file && !flags.demo)
		throw new UsageError('Give a recording: livecap tune FILE. To try it out: livecap tune --demo');
	const turns = flags.turns === undefined ? undefined : parseTurns(readTextFile(flags.turns, printNotice), flags.turns);
	const settings = resolveSettings({
		model: flags.model,
		language: flags.language,
		turnMode: 'smart',
		silenceTriggerSeconds: 0,
	});
	const source = file
		? fileSource(file, {channel: flags.channel, track: flags.track, language: settings.language})
		: demoSource();
	const analysis = await analyse(source, settings);
	const late = turns?.find(({start}) => start > analysis.seconds);
	if (late)
		throw new LivecapError(
			`${flags.turns} has a turn at ${late.start} s, after the recording ends. Give times in seconds, for this recording.`,
		);

	const rows = sweep(analysis.words, analysis.pauses, turns);
	const recommendation = advise(analysis, rows, turns);
	if (flags.json)
		return printJson({
			seconds: analysis.seconds,
			pauses: analysis.pauses.length,
			turns: turns?.length,
			sweep: rows,
			recommendation,
		});
	print(
		`${formatDuration(analysis.seconds)} of audio, ${analysis.words.length} words, ${analysis.pauses.length} pauses\n`,
	);
	draw(rows, turns !== undefined);
	const {triggerSeconds, mode, why} = recommendation;
	print(`\n${triggerSeconds ? `Recommended: --silence-trigger ${triggerSeconds} --turn-mode ${mode}\n` : ''}${why}`);
}
