import {frameSeconds, joinFrames, sampleRateHz, type MarkedFrame} from '../../audio/frame.js';
import {encodeS16le} from '../../audio/pcm.js';
import type {Timer} from '../../common/clock.js';
import {asString, type JsonObject} from '../../common/json.js';
import {warning} from '../../common/notice.js';
import type {Watchdog} from '../../common/watchdog.js';
import {missingKey} from '../cloud/key.js';
import {Link} from '../cloud/link.js';
import {secretsIn} from '../cloud/url.js';
import type {ProviderContext} from '../provider.js';
import type {Settings} from '../settings.js';
import {withParameters} from './config.js';
import {errorOfClose, errorOfStatus} from './errors.js';
import {endpointOf, identity, keyWithheld} from './identity.js';

/** Runs when the audio before it has gone. While it returns false, it and all after it wait. */
type Step = () => boolean | void;

const startTimeoutMs = 10_000;
// Audio is not acknowledged, so it goes no further than this past what the service has answered, or else in real time.
const maxUnheardSeconds = 5;
const realTimeCheckMs = 100;
const bytesPerSecond = 2 * sampleRateHz;

/** One socket to Nova or Flux: signing in, the pace of the audio, and noticing a service that has stalled. */
export class Connection {
	readonly link: Link;
	/** Where this connection's audio begins, on the stream's clock. */
	offsetSeconds = 0;
	lastFrame: MarkedFrame | undefined;
	/** How long the service may say nothing after it has been sent speech. */
	stallMs = 12_000;
	readonly #unsent: Array<MarkedFrame | Step> = [];
	#socket: ReturnType<Link['open']> | undefined;
	#bytes = Buffer.alloc(0);
	#sentBytes = 0;
	#heardSeconds = 0;
	#firstSentMs: number | undefined;
	#lastError = '';
	#stallWatchdog: Watchdog | undefined;
	#resuming: Timer | undefined;

	constructor(
		private readonly settings: Settings,
		private readonly context: ProviderContext,
		private readonly chunkSeconds: number,
		private readonly onMessage: (message: JsonObject) => void,
	) {
		this.link = new Link(identity, context, {
			traceField: 'message',
			onMessage: message => this.#receive(message),
			closeError: (code, reason) => errorOfClose(code, this.#lastError || reason),
		});
	}

	get unsentSeconds(): number {
		return this.#unsent.length * frameSeconds;
	}

	get sentSeconds(): number {
		return this.#sentBytes / bytesPerSecond;
	}

	get heardSeconds(): number {
		return this.#heardSeconds;
	}

	async open(parameters: JsonObject, isReady: () => boolean): Promise<void> {
		const {settings, link} = this;
		const withheld = keyWithheld(settings);
		const key = withheld ? undefined : await this.context.findKey(identity.name);
		if (!key && !settings.url) throw missingKey(identity);
		if (link.isClosed) return;
		for (const secret of [key ?? '', ...secretsIn(new URL(endpointOf(settings)))]) link.keepSecret(secret);
		this.#socket = link.open(
			withParameters(endpointOf(settings), parameters),
			key ? {Authorization: `Token ${key}`} : {},
		);
		this.#socket.on('open', () => link.waiters.wake());
		this.#socket.on('unexpected-response', (_request, {statusCode = 0, headers}) =>
			link.fail(errorOfStatus(statusCode, link.quote(asString(headers['dg-error'])), withheld)),
		);
		await link.establish(() => link.isOpen && isReady(), startTimeoutMs);
	}

	push(frame: MarkedFrame): void {
		if (!this.lastFrame) this.offsetSeconds = frame.startSeconds;
		this.lastFrame = frame;
		this.#unsent.push(frame);
		this.#sendAudio();
	}

	afterAudio(step: Step): void {
		this.#unsent.push(step);
		this.#sendAudio();
	}

	/** Resolves once all the audio and steps have gone. */
	async emptied(): Promise<void> {
		this.afterAudio(() => undefined);
		await this.link.waitFor(() => this.#unsent.length === 0);
	}

	send(message: JsonObject): void {
		if (this.link.isOpen) this.#socket?.send(JSON.stringify(message));
	}

	/** Sends silence that takes no stream time. It is for the end of a connection, since later times would be off. */
	sendSilence(seconds: number): void {
		this.#bytes = Buffer.concat([this.#bytes, Buffer.alloc(2 * Math.round(seconds * sampleRateHz))]);
		this.#flush(1);
	}

	noteHeard(seconds: number): void {
		this.#heardSeconds = Math.max(this.#heardSeconds, seconds);
	}

	warn(text: string): void {
		this.context.emit({
			type: 'notice',
			notice: warning('provider_warning', `Deepgram warns: ${this.link.quote(text)}.`),
		});
	}

	close(): void {
		this.#stallWatchdog?.stop();
		this.#resuming?.cancel();
		this.link.close();
	}

	#maySend(): boolean {
		const elapsedSeconds = (this.context.clock.nowMs() - (this.#firstSentMs ??= this.context.clock.nowMs())) / 1000;
		return this.sentSeconds < Math.max(this.#heardSeconds, elapsedSeconds) + maxUnheardSeconds;
	}

	#sendAudio(): void {
		const count = this.#unsent.length;
		for (let [next] = this.#unsent; next && this.link.isOpen; [next] = this.#unsent) {
			if (typeof next === 'function') this.#flush(1);
			if (typeof next === 'function' ? next() === false : !this.#maySend()) break;
			this.#unsent.shift();
			if (typeof next === 'function') continue;
			this.#bytes = Buffer.concat([this.#bytes, encodeS16le(joinFrames([next]))]);
			this.#flush(Math.round(this.chunkSeconds * bytesPerSecond));
			if (next.isSpeech) this.#stallWatchdog ??= this.link.watchdog(this.stallMs, 'stopped transcribing');
		}

		if (this.#unsent.length > 0 && this.link.isOpen)
			this.#resuming ??= this.context.clock.after(realTimeCheckMs, () => {
				this.#resuming = undefined;
				this.#sendAudio();
			});
		if (this.#unsent.length === count) return;
		this.link.waiters.wake();
		this.context.onProgress?.();
	}

	/** Sends whole chunks, or with `leastBytes` of 1 all that there is. An empty frame would end the connection. */
	#flush(leastBytes: number): void {
		while (this.#bytes.length >= leastBytes && this.link.isOpen) {
			const chunk = this.#bytes.subarray(0, Math.round(this.chunkSeconds * bytesPerSecond));
			this.#bytes = this.#bytes.subarray(chunk.length);
			this.#sentBytes += chunk.length;
			this.#socket?.send(chunk);
		}
	}

	#receive(message: JsonObject): void {
		this.#stallWatchdog?.stop();
		this.#stallWatchdog = undefined;
		// The close that follows an error says whether it is worth trying again.
		const said = ['code', 'description', 'message'].map(field => asString(message[field])).filter(Boolean);
		if (message['type'] === 'Error') this.#lastError = this.link.quote(said.join(': '));
		if (message['type'] === 'Results' || message['type'] === 'TurnInfo') this.#lastError = '';
		this.onMessage(message);
		this.#sendAudio();
	}
}
