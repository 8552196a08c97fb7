import {setMaxListeners} from 'node:events';
import {LivecapError, UsageError} from '../../common/errors.js';
import {resolveSettings} from '../../providers/resolve.js';
import {counted} from '../../tuning/explain.js';
import {findingsOf, type Sweep} from '../../tuning/findings.js';
import {keptHearing} from '../../tuning/kept-runs.js';
import {Planner, type Choices, type Contender} from '../../tuning/plan.js';
import type {Recording} from '../../tuning/recording.js';
import type {Hearing, Run} from '../../tuning/run.js';
import {Spool} from '../../tuning/spool.js';
import {whatIfTriggers} from '../../tuning/trigger-rows.js';
import {parseArguments} from '../arguments.js';
import {onStopSignals, printJson, printNotice} from '../terminal.js';
import {getConsent} from './consent.js';
import {asksToMeasure, choicesFrom, contendersFrom} from './contenders.js';
import {recordingFiles} from './files.js';
import {tuneFlags, type TuneFlags} from './flags.js';
import {jsonOf} from './json.js';
import {loadRecordings, type LeftOut} from './load.js';
import {checkChannels, withCallersChannel} from './parties.js';
import {Progress} from './progress.js';
import {checkReportFile, writeReport} from './report-file.js';
import {printSummary} from './summary.js';
import {work} from './work.js';

type Job = {
	recordings: Recording[];
	leftOut: LeftOut[];
	choices: Choices;
	hearings: Map<Run, Hearing>;
	progress: Progress;
	signal: AbortSignal;
};

type Attempt = {sweep: Sweep; runs: Run[]};

const about = `Finds the silence trigger and max delay that suit your recordings.
By itself it works them out with the local model, quickly and for nothing.
With --provider, --compare or another setting, it measures real runs at the pace of speech.`;

const hasWords = (hearings: Job['hearings']) => [...hearings.values()].some(({words}) => words.length > 0);

async function workOut(contender: Contender, job: Job): Promise<Attempt> {
	const {recordings, choices} = job;
	// Smart mode with a trigger of 0 judges every pause on its text, but ends no utterance. That gives one reading from
	// which every trigger's result can be worked out.
	const settings = resolveSettings({turnMode: 'smart', silenceTriggerSeconds: 0}, contender.settings);
	const runs = recordings.map((recording): Run => ({recording, seconds: recording.seconds, settings, timing: 'batch'}));
	const planner = new Planner(recordings, 'stepped');
	const delaySteps = [planner.delaySteps(contender, choices.delays)];
	await work(runs, {...job, doing: 'Reading the words'});
	if (hasWords(job.hearings)) await work(planner.runs, {...job, doing: 'Trying max delays'});
	const whatIf = {contender, runs, triggers: choices.triggers ?? whatIfTriggers};
	return {sweep: {recordings, whatIf, triggerSteps: [], delaySteps}, runs: [...runs, ...planner.runs]};
}

async function measure(contenders: Contender[], job: Job, flags: TuneFlags): Promise<Attempt> {
	const {recordings, choices, hearings} = job;
	if (recordings.every(({speech}) => speech.length === 0)) throw nothingToTuneOn(recordings);
	const planner = new Planner(recordings, 'live');
	const triggerSteps = contenders.flatMap(contender => planner.triggerSteps(contender, choices.triggers));
	const delaySteps = contenders.map(contender => planner.delaySteps(contender, choices.delays));
	for (const run of flags.fresh ? [] : planner.runs) {
		const kept = keptHearing(run);
		if (kept) hearings.set(run, kept);
	}

	if (hearings.size > 0)
		printNotice({message: `Kept from before, at no cost: ${counted(hearings.size, 'run')}. --fresh makes them again.`});
	const needed = planner.runs.filter(run => !hearings.has(run));
	if (needed.length > 0) await getConsent(needed, flags.yes ?? false);
	await work(needed, {...job, doing: 'Measuring'});
	return {sweep: {recordings, triggerSteps, delaySteps}, runs: planner.runs};
}

const nothingToTuneOn = ([first, second]: Recording[]) =>
	new LivecapError(
		`${second ? 'The recordings have' : `${first?.name} has`} no words to tune on. Check --channel and --language.`,
	);

async function present({sweep, runs}: Attempt, {hearings, signal, leftOut}: Job, flags: TuneFlags): Promise<void> {
	const findings = findingsOf(sweep, hearings);
	const isComplete = runs.every(run => hearings.has(run));
	if (findings && !hasWords(hearings)) throw nothingToTuneOn(sweep.recordings);
	for (const [index, {name}] of sweep.recordings.entries())
		if (findings?.words[index]?.length === 0)
			printNotice({message: `No words were heard in ${name}. Check it, and --channel.`});
	if (findings && flags.json) printJson({...jsonOf(findings, isComplete), leftOut});
	else if (findings) printSummary(findings);
	if (findings && flags.report) {
		await writeReport(flags.report, findings);
		printNotice({message: `Wrote ${flags.report}. It holds audio and words from the recordings.`});
	}

	if (isComplete) return;
	const shortfall = `${signal.aborted ? 'Stopped' : 'Not complete'}: ${hearings.size} of ${runs.length} runs were made.`;
	const isKept = !sweep.whatIf && hearings.size > 0;
	throw new LivecapError(isKept ? `${shortfall} They are kept, and the same command makes only the rest.` : shortfall);
}

export async function run(argv: string[]): Promise<void> {
	const {flags, words} = parseArguments(argv, {
		usage: 'tune FILE... | FOLDER',
		about,
		flags: tuneFlags,
		maxWords: Infinity,
	});
	if (words.length === 0 && !flags.demo)
		throw new UsageError('Give a recording: livecap tune FILE. To try it out: livecap tune --demo');
	checkChannels(flags);
	if (flags.report !== undefined) checkReportFile(flags.report);
	const progress = new Progress();
	const {notify} = progress;
	const contenders = await contendersFrom(flags, notify);
	const choices = choicesFrom(flags, contenders);

	const stopper = new AbortController();
	const {signal} = stopper;
	// Every run under way listens to this signal, so Node's warning about too many listeners is turned off.
	setMaxListeners(0, signal);
	onStopSignals(
		() => stopper.abort(),
		() => process.exit(1),
	);
	const spool = new Spool();
	try {
		const {language} = contenders[0].settings;
		const onProgress = (share: number) => progress.show('Finding the speech', share);
		const files = recordingFiles(words, notify);
		const reading = {spool, language, signal, notify, onProgress};
		const {recordings, leftOut} = await loadRecordings(files, await withCallersChannel(files, flags, reading), reading);
		if (signal.aborted) throw new LivecapError('Stopped before any run was made.');
		progress.clear();
		const job: Job = {recordings, leftOut, choices, hearings: new Map(), progress, signal};
		await present(
			asksToMeasure(flags) ? await measure(contenders, job, flags) : await workOut(contenders[0], job),
			job,
			flags,
		);
	} finally {
		progress.clear();
		spool.close();
	}
}
