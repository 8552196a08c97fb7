import {HttpsProxyAgent} from 'https-proxy-agent';
import {WebSocket} from 'ws';
import {Waiters} from '../../common/waiters.js';
import type {Timer} from '../../common/clock.js';
import {LivecapError, messageOf} from '../../common/errors.js';
import {parseObject, type JsonObject} from '../../common/json.js';
import {warning} from '../../common/notice.js';
import {proxyFor, proxyName, proxyRefusal} from '../../common/proxy.js';
import {Watchdog} from '../../common/watchdog.js';
import {printable} from '../../text/printable.js';
import {RetryableError, type ProviderContext} from '../provider.js';
import {refusedKeyByStatus, type Keyed} from './key.js';
import {Tracer} from './tracer.js';

export type LinkHandlers = {
	/** The field that this vendor's recordings keep a server's message under. */
	traceField: 'message' | 'payload';
	onMessage(message: JsonObject): void;
	onPong?(): void;
	/** Called when the link fails, as the provider's last chance to deliver words that are already final. */
	onFailing?(): void;
	closeError(code: number, reason: string): Error;
};

const pingEveryMs = 1500;
const deadAfterMs = 6000;
const maxServerTextLength = 300;

/**
 * The WebSocket that a vendor's SDK sends on. Left to open their own, both SDKs take no proxy, throw out of the event
 * loop on a frame they cannot parse, hide close codes, never ping and cannot abort.
 */
export class Link {
	readonly waiters = new Waiters();
	readonly #secrets: string[] = [];
	#socket: WebSocket | undefined;
	#tracer: Tracer | undefined;
	#watchdog: Watchdog | undefined;
	#pinger: Timer | undefined;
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
		return !this.#isClosed && this.#socket?.readyState === WebSocket.OPEN;
	}

	keepSecret(secret: string): void {
		if (secret) this.#secrets.push(secret, encodeURIComponent(secret), JSON.stringify(secret).slice(1, -1));
	}

	/** Server text, made safe to show. A server may quote the key back. */
	quote(text: string): string {
		return printable(this.#masked(text)).slice(0, maxServerTextLength).replace(/\.$/, '');
	}

	open(url: URL, headers: Record<string, string>): WebSocket {
		const proxy = proxyFor(url);
		const agent = proxy && new HttpsProxyAgent(proxy.url);
		// Without this handler, a proxy's refusal would be taken for the service's, and blamed on the key.
		agent?.on('proxyConnect', ({statusCode}: {statusCode: number}) => {
			if (!proxy || statusCode === 200) return;
			const unreached = new RetryableError(
				`Cannot reach ${this.vendor.label}: ${proxyName(proxy)} answered HTTP ${statusCode}.`,
			);
			this.fail(proxyRefusal(proxy, statusCode, url.host) ?? unreached);
		});
		const socket = (this.#socket = new WebSocket(url, {headers, agent}));
		const {trace, clock} = this.context;
		if (trace && this.context.isTracing?.())
			this.#tracer = new Tracer(socket, url, {trace, clock, mask: text => this.#masked(text), ...this.handlers});
		socket.on('message', (data: Buffer) => this.#read(data.toString()));
		socket.on('pong', () => {
			this.#watchdog?.feed();
			if (!this.#isClosed) this.handlers.onPong?.();
		});
		socket.on('close', (code, reason) => this.fail(this.handlers.closeError(code, this.quote(reason.toString()))));
		socket.on('error', error => {
			this.fail(this.#socketError(this.quote(messageOf(error)) + (proxy ? `, through ${proxyName(proxy)}` : '')));
		});
		return socket;
	}

	/** Waits for the server's go-ahead, and from then on watches for a link that has silently died. */
	async establish(isStarted: () => boolean, timeoutMs: number): Promise<void> {
		await this.waitFor(isStarted, timeoutMs, 'did not answer');
		if (this.#isClosed) return;
		this.#isUp = true;
		this.#watchdog = this.watchdog(deadAfterMs, 'stopped answering');
		this.#pinger = this.context.clock.every(pingEveryMs, () => this.isOpen && this.#socket?.ping());
	}

	async waitFor(condition: () => boolean, timeoutMs = Infinity, complaint = ''): Promise<void> {
		const watchdog = timeoutMs === Infinity ? undefined : this.watchdog(timeoutMs, complaint);
		await this.waiters.until(() => this.#isClosed || condition());
		watchdog?.stop();
		if (this.#error) throw this.#error;
	}

	watchdog(timeoutMs: number, complaint: string): Watchdog {
		const fail = () => this.fail(new RetryableError(`${this.vendor.label} ${complaint}.`));
		return new Watchdog(timeoutMs, fail, this.context.clock);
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
		this.#tracer?.closed(this.#error);
		this.#watchdog?.stop();
		this.#pinger?.cancel();
		this.#socket?.terminate();
		this.waiters.wake();
	}

	#masked(text: string): string {
		return this.#secrets.reduce((rest, secret) => rest.replaceAll(secret, '[key]'), text);
	}

	#read(text: string): void {
		if (this.#isClosed) return;
		this.#watchdog?.feed();
		this.#tracer?.received(text);
		const message = parseObject(text);
		if (message) {
			this.handlers.onMessage(message);
		} else if (!this.#hasWarned) {
			this.#hasWarned = true;
			const notice = warning('bad_message', `${this.vendor.label} sent a message that is not JSON. It was ignored.`);
			this.context.emit({type: 'notice', notice});
		}

		this.waiters.wake();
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
