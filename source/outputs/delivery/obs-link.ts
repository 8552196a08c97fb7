// obs-websocket 5. Its own client library has no timeouts, and this is all of the protocol that captions need.
import {createHash} from 'node:crypto';
import {createRequire} from 'node:module';
import type WebSocket from 'ws';
import {codeOf} from '../../common/errors.js';
import {asObject, asString, parseObject, type JsonObject} from '../../common/json.js';
import {NotTaken} from './http.js';

/** With `source`, the text goes to the text source of that name, and otherwise into the stream. */
export type ObsAddress = {url: string; password?: string; source?: string};

export type ObsReply = {code: number; data: JsonObject};

const ops = {hello: 0, identify: 1, identified: 2, request: 6, reply: 7};
const answerMs = 5000;
const maxMessageBytes = 1024 * 1024;

const finalCloses: Record<number, string> = {
	4009: 'OBS refuses the password. Give it as ws://:PASSWORD@HOST, or in LIVECAP_SEND_OBS_PASSWORD.',
	4010: 'This OBS is too old. It needs obs-websocket 5.',
	4011: 'Someone at OBS has disconnected livecap. Remove the target and add it again.',
};

function decoded(text: string): string {
	try {
		return decodeURIComponent(text);
	} catch {
		return text;
	}
}

/** Reads `ws://:PASSWORD@HOST:PORT?source=NAME`, and the `obsws://HOST:PORT/PASSWORD` of OBS's own QR code. */
export function obsAddressOf(address: string): ObsAddress {
	const [, typed, rest = ''] = /^\w+:\/\/(?:(?:[^:@]*:)?(.*)@)?(.*)$/s.exec(address) ?? [];
	const isOwnForm = /^obs/i.test(address);
	const isSecure = /^(obs)?wss/i.test(address);
	const {hostname, port, pathname, searchParams} = new URL(`${isSecure ? 'wss' : 'ws'}://${rest}`);
	const password = isOwnForm ? pathname.slice(1) : typed;
	const hasPort = /^[^/?]*:\d+([/?]|$)/.test(rest);
	return {
		url: `${isSecure ? 'wss' : 'ws'}://${hostname}:${port || (isSecure ? 443 : hasPort ? 80 : 4455)}${isOwnForm ? '' : pathname}`,
		password: password ? decoded(password) : undefined,
		source: searchParams.get('source') ?? undefined,
	};
}

const digestOf = (text: string) => createHash('sha256').update(text).digest('base64');

/** One connection, with one request at a time: OBS reorders those that overlap. Its methods throw `NotTaken`. */
export class ObsLink {
	/** Why it has closed. */
	failure: NotTaken | undefined;
	readonly #socket: WebSocket;
	#awaited: {op: number; resolve: (data: JsonObject) => void; reject: (error: Error) => void} | undefined;
	#requestCount = 0;

	constructor(
		private readonly address: ObsAddress,
		private readonly onClose: () => void,
	) {
		// Every live session can take a target, and only one that does should spend the time to load this.
		const Socket = createRequire(import.meta.url)('ws') as typeof WebSocket;
		this.#socket = new Socket(address.url, 'obswebsocket.json', {maxPayload: maxMessageBytes});
		this.#socket.on('message', (bytes: Buffer) => {
			const {op, d} = parseObject(bytes.toString()) ?? {};
			if (op === this.#awaited?.op) this.#awaited?.resolve(asObject(d));
		});
		const cure = 'Check that OBS is running, with its WebSocket server on.';
		this.#socket.on('error', error =>
			this.close(new NotTaken(`It cannot be reached (${codeOf(error) ?? 'no OBS there'}). ${cure}`)),
		);
		this.#socket.on('close', code =>
			this.close(new NotTaken(finalCloses[code] ?? `It has hung up. ${cure}`, code in finalCloses)),
		);
	}

	async identify(): Promise<void> {
		const {challenge, salt} = asObject((await this.#next(ops.hello))['authentication']);
		const authentication =
			challenge && digestOf(digestOf(`${this.address.password ?? ''}${asString(salt)}`) + asString(challenge));
		this.#send(ops.identify, {rpcVersion: 1, authentication, eventSubscriptions: 0});
		await this.#next(ops.identified);
	}

	async request(requestType: string, requestData: JsonObject): Promise<ObsReply> {
		this.#send(ops.request, {requestType, requestId: String(++this.#requestCount), requestData});
		const reply = await this.#next(ops.reply);
		return {code: Number(asObject(reply['requestStatus'])['code']), data: asObject(reply['responseData'])};
	}

	close(failure = new NotTaken('It was closed.')): void {
		if (this.failure) return;
		this.failure = failure;
		this.#socket.terminate();
		this.#awaited?.reject(failure);
		this.onClose();
	}

	#send(op: number, d: JsonObject): void {
		if (!this.failure) this.#socket.send(JSON.stringify({op, d}));
	}

	async #next(op: number): Promise<JsonObject> {
		if (this.failure) throw this.failure;
		const timer = setTimeout(() => this.close(new NotTaken('It does not answer.')), answerMs);
		return new Promise<JsonObject>((resolve, reject) => (this.#awaited = {op, resolve, reject})).finally(() =>
			clearTimeout(timer),
		);
	}
}
