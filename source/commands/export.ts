import fs from 'node:fs';
import path from 'node:path';
import {LivecapError, UsageError} from '../common/errors.js';
import {formatDuration} from '../common/numbers.js';
import {createFormatter} from '../outputs/formats.js';
import {formats} from '../outputs/formatter.js';
import {listJournals, readJournal} from '../outputs/journal/format.js';
import {isJournalled} from '../outputs/journal/journal.js';
import {inOrder, joined, maxBreakMinutes, partsAround, surveyed, type Part} from '../outputs/journal/parts.js';
import {retold} from '../outputs/journal/retell.js';
import {asTranslated} from '../outputs/journal/translated.js';
import {PatientWriter} from '../outputs/stdout.js';
import {anyLanguage} from '../providers/languages.js';
import {laneNames, mainLane, type NoticeEvent, type RevisionEvent} from '../session/events.js';
import {labelOf} from '../session/transcript/names.js';
import {parseArguments, type Flags} from './arguments.js';
import {printNotice} from './terminal.js';

const exportFlags = {
	format: {type: 'choice', choices: formats, help: 'Default: text'},
	translation: {type: 'switch', help: 'Write the translation, not the original'},
	language: {type: 'text', value: 'CODE', help: 'Which translation, where there are several'},
	join: {type: 'switch', help: `Add the room’s other parts, up to a break of ${maxBreakMinutes} minutes`},
	lane: {
		type: 'choice',
		choices: laneNames.map(name => name.toLowerCase()),
		help: 'From saved --compare output, this lane (default: A)',
	},
} as const satisfies Flags;

async function hasWords(file: string): Promise<boolean> {
	for await (const event of readJournal(file)) if (event.type === 'final' || event.type === 'message') return true;
	return false;
}

async function findJournal(query: string | undefined): Promise<string> {
	if (query && fs.existsSync(query) && !fs.statSync(query).isDirectory()) return query;
	const matching = listJournals().filter(file =>
		path
			.basename(file)
			.toLowerCase()
			.includes(query?.toLowerCase() ?? ''),
	);
	const exact = matching.find(file => path.basename(file, '.jsonl') === query);
	if (exact) return exact;
	// A service that has just restarted has an empty journal, and that is not the one wanted.
	for (const file of matching.toReversed()) if (await hasWords(file)) return file;
	if (query) throw new UsageError(`No session with words in it matches "${query}". See \`livecap sessions\`.`);
	throw new LivecapError('No sessions are saved yet. A live input saves one; for a file, add --save.');
}

/** A notice with no times of its own is given the time at which it came. */
const dated = ({message, start, at, stream}: NoticeEvent) => ({
	message: [labelOf({stream}), start === undefined && `At ${formatDuration(at)}`, message].filter(Boolean).join(': '),
});

const isLoss = ({level, start}: NoticeEvent) => level === 'error' || start !== undefined;

const unplaced = ({replaces, utterance}: RevisionEvent) => ({
	message:
		`The revision of words [${replaces.slice(0, 10).join(', ')}] was not applied. They must be neighbours, in order, in ` +
		`utterance ${utterance}, and its own words must keep to their time and have ids that no other word has.`,
});

async function findParts(queries: string[], joins: boolean, lane: string): Promise<Part[]> {
	const files = new Set<string>();
	for (const query of queries.length > 0 ? queries : [undefined]) files.add(await findJournal(query));
	const parts = await Promise.all([...files].map(async file => surveyed(file, lane)));
	const [chosen] = parts;
	if (parts.length > 1) return inOrder(parts);
	if (!joins || !chosen) return parts;
	const others: Part[] = [];
	for (const file of listJournals().filter(other => other !== path.resolve(chosen.file)))
		others.push(
			...(await surveyed(file).then(
				part => [part],
				(error: Error) => (printNotice(error), []),
			)),
		);
	const found = partsAround(chosen, others);
	const leftOut = others.filter(part => part.room === chosen.room && part.hasWords && !found.includes(part)).length;
	const names = found.map(({file}) => path.basename(file, '.jsonl')).join(', ');
	const rest = ` The room’s other sessions (${leftOut}) are over ${maxBreakMinutes} minutes away or ran alongside; to join one, name each part.`;
	printNotice({message: `${found.length > 1 ? 'Joined' : 'There is one part:'} ${names}.${leftOut > 0 ? rest : ''}`});
	return found;
}

function translationIn(parts: Part[], typed: string | undefined): string {
	const languages = [...new Set(parts.flatMap(part => part.languages))];
	const wanted = typed === undefined ? languages[0] : anyLanguage(typed);
	if (!wanted || languages.length === 0)
		throw new LivecapError(`${parts[0]?.file} has no translation. Run the session with --translate.`);
	if (languages.includes(wanted) && (typed ?? languages.length === 1)) return wanted;
	throw new UsageError(`Choose the translation with --language: ${languages.join(', ')}.`);
}

export async function run(argv: string[]): Promise<void> {
	const about =
		'Writes a saved transcript to stdout: the latest, the latest with SESSION in its\nname, or a journal file. Several are joined, on one clock.';
	const {flags, words} = parseArguments(argv, {
		usage: 'export [SESSION...]',
		about,
		flags: exportFlags,
		maxWords: Infinity,
	});
	const {format = 'text'} = flags;
	const lane = flags.lane?.toUpperCase() ?? mainLane;
	const parts = await findParts(words, flags.join === true, lane);
	const file = parts.map(part => part.file).join(' and ');
	const language = (flags.translation ?? flags.language) ? translationIn(parts, flags.language) : undefined;
	const writer = new PatientWriter(process.stdout);
	const formatter = createFormatter(format, writer.write);
	const otherLanes = new Set<string>();
	let damagedLines = 0;
	let wroteWords = false;

	const options = {lane, onDamagedLine: () => damagedLines++, onOtherLane: (name: string) => otherLanes.add(name)};
	const spoken = joined(parts, part =>
		retold(readJournal(part.file, options), revision => printNotice(unplaced(revision))),
	);
	const events = language ? asTranslated(spoken, language) : spoken;
	for await (const event of events) {
		if (writer.isGone) break;
		wroteWords ||= event.type === 'final' || event.type === 'message';
		// Saved `--format jsonl` output has every notice of its run, and most of them are no news now.
		if (event.type === 'notice' && (isLoss(event) || isJournalled(event))) printNotice(dated(event));
		if (event.type !== 'translation' || format === 'jsonl') formatter.event(event);
		if (writer.isBlocked) await writer.unblocked();
	}

	formatter.end();
	await writer.finish();
	if (damagedLines > 0) printNotice({message: `Skipped ${damagedLines} torn or damaged line(s) of ${file}.`});
	const others = [...otherLanes].sort().join(', ');
	if (others && !wroteWords && flags.lane)
		throw new UsageError(`${file} has no words in lane ${lane}. It has: ${others}.`);
	if (others && !flags.lane) printNotice({message: `This is lane A. For another (${others}), add --lane.`});
	if (!wroteWords) printNotice({message: `${file} has no words yet.`});
}
