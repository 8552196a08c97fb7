import type {PublicEvent} from '../session/events.js';

export const formats = ['text', 'jsonl', 'srt', 'vtt'] as const;

export type Format = (typeof formats)[number];

export type Formatter = {event(event: PublicEvent): void; end(): void};
