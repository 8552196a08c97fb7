import path from 'node:path';
import {LivecapError} from '../common/errors.js';
import {info} from '../common/notice.js';
import {sum} from '../common/numbers.js';
import {printable} from '../text/printable.js';
import type {Notify} from '../text/text-file.js';
import {overlapSeconds, secondsOf, type Span} from '../text/words.js';
import {expectedLabels, readSegments, type Segment} from './label-files.js';
import type {Turn} from './outcomes.js';

/** The recording and the channel that labels are wanted for. With `isShared`, the file must name its recordings. */
export type Labelled = {recording?: string; channel?: number; isShared?: boolean; notify?: Notify};

/** `voice` is set where the labels have several speakers or channels. A recogniser's segment `mayHoldSilence`. */
type LabelledTurn = Turn & {voice?: string; mayHoldSilence?: true};

const leastSpokenShare = 0.25;

// One speaker's segments closer than this, with nobody between, are one turn.
const sameTurnSeconds = 3;
// No answer fits in a shorter gap than this, so labels with many such gaps are probably not whole turns.
const shortestAnswerSeconds = 1.5;
const maxCloseShare = 0.2;

const distinct = (segments: Segment[], field: 'recording' | 'channel') => [
	...new Set(segments.flatMap(segment => segment[field] ?? [])),
];

const listed = (names: string[]) => printable(names.slice(0, 6).join(', ')) + (names.length > 6 ? ' and more' : '');

/** The file's name, and then its folders from the nearest. */
const partsOf = (file: string) => file.normalize().toLowerCase().split(/[/\\]/).reverse();

/** How many parts of their paths a label's recording and a real one share: 0 unless the names agree. */
function likenessOf(named: string, recording: string): number {
	const [[name, ...folders], [base = '', ...real]] = [partsOf(named), partsOf(path.resolve(recording))];
	if (name !== base && name !== path.parse(base).name) return 0;
	return 1 + [...folders, undefined].findIndex((folder, index) => folder === undefined || folder !== real[index]);
}

function ofRecording(segments: Segment[], file: string, {recording, isShared}: Labelled): Segment[] {
	const names = distinct(segments, 'recording');
	if (recording === undefined || (names.length <= 1 && !isShared)) return segments;
	const best = Math.max(...names.map(name => likenessOf(name, recording)));
	const own = best > 0 ? names.filter(name => likenessOf(name, recording) === best) : [];
	if (new Set(own.map(name => partsOf(name).slice(1).join('/'))).size === 1)
		return segments.filter(segment => own.includes(segment.recording ?? ''));
	const [{name}, way] = [
		path.parse(recording),
		own.length > 0 ? 'Put it in a folder that is named' : 'Name the recording',
	];
	throw new LivecapError(`${file} has no turns for ${name}. It has: ${listed(names)}. ${way} as it does.`);
}

/** Channels are counted from 1, from 0, or as A and B. Where a file has only one, its number says nothing. */
function channelTest(all: Segment[], file: string, {channel}: Labelled): (segment: Segment) => boolean {
	const names = distinct(all, 'channel');
	// Channels with names such as "caller" are told apart later, by what the recording holds.
	const areNumbered = names.every(name => /^(\d+|[a-h]|left|right)$/.test(name));
	if (channel === undefined || names.length <= 1 || !areNumbered) return () => true;
	const spellings = [
		String(channel - Number(names.includes('0'))),
		'abcdefgh'[channel - 1],
		['left', 'right'][channel - 1],
	];
	if (names.some(name => spellings.includes(name))) return segment => spellings.includes(segment.channel ?? '');
	throw new LivecapError(`${file} has no turns on channel ${channel}. It has: ${listed(names)}. Check --channel.`);
}

const isSameVoice = (one: Segment, other: Segment) => one.speaker === other.speaker && one.channel === other.channel;

/** `turns` are in order, and have every channel. */
function doubtOf(turns: Segment[], file: string): string | undefined {
	if (turns[0]?.kind === 'whisper')
		return `${file} has a recogniser’s segments. A turn is taken to end only where the speaker changes, or is silent for ${sameTurnSeconds} s, so they must be one person’s or name their speakers.`;
	const close = turns.filter((turn, index) => {
		const last = turns[index - 1];
		return last && isSameVoice(last, turn) && turn.start - last.end < shortestAnswerSeconds;
	});
	return close.length > maxCloseShare * turns.length
		? `${file}: ${close.length} of its ${turns.length} turns begin within ${shortestAnswerSeconds} s of the last. If they are parts of turns, join them, or the advice will be too short.`
		: undefined;
}

function merged(segments: Segment[]): Segment[] {
	const turns: Segment[] = [];
	for (const segment of segments.toSorted((a, b) => a.start - b.start)) {
		const last = turns.at(-1);
		if (last?.kind && isSameVoice(last, segment) && segment.start - last.end < sameTurnSeconds)
			last.end = Math.max(last.end, segment.end);
		else turns.push({...segment});
	}

	return turns;
}

export const namesRecordings = (text: string, file: string): boolean =>
	distinct(readSegments(text, file), 'recording').length > 1;

/** Reads the true turns of one recording, and of one of its channels. */
export function parseTurns(text: string, file: string, wanted: Labelled = {}): LabelledTurn[] {
	const all = readSegments(text, file);
	// The other channel's segments are left out last, since an answer between two of the speaker's parts them.
	const everyones = merged(ofRecording(all, file, wanted));
	const turns = everyones.filter(channelTest(all, file, wanted));
	if (turns.length === 0) throw new LivecapError(`${file} has no turns. ${expectedLabels}`);
	const doubt = doubtOf(everyones, file);
	if (doubt) wanted.notify?.(info('doubtful_labels', doubt));
	const hasChannels = distinct(turns, 'channel').length > 1;
	const voiceOf = ({speaker, channel}: Segment) =>
		[speaker, hasChannels && `channel ${channel}`].filter(Boolean).join(' on ');
	const hasSeveral = new Set(turns.map(voiceOf)).size > 1;
	return turns.map(turn => ({
		start: turn.start,
		end: turn.end,
		...(hasSeveral && {voice: voiceOf(turn)}),
		...(turn.kind === 'whisper' && {mayHoldSilence: true as const}),
	}));
}

/** Whisper often begins a segment where the last one ended, however long the silence, so only the audio can part them. */
function partedAtSilences({start, end}: Turn, speech: readonly Span[]): Turn[] {
	const inside = speech.filter(span => span.end > start && span.start < end);
	const turns = [{start, end}];
	for (const [index, span] of inside.entries()) {
		const silentFrom = inside[index - 1]?.end ?? Infinity;
		if (span.start - silentFrom < sameTurnSeconds) continue;
		(turns.at(-1) as Turn).end = silentFrom;
		turns.push({start: span.start, end});
	}

	return turns;
}

/** Labels often have both parties of a call. One that is silent in this recording has no turns to end in it. */
export function heardTurns(turns: LabelledTurn[], speech: readonly Span[], file: string, notify: Notify): Turn[] {
	const voices = [...new Set(turns.flatMap(({voice}) => voice ?? []))];
	const heard = voices.filter(voice => {
		const own = turns.filter(turn => turn.voice === voice);
		return sum(own.map(turn => overlapSeconds(speech, turn))) >= leastSpokenShare * secondsOf(own);
	});
	const silent = heard.length > 0 ? voices.filter(voice => !heard.includes(voice)) : [];
	if (silent.length > 0)
		notify(
			info('doubtful_labels', `${file}: the turns of ${listed(silent)} are left out, since the audio is silent then.`),
		);
	if (voices.length - silent.length > 1)
		notify(
			info(
				'doubtful_labels',
				`${file} has turns of ${listed(voices.filter(voice => !silent.includes(voice)))}, and all are counted. To tune on one, keep only that one’s rows.`,
			),
		);
	return turns
		.filter(({voice}) => voice === undefined || !silent.includes(voice))
		.flatMap(({start, end, mayHoldSilence}) =>
			mayHoldSilence ? partedAtSilences({start, end}, speech) : {start, end},
		);
}
