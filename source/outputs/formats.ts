import {Names} from '../session/transcript/names.js';
import {jsonLine} from '../text/printable.js';
import {joinText} from '../text/words.js';
import type {Format, Formatter} from './formatter.js';
import {markedAsOperators} from './operator-mark.js';
import {subtitleFormatter} from './subtitles.js';

type Write = (text: string) => void;

function textFormatter(write: Write): Formatter {
	const lines = new Map<string, {text: string; label: string}>();
	const names = new Names();
	function finish(stream: string) {
		const line = lines.get(stream);
		lines.delete(stream);
		if (line) write(`${line.text}\n`);
	}

	return {
		event(event) {
			names.take(event);
			const line = lines.get(event.stream);
			if (event.type === 'message') [...lines.keys()].forEach(finish);
			if (event.type === 'message') write(`${markedAsOperators(event.text)}\n`);
			if (event.type === 'end_of_utterance') finish(event.stream);
			if (event.type === 'translation' && event.text) write(`[${event.language}] ${event.text}\n`);
			if (event.type === 'partial' && event.text) write(`… ${event.text}\n`);
			if (event.type !== 'final') return;
			const label = names.labelOf(event);
			const text = label && label !== line?.label ? `${label}: ${event.text}` : event.text;
			lines.set(event.stream, {text: joinText(line?.text ?? '', text), label});
		},
		end: () => [...lines.keys()].forEach(finish),
	};
}

export function createFormatter(format: Format, write: Write): Formatter {
	if (format === 'text') return textFormatter(write);
	if (format === 'jsonl') return {event: event => write(jsonLine(event)), end: () => undefined};
	return subtitleFormatter(format, write);
}
