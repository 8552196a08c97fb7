import {withDeadline} from '../../common/deadline.js';
import {codeOf, LivecapError} from '../../common/errors.js';
import {fetchByProxy} from '../../common/proxy.js';

export type Reply = {status: number; text: string};

/** Text that was not taken. With `isFinal`, sending it again would not help. */
export class NotTaken extends Error {
	constructor(
		problem: string,
		readonly isFinal = false,
	) {
		super(problem);
	}
}

const timeoutMs = 4000;
const maxReplyBytes = 4096;

/** The link's own query is signed, so its bytes are left as they are. */
export function withQuery(address: string, values: Record<string, string | number>): string {
	const [base, query = ''] = address.split(/\?(.*)/s);
	const kept = query.split('&').filter(part => part && !Object.hasOwn(values, part.split('=')[0] ?? ''));
	return `${base}?${[...kept, ...Object.entries(values).map(([name, value]) => `${name}=${value}`)].join('&')}`;
}

async function replyOf(response: Response): Promise<Reply> {
	let text = '';
	for await (const chunk of (response.body ?? []) as AsyncIterable<Uint8Array>) {
		text += Buffer.from(chunk).toString();
		if (text.length > maxReplyBytes) break;
	}

	return {status: response.status, text: text.trim()};
}

/** A POST if there is a body, and otherwise a GET. An error's own message can quote the link, so only its code is kept. */
export async function request(url: string, body: string | undefined, signal: AbortSignal): Promise<Reply> {
	const init: RequestInit = body === undefined ? {} : {method: 'POST', headers: {'Content-Type': 'text/plain'}, body};
	try {
		return await withDeadline(signal, timeoutMs, async limited =>
			replyOf(await fetchByProxy(url, {...init, redirect: 'manual', signal: limited})),
		);
	} catch (error) {
		if (error instanceof LivecapError) throw new NotTaken(error.message);
		const code = codeOf((error as Error).cause);
		// The HTTP library's own codes, such as UND_ERR_SOCKET, tell a user nothing.
		const cause = code && !code.startsWith('UND_ERR') ? ` (${code})` : '';
		throw new NotTaken(`It does not answer${cause}. Check the network and the link.`);
	}
}

/** Throws unless the text was taken. `meanings` says what the service means by each status, and what to do. */
export function checkReply(
	{status, text}: Reply,
	meanings: Record<number, string>,
	finalStatuses: number[] = [],
): void {
	if (status === 200 && /^<(!doctype|html)/i.test(text))
		throw new NotTaken('It answers with a web page. Check the link, and whether the network wants you to sign in.');
	if (status >= 200 && status < 300) return;
	const meaning = meanings[status] ?? (status >= 500 ? 'The service has a fault.' : 'Check the link.');
	throw new NotTaken(`HTTP ${status}. ${meaning}`, finalStatuses.includes(status));
}
