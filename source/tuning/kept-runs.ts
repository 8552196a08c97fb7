// Finished real-time runs are kept, so that none is paid for twice.
import {createHash} from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import {fileProblem} from '../common/errors.js';
import {asObject, asObjects, isNumber, parseObject} from '../common/json.js';
import {warning} from '../common/notice.js';
import {dataPath} from '../common/paths.js';
import {hearsTurns} from '../providers/local/stage-model-list.js';
import type {Notify} from '../text/text-file.js';
import type {Hearing, Run} from './run.js';

const version = 1;

/** Identifies a run by its audio and settings. The key is a hash, since settings can hold a password. */
export function keyOf({recording, seconds, settings, timing}: Run): string {
	const sorted = Object.entries(settings).sort(([a], [b]) => (a < b ? -1 : 1));
	return createHash('sha256')
		.update(JSON.stringify([recording.hash, seconds, timing, sorted, ...(hearsTurns(settings) ? ['heard'] : [])]))
		.digest('hex');
}

const fileOf = (run: Run) => dataPath('tune', `${keyOf(run)}.json`);

/** A file that is damaged, or from a newer livecap, is no use, and its run is made again. */
export function keptHearing(run: Run): Hearing | undefined {
	let stored;
	try {
		stored = parseObject(fs.readFileSync(fileOf(run), 'utf8'));
	} catch {
		return undefined;
	}

	if (stored?.['version'] !== version || !isNumber(stored['utterances'])) return undefined;
	const [words, ends] = [asObjects(stored['words']), asObjects(stored['ends'])];
	const confidences = asObjects(stored['confidences']);
	const {erasedWords, finalWords} = asObject(stored['erasure']);
	const erasure = isNumber(erasedWords) && isNumber(finalWords) ? {erasedWords, finalWords} : undefined;
	const isWhole =
		confidences.every(({seconds, confidence, lastWordEnd, at}) =>
			[seconds, confidence, lastWordEnd, at].every(isNumber),
		) &&
		[...words, ...ends].every(({at, end}) => isNumber(at) && isNumber(end)) &&
		words.every(({text, start}) => typeof text === 'string' && isNumber(start));
	return isWhole
		? ({words, ends, utterances: stored['utterances'], pauses: [], confidences, erasure} as unknown as Hearing)
		: undefined;
}

export function keepHearing(run: Run, {words, ends, utterances, confidences, erasure}: Hearing, notify: Notify): void {
	const file = fileOf(run);
	const draft = `${file}.${process.pid}`;
	try {
		fs.mkdirSync(path.dirname(file), {recursive: true, mode: 0o700});
		fs.writeFileSync(draft, JSON.stringify({version, words, ends, utterances, confidences, erasure}), {mode: 0o600});
		fs.renameSync(draft, file);
	} catch (error) {
		const loss = 'so a rerun will make them again. Set LIVECAP_HOME to a writable folder.';
		notify(warning('not_saved', `Cannot keep finished runs in ${path.dirname(file)} (${fileProblem(error)}), ${loss}`));
	}
}
