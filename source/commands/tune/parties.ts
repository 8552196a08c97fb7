// The two parties of a call: which is the caller, and the turns that the other's answers give.
import fs from 'node:fs';
import type {Chunk} from '../../audio/convert.js';
import {fileSource} from '../../audio/files/file-source.js';
import {LivecapError, UsageError} from '../../common/errors.js';
import {info} from '../../common/notice.js';
import {formatDuration} from '../../common/numbers.js';
import type {Notify} from '../../text/text-file.js';
import {secondsOf} from '../../text/words.js';
import {firstOwnSeconds, levelsOf, LevelTrack, withoutLeak} from '../../tuning/channels.js';
import {findSpeech, loadRecording, type Recording} from '../../tuning/recording.js';
import {Spool} from '../../tuning/spool.js';
import {sharedShare, turnsFromAnswers} from '../../turns/found-turns.js';
import type {Turn} from '../../turns/outcomes.js';
import {printNotice} from '../terminal.js';
import {ask, canAsk} from './consent.js';
import type {TuneFlags} from './flags.js';

type Reading = {language: string; signal: AbortSignal; notify: Notify};

// Two people do not talk at once for this share of a call, so above it both channels hold the same speech.
const maxSharedShare = 0.8;
const cutShortSeconds = 0.1;
const leastLeakSeconds = 0.5;

// Whatever is wrong with a file is said when the speaker's channel is read.
const report = () => undefined;

export function checkChannels({channel, 'other-channel': other, turns, demo}: TuneFlags): void {
	if (other === undefined) return;
	if (turns) throw new UsageError('--turns and --other-channel both give the true turns. Use one.');
	if (demo) throw new UsageError('The demo has one channel. Use --other-channel with a two-channel call.');
	if (channel === undefined || channel === other)
		throw new UsageError(
			'Give the speaker’s channel and another for the other party, as in --channel 1 --other-channel 2.',
		);
}

async function twoVoicesIn(
	file: string,
	{track}: TuneFlags,
	{language, signal}: Reading,
): Promise<number[] | undefined> {
	const tracks = [new LevelTrack(), new LevelTrack()] as const;
	try {
		if (!fs.statSync(file).isFile()) return undefined;
		for await (const chunk of fileSource(file, {channel: [1, 2], track, language}).read(signal, report)) {
			tracks[0].push(chunk);
			tracks[1].push((chunk as Chunk).others?.[0] ?? chunk);
		}
	} catch {
		// It has one channel, or cannot be read.
		return undefined;
	}

	return firstOwnSeconds(tracks[0].levelsDb, tracks[1].levelsDb);
}

/** Mixed, the other party's answers fill the speaker's silences, and the advice is wrong. So this asks, or throws. */
export async function withCallersChannel(
	files: readonly string[],
	flags: TuneFlags,
	reading: Reading,
): Promise<TuneFlags> {
	for (const file of flags.channel === undefined ? files : []) {
		const firsts = await twoVoicesIn(file, flags, reading);
		if (!firsts || reading.signal.aborted) continue;
		const heard = firsts.map((seconds, index) => `channel ${index + 1} at ${formatDuration(seconds)}`).join(', and ');
		const found = `${file} has a different voice on each channel: first ${heard}.`;
		const flagsFor = (channel: number) => `--channel ${channel}${flags.turns ? '' : ` --other-channel ${3 - channel}`}`;
		const cure = `Give ${flagsFor(1)}, or ${flagsFor(2)}.`;
		if (!canAsk()) throw new UsageError(`${found} Which is the caller? ${cure}`);
		printNotice({message: found});
		const channel = Number(await ask('Which channel is the caller? [1/2] '));
		if (channel !== 1 && channel !== 2) throw new UsageError(`Nothing was run. ${cure}`);
		printNotice({message: `Going on as with ${flagsFor(channel)}.`});
		return {...flags, channel, 'other-channel': flags.turns ? undefined : 3 - channel};
	}

	return flags;
}

async function loadOther(
	file: string,
	flags: TuneFlags,
	spool: Spool,
	{language, signal}: Reading,
): Promise<Recording> {
	const {'other-channel': channel, track} = flags;
	if (!fs.statSync(file).isFile())
		throw new UsageError(`--other-channel reads ${file} twice, so it cannot be a pipe. Save it first.`);
	return loadRecording(fileSource(file, {channel, track, language}), spool, {signal, report}).catch(
		(error: unknown) => {
			const count = /^There is no channel \d+: the input has (\d+)/.exec((error as Error).message)?.[1];
			if (!count) throw error;
			throw new UsageError(
				`There is no channel ${channel} in ${file}, which has ${count}. Leave out --other-channel, or that file.`,
			);
		},
	);
}

/** Each party's voice is first taken out of the other's channel, or it would pass for an answer. */
export async function answeredTurns(file: string, own: Recording, flags: TuneFlags, reading: Reading): Promise<Turn[]> {
	const {signal, notify} = reading;
	const spool = new Spool();
	try {
		const other = await loadOther(file, flags, spool, reading);
		const [ownLevels, otherLevels] = [levelsOf(own), levelsOf(other)];
		const [ownLeak, otherLeak] = [withoutLeak(own, ownLevels, otherLevels), withoutLeak(other, otherLevels, ownLevels)];
		const mine = ownLeak ? await findSpeech(ownLeak.source, {signal, report}) : own.speech;
		const theirs = otherLeak ? await findSpeech(otherLeak.source, {signal, report}) : other.speech;
		if (signal.aborted) return [];
		const silent = mine.length === 0 ? flags.channel : theirs.length === 0 ? flags['other-channel'] : undefined;
		if (silent)
			throw new LivecapError(
				`Nobody speaks on channel ${silent} of ${file}, so it gives no turns. Leave out that file, or --other-channel.`,
			);
		if (sharedShare(mine, theirs) > maxSharedShare)
			throw new LivecapError(
				`Both channels of ${file} hold the same speech. --other-channel needs each party on a channel of their own.`,
			);
		if (ownLeak && secondsOf(own.speech) - secondsOf(mine) > leastLeakSeconds) {
			const leak = `In ${file}, the other party leaks into channel ${flags.channel} at ${Math.round(ownLeak.leakDb)} dB.`;
			notify(info('crosstalk', `${leak} The true turns allow for that, but a recogniser still hears it.`));
		}

		// A turn that runs into the end of the file was cut short, so its real end is not known.
		return turnsFromAnswers(mine, theirs).filter(({end}) => end < own.seconds - cutShortSeconds);
	} finally {
		spool.close();
	}
}
