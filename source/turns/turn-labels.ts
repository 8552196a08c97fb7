import path from 'node:path';
import {LivecapError} from '../common/errors.js';
import {info} from '../common/notice.js';
import {printable} from '../text/printable.js';
import type {Notify} from '../text/text-file.js';
import {expectedLabels, readSegments, type Segment} from './label-files.js';
import type {Turn} from './outcomes.js';

/** The recording and the channel that labels are wanted for. With `isShared`, the file must name its recordings. */
export type Labelled = {recording?: string; channel?: number; isShared?: boolean; notify?: Notify};

// One speaker's segments closer than this, with nobody between, are one turn. Whisper cuts speech that has no pause.
const sameTurnSeconds = {rttm: 3, whisper: 0.3};

const distinct = (segments: Segment[], field: 'recording' | 'channel') => [
	...new Set(segments.flatMap(segment => segment[field] ?? [])),
];

const listed = (names: string[]) => printable(names.slice(0, 6).join(', ')) + (names.length > 6 ? ' and more' : '');

function ofRecording(segments: Segment[], file: string, {recording, isShared}: Labelled): Segment[] {
	const names = distinct(segments, 'recording');
	if (recording === undefined || (names.length <= 1 && !isShared)) return segments;
	const {name, base} = path.parse(recording.normalize().toLowerCase());
	const own = segments.filter(segment => [name, base].includes(path.basename(segment.recording?.normalize() ?? '')));
	if (own.length > 0) return own;
	throw new LivecapError(`${file} has no turns for ${name}. It has: ${listed(names)}. Name the recording as it does.`);
}

/** Channels are counted from 1, from 0, or as A and B. Where a file has only one, its number says nothing. */
function channelTest(all: Segment[], file: string, {channel}: Labelled): (segment: Segment) => boolean {
	const names = distinct(all, 'channel');
	if (channel === undefined || names.length <= 1) return () => true;
	const spellings = [
		String(channel - Number(names.includes('0'))),
		'abcdefgh'[channel - 1],
		['left', 'right'][channel - 1],
	];
	if (names.some(name => spellings.includes(name))) return segment => spellings.includes(segment.channel ?? '');
	throw new LivecapError(`${file} has no turns on channel ${channel}. It has: ${listed(names)}. Check --channel.`);
}

function merged(segments: Segment[]): Segment[] {
	const turns: Segment[] = [];
	for (const segment of segments.toSorted((a, b) => a.start - b.start)) {
		const last = turns.at(-1);
		const isSameVoice = last?.speaker === segment.speaker && last?.channel === segment.channel;
		if (last?.kind && isSameVoice && segment.start - last.end < sameTurnSeconds[last.kind])
			last.end = Math.max(last.end, segment.end);
		else turns.push({...segment});
	}

	return turns;
}

export const namesRecordings = (text: string, file: string): boolean =>
	distinct(readSegments(text, file), 'recording').length > 1;

/** Reads the true turns of one recording, and of one of its channels. */
export function parseTurns(text: string, file: string, wanted: Labelled = {}): Turn[] {
	const all = readSegments(text, file);
	// The other channel's segments are left out last, since an answer between two of the speaker's parts them.
	const turns = merged(ofRecording(all, file, wanted)).filter(channelTest(all, file, wanted));
	if (turns.length === 0) throw new LivecapError(`${file} has no turns. ${expectedLabels}`);
	const caution = `${file} has a recogniser’s segments, which can end in mid-turn. Taken as turns, they favour a short trigger.`;
	if (turns[0]?.kind === 'whisper') wanted.notify?.(info('doubtful_labels', caution));
	return turns.map(({start, end}) => ({start, end}));
}
