import {formatTimestamp} from '../common/numbers.js';
import type {MessageEvent} from '../session/events.js';
import {Names} from '../session/transcript/names.js';
import {splitWords, spreadWords} from '../text/words.js';
import {CueSplitter, type Cue} from './cues.js';
import type {Formatter} from './formatter.js';
import {markedAsOperators} from './operator-mark.js';

const shortestCueSeconds = 0.05;
const lettersPerSecond = 20;

const escapes = {
	vtt: (line: string) => line.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;'),
	// SRT has no escapes, yet players obey <tags> and {\overrides}. Look-alikes stay text in all of them.
	srt: (line: string) =>
		line
			.replaceAll('<', '‹')
			.replaceAll('>', '›')
			.replaceAll(/{(?=\\|\w:)/g, '('),
};

export function subtitleFormatter(kind: 'srt' | 'vtt', write: (text: string) => void): Formatter {
	const splitters = new Map<string, CueSplitter>();
	let count = 0;
	let lastEndSeconds = 0;
	let lastLabel = '';
	let held: Cue | undefined;

	function writeCue(cue: Cue): void {
		// Two inputs can speak at once, but cues may not overlap: the later one waits, and stays long enough to read.
		const start = Math.max(cue.start, lastEndSeconds);
		const readingSeconds = Math.min(cue.end - cue.start, cue.lines.join('').length / lettersPerSecond);
		const end = Math.max(cue.end, start + Math.max(shortestCueSeconds, readingSeconds));
		lastEndSeconds = end;
		const mark = kind === 'srt' ? ',' : '.';
		const timing = `${formatTimestamp(start, mark)} --> ${formatTimestamp(end, mark)}`;
		write([...(kind === 'srt' ? [++count] : []), timing, ...cue.lines.map(escapes[kind]), '', ''].join('\n'));
	}

	/** A cue is held into the silence after it, so it is written only once that silence's end is known. */
	function release(freeUntilSeconds: number): void {
		if (held) writeCue({...held, end: Math.max(held.end, Math.min(held.readableEnd, freeUntilSeconds))});
		held = undefined;
	}

	function hold(cue: Cue): void {
		release(cue.start);
		held = cue;
	}

	function addMessage({text, at}: MessageEvent): void {
		for (const open of splitters.values()) open.flush();
		const marked = markedAsOperators(text);
		const splitter = new CueSplitter(hold);
		splitter.add(spreadWords(splitWords(marked), at, at + marked.length / lettersPerSecond));
		splitter.flush();
		lastLabel = '';
	}

	const names = new Names();
	if (kind === 'vtt') write('WEBVTT\n\n');
	const speakers = new Map<string, string>();
	return {
		event(event) {
			names.take(event);
			if (event.type === 'message') addMessage(event);
			if (event.type === 'end_of_utterance') splitters.get(event.stream)?.flush();
			if (held && held.readableEnd <= held.end) release(Infinity);
			if (event.type !== 'final') return;
			const splitter = splitters.get(event.stream) ?? new CueSplitter(hold);
			splitters.set(event.stream, splitter);
			const label = names.labelOf(event);
			if (label !== speakers.get(event.stream)) splitter.flush();
			speakers.set(event.stream, label);
			const isNewVoice = label && label !== lastLabel && splitter.isEmpty;
			if (splitter.isEmpty) lastLabel = label;
			splitter.add(
				isNewVoice ? [{text: `${label}:`, start: event.start, end: event.start}, ...event.words] : event.words,
			);
			release(splitter.startSeconds);
		},
		end() {
			for (const splitter of splitters.values()) splitter.flush();
			release(Infinity);
		},
	};
}
