import fs from 'node:fs';
import path from 'node:path';
import {demoSource, fileSource} from '../../audio/files/file-source.js';
import {LivecapError, unreadable} from '../../common/errors.js';
import {warning} from '../../common/notice.js';
import {parseReference} from '../../text/reference-text.js';
import {readTextFile, type Notify} from '../../text/text-file.js';
import {loadRecording, type Listening, type Recording} from '../../tuning/recording.js';
import {SpoolError, type Spool} from '../../tuning/spool.js';
import {heardTurns, parseTurns} from '../../turns/turn-labels.js';
import {companionFiles} from './files.js';
import type {TuneFlags} from './flags.js';
import {answeredTurns} from './parties.js';

type Surroundings = {
	spool: Spool;
	language: string;
	signal: AbortSignal;
	notify: Notify;
	onProgress(share: number): void;
};

export type LeftOut = {name: string; why: string};

/** Reads every label and reference before any audio, so that a mistake in one shows at once. */
function readCompanions(files: readonly string[], flags: TuneFlags, notify: Notify) {
	function read<Parsed>(
		flag: 'turns' | 'reference',
		parse: (text: string, file: string, recording: string, isShared: boolean) => Parsed,
	) {
		const found = flags[flag] ? companionFiles(flag, flags[flag], files) : [];
		const isShared = found.length > 1 && new Set(found).size === 1 && flags[flag]?.length === 1;
		return found.map((file, index) => {
			if (file instanceof Error) return file;
			try {
				return {file, parsed: parse(readTextFile(file, notify), file, files[index] ?? '', isShared)};
			} catch (error) {
				// A file for all the recordings need not have every one.
				if (isShared && error instanceof LivecapError && error.message.includes(' has no turns')) return error;
				throw error;
			}
		});
	}

	const {channel} = flags;
	return {
		labels: read('turns', (text, file, recording, isShared) =>
			parseTurns(text, file, {recording, channel, isShared, notify}),
		),
		references: read('reference', (text, file) => parseReference(text, file, notify)),
	};
}

/**
 * Loads the files, or the demo if there are none. One that cannot be used is left out, unless none can. So is a second
 * copy of the same audio, which would make the evidence look stronger than it is.
 */
export async function loadRecordings(
	files: readonly string[],
	flags: TuneFlags,
	surroundings: Surroundings,
): Promise<{recordings: Recording[]; leftOut: LeftOut[]}> {
	const {spool, language, signal, notify} = surroundings;
	const {channel, track} = flags;
	const all = files.length > 0 ? files : ['demo'];
	// A name that was mistyped is not a bad recording.
	for (const file of files)
		if (!fs.existsSync(file) && !fs.lstatSync(file, {throwIfNoEntry: false})) throw unreadable(file, {code: 'ENOENT'});
	const {labels, references} = readCompanions(all, flags, notify);
	const recordings: Recording[] = [];
	const failures = new Map<string, Error>();

	async function load(file: string, index: number): Promise<Recording> {
		const source = files.length > 0 ? fileSource(file, {channel, track, language}) : demoSource(channel);
		const [label, reference] = [labels[index], references[index]];
		if (label instanceof Error) throw label;
		if (reference instanceof Error) throw reference;
		const report: Listening['report'] = said => {
			if (said.type === 'notice') notify(said.notice);
			if (said.type === 'progress') surroundings.onProgress((index + said.share) / all.length);
		};

		const recording = await loadRecording(source, spool, {signal, report});
		const twin = recordings.find(({hash}) => hash === recording.hash);
		if (twin) throw new LivecapError(`${file} holds the same audio as ${twin.name}.`);
		if (all.length > 1 && recording.speech.length === 0)
			throw new LivecapError(`${file} has no speech. Check it, and --channel.`);
		const late = label?.parsed.find(({start}) => start > recording.seconds);
		if (late && !signal.aborted)
			throw new LivecapError(
				`${label?.file} has a turn at ${late.start} s, after the recording ends. Give times in seconds, for this recording, or head the columns start_ms and end_ms.`,
			);
		return {
			...recording,
			name: all.filter(other => path.basename(other) === source.name).length > 1 ? path.normalize(file) : source.name,
			turns: flags['other-channel']
				? await answeredTurns(file, recording, flags, surroundings)
				: label && heardTurns(label.parsed, recording.speech, label.file, notify),
			hasLabels: label !== undefined,
			reference: reference?.parsed,
		};
	}

	for (const [index, file] of all.entries()) {
		if (signal.aborted) break;
		try {
			recordings.push(await load(file, index));
		} catch (error) {
			if (!(error instanceof LivecapError) || error instanceof SpoolError) throw error;
			if (!error.message.includes(path.basename(file))) error.message = `${file}: ${error.message}`;
			failures.set(file, error);
		}
	}

	const [first] = failures.values();
	if (first && recordings.length === 0) {
		if (all.length > 1) first.message = `None of the ${all.length} recordings can be used. ${first.message}`;
		throw first;
	}

	const leftOut = [...failures].map(([name, {message}]) => ({name, why: message.replace(/ Leave out .*/, '')}));
	for (const {why} of leftOut) notify(warning('left_out', `Left out: ${why}`));
	return {recordings, leftOut};
}
