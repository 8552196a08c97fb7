import type {Notice} from '../common/notice.js';
import type {EndReason} from '../providers/provider.js';
import type {ProviderName, Settings} from '../providers/settings.js';
import type {Word} from '../text/words.js';
import type {Cue} from '../turns/smart-wait.js';
import type {Pause} from '../turns/turn-judge.js';

/** Times are seconds on the stream's audio clock. `at` is that clock when the event was emitted. */
type Stamp = {stream: string; at: number};

export const defaultStreamName = 'main';

type Spoken = {utterance: number; text: string; start: number};

export type StreamState =
	'starting' | 'listening' | 'behind' | 'reconnecting' | 'no_input' | 'paused' | 'failed' | 'ended';

/** The words not yet final. It replaces the previous partial, and a final clears it. */
export type PartialEvent = Stamp & Spoken & {type: 'partial'};
/** Appended. Never empty, changed or repeated. */
export type FinalEvent = Stamp & Spoken & {type: 'final'; end: number; words: Word[]; speaker?: string};
/** Once per utterance, after its last final. `end` is when speech stopped, so `at - end` is the wait. */
export type EndOfUtteranceEvent = Stamp & Spoken & {type: 'end_of_utterance'; end: number; reason: EndReason};
export type TranslationEvent = Stamp & Spoken & {type: 'translation'; end: number; language: string};
export type SettingsEvent = Stamp & {type: 'settings'; settings: Settings};
/** `provider` is who is transcribing now, which during a fallback or a switch is not the one in the settings. */
export type StatusEvent = Stamp & {type: 'status'; state: StreamState; input: string; provider: ProviderName};
export type NoticeEvent = Stamp & Notice & {type: 'notice'};

export type TranscriptEvent = PartialEvent | FinalEvent | EndOfUtteranceEvent | TranslationEvent;

/** What stdout and the library promise. */
export type PublicEvent = TranscriptEvent | SettingsEvent | StatusEvent | NoticeEvent;

export type DelayKind = 'end' | 'final' | 'first_text';

export type LevelEvent = Stamp & {
	type: 'level';
	levelDb: number;
	peakDb: number;
	isClipping: boolean;
	isSpeech: boolean;
	/** A voice was heard, but under `ignoreLineDb`. */
	isIgnored: boolean;
	/** Speech under this level is left out. */
	ignoreLineDb?: number;
	/** Present while an utterance waits for its end. */
	wait?: {elapsedSeconds: number; totalSeconds: number; cue?: Cue};
};

export type PauseEvent = Stamp & Pause & {type: 'pause'};

/** For livecap's own console and outputs. These may change between releases. */
export type InternalEvent =
	| LevelEvent
	| PauseEvent
	| (Stamp & {type: 'delay'; kind: DelayKind; seconds: number})
	| (Stamp & {type: 'progress'; share: number})
	| (Stamp & {type: 'connected_time'; provider: ProviderName; listUsdPerHour: number; seconds: number})
	| (Stamp & {type: 'usage'; provider: ProviderName; seconds: number; usd: number})
	| (Stamp & {type: 'replay'; isDone: boolean; utterances: string[]})
	| (Stamp & {type: 'journal'; file: string})
	| (Stamp & {type: 'display'; display: DisplayStatus});

export type DisplayMode = 'live' | 'blank' | 'rehearsal';

export type DisplayStatus = {
	/** Empty where there is only a caption file. */
	url: string;
	isLoopback: boolean;
	readers: number;
	mode: DisplayMode;
	style: Record<string, string | number>;
};

export type SessionEvent = PublicEvent | InternalEvent;

/** An event before the session stamps it. */
export type Unstamped<Event = SessionEvent> = Event extends unknown ? Omit<Event, keyof Stamp> & Partial<Stamp> : never;

export const publicTypes = [
	'partial',
	'final',
	'end_of_utterance',
	'translation',
	'settings',
	'status',
	'notice',
] as const;

export const isPublic = (event: SessionEvent): event is PublicEvent =>
	(publicTypes as readonly string[]).includes(event.type);
