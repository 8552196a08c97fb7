import type {Notice} from '../common/notice.js';
import {round} from '../common/numbers.js';
import type {EndReason} from '../providers/provider.js';
import type {ProviderName, Settings} from '../providers/settings.js';
import type {Wishes} from '../providers/wishes.js';
import type {Word} from '../text/words.js';
import type {Mark} from '../turns/recommend.js';
import type {TurnConfidence} from '../turns/thresholds.js';
import type {Pause, Wait} from '../turns/turn-judge.js';

/** Times are seconds on the stream's audio clock. `at` is that clock when the event was emitted. */
type Stamp = {stream: string; at: number};

export const defaultStreamName = 'main';

export const laneNames = ['A', 'B', 'C', 'D'] as const;

export type LaneName = (typeof laneNames)[number];

/** The lane that every stream has, and that the outputs hear. */
export const mainLane = 'A' satisfies LaneName;

type Spoken = {utterance: number; text: string; start: number};

export type StreamState =
	'starting' | 'listening' | 'behind' | 'reconnecting' | 'no_input' | 'paused' | 'failed' | 'ended';

/** The words not yet final. It replaces the previous partial, and a final clears it. */
export type PartialEvent = Stamp & Spoken & {type: 'partial'};
/** `id` is unique on the word's stream and lane. */
export type FinalWord = Word & {id: number};
/** Words that are settled, to be appended to the utterance. A final is never empty, changed or repeated. */
export type FinalEvent = Stamp &
	Spoken & {type: 'final'; end: number; words: FinalWord[]; speaker?: string; language?: string};
/**
 * `words`, perhaps none, stand in place of the neighbouring final words whose ids are in `replaces`. A word keeps its id
 * if its text does. With `speaker`, the words are that speaker's.
 */
export type RevisionEvent = Stamp & {
	type: 'revision';
	utterance: number;
	replaces: number[];
	words: FinalWord[];
	speaker?: string;
	cause: 'operator' | 'speaker';
};
/** Once per utterance, after its last final. `end` is when speech stopped, so `at - end` is the wait. */
export type EndOfUtteranceEvent = Stamp & Spoken & {type: 'end_of_utterance'; end: number; reason: EndReason};
/** With `isRevised`, it stands in place of the one with the same utterance, language and `start`, and may be empty. */
export type TranslationEvent = Stamp & Spoken & {type: 'translation'; end: number; language: string; isRevised?: true};
/** The operator's own words. */
export type MessageEvent = Stamp & {type: 'message'; text: string};
/** From now on, and back through the transcript, the input or one `speaker` on it is shown as `name`. */
export type RenameEvent = Stamp & {type: 'rename'; speaker?: string; name: string};
/** livecap's own detector has heard someone begin, at `start`. No words may follow, since it can be a cough. */
export type SpeechStartEvent = Stamp & {type: 'speech_start'; start: number};
export type SettingsEvent = Stamp & {type: 'settings'; settings: Settings};
/** `provider` is who is transcribing now, which during a fallback or a switch is not the one in the settings. */
export type StatusEvent = Stamp & {type: 'status'; state: StreamState; input: string; provider: ProviderName};
export type NoticeEvent = Stamp & Notice & {type: 'notice'};

export type TranscriptEvent = PartialEvent | FinalEvent | EndOfUtteranceEvent | TranslationEvent;

/** The events that `--format jsonl` and the library give to other programs, and so must stay compatible. */
export type PublicEvent =
	TranscriptEvent | SpeechStartEvent | RevisionEvent | SettingsEvent | StatusEvent | NoticeEvent;

/** Public too, but the library has no operator, so only the command line gives these. */
export type OperatorEvent = MessageEvent | RenameEvent;

export type WrittenEvent = PublicEvent | OperatorEvent;

/** What came of an operator's command. `message` says it in English, and the rest lets a console say it in French. */
export type Outcome = {message: string; caveat?: string} & (
	| {did: 'fix'; count: number; isAlways: boolean; isSaved: boolean}
	| {did: 'undo'; count: number}
	| {did: 'rename' | 'send' | 'unsend'; name: string}
	| {did: 'say' | 'blank' | 'unblank' | 'nothing'}
);

/** One target of `--send`. `problem` never holds its address. */
export type DeliveryStatus = {
	name: string;
	state: 'waiting' | 'sending' | 'failing';
	missedWords: number;
	problem?: string;
};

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
	wait?: Wait;
};

export type PauseEvent = Stamp & Pause & {type: 'pause'};

/** The user's verdict on the end of an utterance. */
export type MarkEvent = Stamp & Mark & {type: 'mark'; utterance: number};

/** One lane's row of the scoreboard. Delays are medians. */
export type Score = {
	lane: LaneName;
	/** When the lane's settings last changed, which is when this score began counting. */
	sinceSeconds: number;
	utterances: number;
	endSeconds?: number;
	finalSeconds?: number;
	firstTextSeconds?: number;
	/** Words taken back from partials, for each final word. */
	erasure?: number;
	usd: number;
	/** The lane's delays are too high, because local lanes have had to take turns on one model. */
	isInflated: boolean;
};

/** For livecap's own console and outputs. These may change between releases. */
export type InternalEvent =
	| LevelEvent
	| PauseEvent
	| MarkEvent
	| (Stamp & TurnConfidence & {type: 'turn_confidence'})
	/** Follows each `settings` event, so that a console can foresee what a change will give. */
	| (Stamp & {type: 'wishes'; wishes: Wishes})
	| (Stamp & {type: 'delay'; kind: DelayKind; seconds: number})
	| (Stamp & {type: 'progress'; share: number})
	| (Stamp & {type: 'connected_time'; provider: ProviderName; listUsdPerHour: number; seconds: number})
	/** `seconds` and `usd` are the session's totals for the provider. `addedUsd` is what this lane just added. */
	| (Stamp & {type: 'usage'; provider: ProviderName; seconds: number; usd: number; addedUsd: number})
	| (Stamp & {type: 'replay'; isDone: boolean; utterances: string[]})
	| (Stamp & {type: 'journal'; file: string})
	| (Stamp & {type: 'display'; display: DisplayStatus})
	| (Stamp & {type: 'deliveries'; targets: DeliveryStatus[]})
	/** Says that the session takes the operator's commands. One from an earlier release would ignore them. */
	| (Stamp & {type: 'desk'; canSave: boolean})
	| (Stamp & {type: 'answer'; requestId?: string; outcome: Outcome})
	/** The current list of lanes. `promoted` names a lane that has just swapped settings with lane A. */
	| (Stamp & {type: 'lanes'; lanes: LaneName[]; promoted?: LaneName})
	| (Stamp & {type: 'scores'; scores: Score[]});

export type DisplayMode = 'live' | 'blank' | 'rehearsal';

export type DisplayStatus = {
	/** The audience page's address. It is empty when there is a caption file but no page. */
	url: string;
	isLoopback: boolean;
	readers: number;
	mode: DisplayMode;
	style: Record<string, string | number>;
};

export type LaneEvent = WrittenEvent | InternalEvent;

/**
 * An event of lane B, C or D. It is wrapped so that an output which knows nothing of lanes hears lane A alone.
 * `isAboutInput` marks a notice that lane A gives too.
 */
export type ComparedEvent = Stamp & {type: 'compared'; lane: LaneName; event: LaneEvent; isAboutInput?: boolean};

export type SessionEvent = LaneEvent | ComparedEvent;

/** An event before the session stamps it. */
export type Unstamped<Event = LaneEvent> = Event extends unknown ? Omit<Event, keyof Stamp> & Partial<Stamp> : never;

export function stamped({type, at, ...fields}: Unstamped, stream: string, clockSeconds: number): LaneEvent {
	return {type, stream, at: round(at ?? clockSeconds), ...fields} as LaneEvent;
}

export const inLane = (lane: LaneName, event: LaneEvent, isAboutInput?: boolean): SessionEvent =>
	lane === mainLane ? event : {type: 'compared', stream: event.stream, at: event.at, lane, event, isAboutInput};

export const outOfLane = (event: SessionEvent): Pick<ComparedEvent, 'lane' | 'event' | 'isAboutInput'> =>
	event.type === 'compared' ? event : {lane: mainLane, event};

export const publicTypes = [
	'partial',
	'final',
	'end_of_utterance',
	'revision',
	'translation',
	'settings',
	'status',
	'notice',
	'speech_start',
] as const;

export const isPublic = (event: SessionEvent): event is PublicEvent =>
	(publicTypes as readonly string[]).includes(event.type);

export const isWritten = (event: SessionEvent): event is WrittenEvent =>
	isPublic(event) || event.type === 'message' || event.type === 'rename';
