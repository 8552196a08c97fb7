import type {NoticeCode} from './notice-codes.js';

export type Notice = {
	level: 'info' | 'warning' | 'error';
	/** A stable name for programs, such as `device_lost`. Any string is allowed for, since later releases may add codes. */
	code: NoticeCode | (string & {});
	message: string;
	/** The stretch of audio it is about, for `gap`, `truncated`, `unread_speech` and `translation_lost`. */
	start?: number;
	end?: number;
	/** The translation that it is about. */
	language?: string;
};

export const info = (code: NoticeCode, message: string): Notice => ({level: 'info', code, message});
export const warning = (code: NoticeCode, message: string): Notice => ({level: 'warning', code, message});
export const failure = (code: NoticeCode, message: string): Notice => ({level: 'error', code, message});
