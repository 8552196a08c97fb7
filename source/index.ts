export {LivecapError} from './common/errors.js';
export type {NoticeCode} from './common/notice-codes.js';
export {createTranscriber} from './library/transcriber.js';
export type {
	DeviceOptions,
	SampleOptions,
	SampleStream,
	Transcriber,
	TranscriberOptions,
	TranscriberStream,
} from './library/types.js';
export type {Settings} from './providers/settings.js';
export type {PublicEvent as TranscriberEvent} from './session/events.js';
