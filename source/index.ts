export {LivecapError} from './common/errors.js';
export type {NoticeCode} from './common/notice-codes.js';
export {createTranscriber} from './library/transcriber.js';
export type {
	DeviceOptions,
	Encoding,
	SampleOptions,
	SampleStream,
	Transcriber,
	TranscriberOptions,
	TranscriberSettings,
	TranscriberStream,
} from './library/types.js';
export type {Settings} from './providers/settings.js';
export type {
	EndOfUtteranceEvent,
	FinalEvent,
	FinalWord as Word,
	NoticeEvent,
	PartialEvent,
	PublicEvent as TranscriberEvent,
	RevisionEvent,
	SettingsEvent,
	SpeechStartEvent,
	StatusEvent,
	TranslationEvent,
} from './session/events.js';
