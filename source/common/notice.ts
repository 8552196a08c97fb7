export type Notice = {
	level: 'info' | 'warning' | 'error';
	/** A stable name for programs, such as `device_lost`. */
	code: string;
	message: string;
	/** The stretch of audio it is about, for `gap`, `unread_speech` and `translation_lost`. */
	start?: number;
	end?: number;
};

export const info = (code: string, message: string): Notice => ({level: 'info', code, message});
export const warning = (code: string, message: string): Notice => ({level: 'warning', code, message});
export const failure = (code: string, message: string): Notice => ({level: 'error', code, message});
