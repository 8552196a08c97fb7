import {LivecapError} from '../../common/errors.js';
import {refusedKey} from '../cloud/key.js';
import {RetryableError} from '../provider.js';
import {identity} from './identity.js';

const quotaWaitMs = 5000;

/** Deepgram refuses at the upgrade, and says why in a header. */
export function errorOfStatus(status: number, reason: string, keyWithheld?: string): Error {
	const why = `HTTP ${status}${reason && `: ${reason}`}`;
	if (status === 401 || status === 403) return refusedKey(identity, why, keyWithheld);
	const message = `Deepgram refused the connection (${why}).`;
	if (status === 402) return new LivecapError(`${message} Check the project’s balance.`);
	if (status === 400) return new LivecapError(`${message} Check --model, --language and any --vendor-option.`);
	if (status === 429) return new RetryableError(message, quotaWaitMs);
	return status >= 500 || status === 408
		? new RetryableError(message)
		: new LivecapError(`${message} Check --url and --region.`);
}

/** `why` is the code and text of the last `Error` message, or else the close frame's reason. */
export function errorOfClose(code: number, why: string): Error {
	const message = `Deepgram ended the connection (${why || `code ${code}`}).`;
	const isOurFault = code === 1008 || code === 4400 || /UNPARSABLE|INVALID/.test(why);
	return isOurFault
		? new LivecapError(`${message} Check the settings and any --vendor-option.`)
		: new RetryableError(message);
}
