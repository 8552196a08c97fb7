import type {WrittenEvent} from '../session/events.js';

export const formats = ['text', 'jsonl', 'srt', 'vtt'] as const;

export type Format = (typeof formats)[number];

export type Formatter = {event(event: WrittenEvent): void; end(): void};
