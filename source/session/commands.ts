import type {SettingsChanges} from '../providers/settings.js';
import type {Mark} from '../turns/recommend.js';
import type {DisplayMode, LaneName, SessionEvent} from './events.js';

export const fixScopes = ['once', 'always', 'saved'] as const;

/** `once` revises what is there, `always` replaces it from now on too, and `saved` also adds it to the `--replace` file. */
export type FixScope = (typeof fixScopes)[number];

/** Each of these gets an `answer` event, with the same `requestId`. */
export type OperatorCommand = {requestId?: string} & (
	| {type: 'fix'; heard: string; written: string; scope: FixScope; picked?: {stream: string; ids: number[]}}
	| {type: 'undo' | 'unblank'}
	| {type: 'say'; text: string}
	| {type: 'blank'; text?: string}
	| {type: 'rename'; from: string; to: string}
	/** `address` is a secret. */
	| {type: 'send'; kind: string; address: string}
	| {type: 'unsend'; name: string}
);

/**
 * Without `stream`, a command is for every stream, or for the first where it can only be for one. Without `lane`, it is
 * for lane A.
 */
export type Command =
	| OperatorCommand
	| {type: 'settings'; changes: SettingsChanges; lane?: LaneName}
	| {type: 'device'; query: string; stream?: string}
	| {type: 'demo' | 'force_end' | 'replay'; stream?: string; lane?: LaneName}
	| ({type: 'mark'; utterance: number; stream?: string; lane?: LaneName} & Mark)
	/** Gives final words, by their ids, another text or speaker. An empty text deletes them. */
	| {type: 'revise'; replaces: number[]; text?: string; speaker?: string; stream?: string; lane?: LaneName}
	| {type: 'retry' | 'copy_lane' | 'remove_lane' | 'promote_lane'; lane?: LaneName}
	| {type: 'pause_input' | 'resume_input' | 'stop'}
	| {type: 'display'; mode?: DisplayMode; style?: Record<string, string | number>};

export type Listener = (event: SessionEvent) => void;

/** All that the console knows of a session, whether it runs in this process or another. */
export type SessionPort = {
	subscribe(listener: Listener): () => void;
	send(command: Command): void;
};
