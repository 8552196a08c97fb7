import {withDeadline} from '../../common/deadline.js';
import {LivecapError, messageOf} from '../../common/errors.js';
import {asString, parseObject} from '../../common/json.js';
import {fetchByProxy} from '../../common/proxy.js';
import {refusedKeyByStatus} from '../cloud/key.js';
import {RetryableError} from '../provider.js';
import {identity} from './identity.js';

const timeoutMs = 10_000;

export async function temporaryKey(service: string, apiKey: string, signal: AbortSignal): Promise<string> {
	const {status, body} = await withDeadline(signal, timeoutMs, async limited => {
		const response = await fetchByProxy(new URL('/v1/api_keys?type=rt', service), {
			method: 'POST',
			headers: {'Content-Type': 'application/json', Authorization: `Bearer ${apiKey}`},
			body: JSON.stringify({ttl: 60}),
			signal: limited,
		});
		return {status: response.status, body: await response.text()};
	}).catch((error: unknown) => {
		if (error instanceof LivecapError) throw error;
		throw new RetryableError(`Cannot reach Speechmatics (${messageOf(error).replaceAll(apiKey, '[key]')}).`);
	});

	const refusal = refusedKeyByStatus(identity, status);
	if (refusal) throw refusal;
	const key = asString(parseObject(body)?.['key_value']);
	if (key) return key;
	const message = `Speechmatics gave no temporary key (HTTP ${status}).`;
	const isOurFault = status >= 400 && status < 500 && status !== 408 && status !== 429;
	throw isOurFault ? new LivecapError(`${message} Check the account in its portal.`) : new RetryableError(message);
}
