import type {WebSocket} from 'ws';
import {Changes} from '../../common/changes.js';
import {LivecapError, messageOf} from '../../common/errors.js';
import {parseObject, type JsonObject} from '../../common/json.js';
import {warning} from '../../common/notice.js';
import {Watchdog} from '../../common/watchdog.js';
import {printable} from '../../text/printable.js';
import {RetryableError, type ProviderContext} from '../provider.js';
import {refusedKeyByStatus, type Keyed} from './key.js';

export type LinkHandlers = {
	/** Returns whether the SDK may see the message too. */
	onMessage(message: JsonObject): boolean;
	onPong?(): void;
	/** Last chance to deliver words already final. */
	onFailing?(): void;
	closeError(code: number, reason: string): Error;
};

const pingEveryMs = 1500;
const deadAfterMs = 6000;
const maxServerTextLength = 300;

/**
 * Stands between an SDK and its WebSocket. Both SDKs throw out of the event loop on a frame they cannot parse,
 * hide close codes, never ping and cannot abort, so this is done for them on the socket that they opened.
 */
export class Link {
	readonly changes = new Changes();
	readonly #secrets: string[] = [];
	#socket: WebSocket | undefined;
	#watchdog: Watchdog | undefined;
	#pinger: NodeJS.Timeout | undefined;
	#error: Error | undefined;
	#isUp = false;
	#isClosed = false;
	#hasWarned = false;

	constructor(
		private readonly vendor: Keyed,
		private readonly context: ProviderContext,
		private readonly handlers: LinkHandlers,
	) {}

	get isClosed(): boolean {
		return this.#isClosed;
	}

	get isOpen(): boolean {
		return !this.#isClosed && this.#socket?.readyState === 1;
	}

	keepSecret(secret: string): void {
		if (secret) this.#secrets.push(secret, encodeURIComponent(secret));
	}

	/** Server text, made safe to show. A server may quote the key back. */
	quote(text: string): string {
		const masked = this.#secrets.reduce((rest, secret) => rest.replaceAll(secret, '[key]'), text);
		return printable(masked).slice(0, maxServerTextLength).replace(/\.$/, '');
	}

	/** Takes hold of the private socket of an SDK client that has just begun to connect. */
	attach(client: object): void {
		const {socket} = client as {socket?: WebSocket};
		if (!socket) throw new LivecapError(`The ${this.vendor.label} SDK opened no connection. Check --url.`);
		this.#socket = socket;
		const toSdk = socket.emit.bind(socket);
		socket.emit = (event: string, ...details: unknown[]) => {
			if (this.#isClosed) return true;
			return this.#see(event, details) ? toSdk(event, ...details) : true;
		};
	}

	/** Waits for the server's go-ahead, and from then on watches for a link that has silently died. */
	async establish(isStarted: () => boolean, timeoutMs: number): Promise<void> {
		await this.waitFor(isStarted, timeoutMs, 'did not answer');
		if (this.#isClosed) return;
		this.#isUp = true;
		this.#watchdog = this.watchdog(deadAfterMs, 'stopped answering');
		this.#pinger = setInterval(() => this.isOpen && this.#socket?.ping(), pingEveryMs / this.context.clockSpeed);
	}

	async waitFor(condition: () => boolean, timeoutMs = Infinity, complaint = ''): Promise<void> {
		const watchdog = timeoutMs === Infinity ? undefined : this.watchdog(timeoutMs, complaint);
		await this.changes.until(() => this.#isClosed || condition());
		watchdog?.stop();
		if (this.#error) throw this.#error;
	}

	watchdog(timeoutMs: number, complaint: string): Watchdog {
		const fail = () => this.fail(new RetryableError(`${this.vendor.label} ${complaint}.`));
		return new Watchdog(timeoutMs / this.context.clockSpeed, fail);
	}

	fail(error: Error): void {
		if (this.#isClosed) return;
		this.#error = error;
		this.close();
		this.handlers.onFailing?.();
		if (this.#isUp) this.context.emit({type: 'failed', error});
	}

	close(): void {
		if (this.#isClosed) return;
		this.#isClosed = true;
		this.#watchdog?.stop();
		clearInterval(this.#pinger);
		this.#socket?.terminate();
		this.changes.notify();
	}

	#see(event: string, [first, second]: unknown[]): boolean {
		this.#watchdog?.feed();
		if (event === 'message') return this.#read(String(first));
		if (event === 'pong') this.handlers.onPong?.();
		if (event === 'close') this.fail(this.handlers.closeError(Number(first), String(second)));
		if (event === 'error') this.fail(this.#socketError(this.quote(messageOf(first))));
		return !this.#isClosed;
	}

	#read(text: string): boolean {
		const message = parseObject(text);
		if (!message && !this.#hasWarned) {
			this.#hasWarned = true;
			const notice = warning('bad_message', `${this.vendor.label} sent a message that is not JSON. It was ignored.`);
			this.context.emit({type: 'notice', notice});
		}

		const isForSdk = message !== undefined && this.handlers.onMessage(message);
		this.changes.notify();
		return isForSdk && !this.#isClosed;
	}

	#socketError(message: string): Error {
		const status = Number(/^Unexpected server response: (\d+)/.exec(message)?.[1]);
		const refusal = refusedKeyByStatus(this.vendor, status);
		if (refusal) return refusal;
		if (status >= 300 && status < 500 && status !== 408 && status !== 429) {
			return new LivecapError(
				`${this.vendor.label} refused the connection (HTTP ${status}). Check --url and --region.`,
			);
		}

		// Even a wrong certificate is retried: a captive portal shows one until someone signs in.
		const cure = /certificate/i.test(message) ? ' To trust a private one, set NODE_EXTRA_CA_CERTS.' : '';
		return new RetryableError(`Cannot reach ${this.vendor.label} (${message}).${cure}`);
	}
}
