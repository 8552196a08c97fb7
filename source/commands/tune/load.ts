import fs from 'node:fs';
import path from 'node:path';
import {demoSource, fileSource} from '../../audio/files/file-source.js';
import {LivecapError, UsageError} from '../../common/errors.js';
import {warning} from '../../common/notice.js';
import {parseReference} from '../../text/reference-text.js';
import {readTextFile, type Notify} from '../../text/text-file.js';
import {findSpeech, loadRecording, type Listening, type Recording} from '../../tuning/recording.js';
import type {Spool} from '../../tuning/spool.js';
import {sharedShare, turnsFromAnswers} from '../../turns/found-turns.js';
import {parseTurns} from '../../turns/turn-labels.js';
import {companionFiles} from './files.js';
import type {TuneFlags} from './flags.js';

type Surroundings = {
	spool: Spool;
	language: string;
	signal: AbortSignal;
	notify: Notify;
	onProgress(share: number): void;
};

// Two people do not talk at once for this share of a call, so above it both channels hold the same speech.
const maxSharedShare = 0.8;
const cutShortSeconds = 0.1;

/**
 * Returns the speaker's channel. Throws if `--other-channel` comes without a different `--channel`, or conflicts with
 * another flag.
 */
function ownChannel({channel, 'other-channel': other, turns, demo}: TuneFlags): number | undefined {
	if (other === undefined) return channel;
	if (turns) throw new UsageError('--turns and --other-channel both give the true turns. Use one.');
	if (demo) throw new UsageError('The demo has one channel. Use --other-channel with a two-channel call.');
	if (channel !== undefined && channel !== other) return channel;
	throw new UsageError(
		'Give the speaker’s channel and another for the other party, as in --channel 1 --other-channel 2.',
	);
}

/** Reads every label and reference before any audio, so that a mistake in one shows at once. */
function readCompanions(files: readonly string[], flags: TuneFlags, notify: Notify) {
	const read = <Parsed>(flag: 'turns' | 'reference', parse: (text: string, file: string) => Parsed) =>
		(flags[flag] ? companionFiles(flag, flags[flag], files) : []).map(file => ({
			file,
			parsed: parse(readTextFile(file, notify), file),
		}));
	return {labels: read('turns', parseTurns), references: read('reference', parseReference)};
}

async function answeredTurns(file: string, own: Recording, flags: TuneFlags, language: string, signal: AbortSignal) {
	const {'other-channel': channel, track} = flags;
	if (!fs.statSync(file).isFile())
		throw new UsageError(`--other-channel reads ${file} twice, so it cannot be a pipe. Save it first.`);
	// Whatever is wrong with the file was said when the speaker's channel was read.
	const other = await findSpeech(fileSource(file, {channel, track, language}), {signal, report: () => undefined});
	if (signal.aborted) return [];
	if (other.length === 0)
		throw new LivecapError(
			`Nobody speaks on channel ${channel} of ${file}, so it gives no turns. Leave out that file, or --other-channel.`,
		);
	if (sharedShare(own.speech, other) > maxSharedShare)
		throw new LivecapError(
			`Both channels of ${file} hold the same speech. --other-channel needs each party on a channel of their own.`,
		);
	// A turn that runs into the end of the file was cut short, so its real end is not known.
	return turnsFromAnswers(own.speech, other).filter(({end}) => end < own.seconds - cutShortSeconds);
}

/**
 * Loads the files, or the demo if there are none. A second copy of the same audio is left out, since it would make the
 * evidence look stronger than it is.
 */
export async function loadRecordings(
	files: readonly string[],
	flags: TuneFlags,
	surroundings: Surroundings,
): Promise<Recording[]> {
	const {spool, language, signal, notify} = surroundings;
	const channel = ownChannel(flags);
	const {labels, references} = readCompanions(files.length > 0 ? files : ['demo'], flags, notify);
	const sources =
		files.length > 0
			? files.map(file => fileSource(file, {channel, track: flags.track, language}))
			: [demoSource(channel)];
	const recordings: Recording[] = [];
	for (const [index, source] of sources.entries()) {
		const file = files[index] ?? source.name;
		const report: Listening['report'] = said => {
			if (said.type === 'notice') notify(said.notice);
			if (said.type === 'progress') surroundings.onProgress((index + said.share) / sources.length);
		};

		const recording = await loadRecording(source, spool, {signal, report}).catch((error: unknown) => {
			if (error instanceof LivecapError && !error.message.includes(file)) error.message = `${file}: ${error.message}`;
			throw error;
		});
		if (signal.aborted) break;
		const twin = recordings.find(({hash}) => hash === recording.hash);
		if (twin) {
			notify(warning('left_out', `${file} holds the same audio as ${twin.name}, and is left out.`));
			continue;
		}

		const label = labels[index];
		const late = label?.parsed.find(({start}) => start > recording.seconds);
		if (late)
			throw new LivecapError(
				`${label?.file} has a turn at ${late.start} s, after the recording ends. Give times in seconds, for this recording.`,
			);
		recordings.push({
			...recording,
			name: sources.filter(({name}) => name === source.name).length > 1 ? path.normalize(file) : source.name,
			turns: flags['other-channel'] ? await answeredTurns(file, recording, flags, language, signal) : label?.parsed,
			reference: references[index]?.parsed,
		});
	}

	return recordings;
}
