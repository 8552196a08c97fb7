import path from 'node:path';
import {UsageError} from '../../common/errors.js';
import type {Output} from '../../outputs/output.js';
import type {Session} from '../../session/session.js';
import type {WordFilter} from '../../session/utterances.js';
import {readTextFile, type Notify} from '../../text/text-file.js';
import {defaultDisplayPort} from '../shared-flags.js';
import type {RunFlags} from './flags.js';

export async function loadFilter(file: string | undefined, notify: Notify): Promise<(() => WordFilter) | undefined> {
	if (file === undefined) return undefined;
	const [{parseReplacements}, {Replacer}] = await Promise.all([
		import('../../text/word-lists.js'),
		import('../../text/replacer.js'),
	]);
	const replacements = parseReplacements(readTextFile(file, notify), file, notify);
	return () => new Replacer(replacements);
}

export function checkWrittenFiles(flags: RunFlags, recording: string | undefined): void {
	const taken = [recording, flags.replace, flags.vocabulary, flags.triggers].flatMap(file =>
		file ? path.resolve(file) : [],
	);
	for (const flag of ['caption-file', 'trace'] as const) {
		const target = flags[flag];
		if (target && taken.includes(path.resolve(target)))
			throw new UsageError(`--${flag} would overwrite ${target}. Give it a path of its own.`);
		if (target) taken.push(path.resolve(target));
	}
}

type Options = {usesDevices: boolean; createFilter?: () => WordFilter; notify: Notify};

/**
 * Starts the outputs that the flags ask for, importing each only when it is needed. The caller must close them in
 * order, with those in `first` before any other output.
 */
export async function startOutputs(
	session: Session,
	flags: RunFlags,
	{usesDevices, createFilter, notify}: Options,
): Promise<{first: Output[]; rest: Output[]}> {
	if (flags.record && flags.save === false)
		throw new UsageError('--record keeps the audio beside the journal. Leave out --no-save.');
	const outputs: Output[] = [];
	const first: Output[] = [];
	if (flags.save ?? (usesDevices || flags.record)) {
		const [{newJournalFile}, {startJournal}] = await Promise.all([
			import('../../outputs/journal/format.js'),
			import('../../outputs/journal/journal.js'),
		]);
		// Naming the journal creates its file, so that is put off until the session is sure to start.
		let name: string | undefined;
		const file = () => (name ??= newJournalFile(flags.name));
		outputs.push(startJournal(session, file));
		if (flags.record) outputs.push((await import('../../outputs/journal/recorder.js')).startRecorder(session, file));
	}

	if (flags.trace) outputs.push((await import('../../outputs/trace.js')).startTrace(session, flags.trace));
	if (flags.triggers) {
		const {startTriggers} = await import('../../integrations/triggers/triggers.js');
		outputs.push(startTriggers(session, flags.triggers, notify));
	}

	const hasPage = flags.display ?? (flags['display-port'] ?? flags['display-host']) !== undefined;
	if (flags['caption-file']) {
		outputs.push(
			(await import('../../outputs/caption-file.js')).startCaptionFile(session, flags['caption-file'], hasPage),
		);
	}

	if (hasPage) {
		const {startDisplay} = await import('../../outputs/display/display.js');
		outputs.push(
			await startDisplay(session, {
				port: flags['display-port'] ?? defaultDisplayPort,
				host: flags['display-host'],
				room: flags.name,
			}),
		);
	}

	if (flags.translate) {
		const {startTranslation} = await import('../../integrations/translation.js');
		// Translation is closed first, so that its last events reach the other outputs while they are still open.
		first.push(
			startTranslation(session, {
				url: flags['translate-url'],
				model: flags['translate-model'],
				filter: createFilter?.(),
			}),
		);
	} else if (flags['translate-url'] ?? flags['translate-model']) {
		throw new UsageError(
			'--translate-url and --translate-model need --translate, with the language to translate into.',
		);
	}

	return {first, rest: outputs};
}
