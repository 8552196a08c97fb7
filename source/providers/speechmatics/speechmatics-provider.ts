import {RealtimeClient} from '@speechmatics/real-time-client';
import {frameSeconds, joinFrames, type MarkedFrame} from '../../audio/frame.js';
import {encodeS16le} from '../../audio/pcm.js';
import {asObject, asString, isNumber, type JsonObject} from '../../common/json.js';
import {warning} from '../../common/notice.js';
import {round} from '../../common/numbers.js';
import type {Watchdog} from '../../common/watchdog.js';
import {missingKey} from '../cloud/key.js';
import {Link} from '../cloud/link.js';
import {secretsIn} from '../cloud/url.js';
import {RetryableError, type EndReason, type Provider, type ProviderContext} from '../provider.js';
import {asksVendorLabels, type Settings} from '../settings.js';
import {temporaryKey} from './auth.js';
import {liveConfig, startConfig, translationTargets} from './config.js';
import {errorOfClose, errorOfType} from './errors.js';
import {authorisationFor, endpointOf, identity, keyWithheld} from './identity.js';
import {Results} from './results.js';

/**
 * The parts of the SDK's client that we use. `sendMessage` is private, but is needed to give the time of a forced end
 * and the number of the last frame.
 */
type Client = Pick<RealtimeClient, 'start' | 'sendAudio' | 'setRecognitionConfig'> & {
	sendMessage(message: JsonObject): void;
};

const maxUnacknowledgedFrames = 160;
const startTimeoutMs = 10_000;
const vocabularyDelayMs = 15_000;
const stallMs = 10_000;
const lastFinalsTimeoutMs = 20_000;

export class SpeechmaticsProvider implements Provider {
	readonly lifetimeSeconds = 48 * 3600;
	readonly #link: Link;
	readonly #results: Results;
	readonly #aborter = new AbortController();
	readonly #unsent: Array<MarkedFrame | EndReason> = [];
	readonly #client: Client;
	#ackWatchdog: Watchdog | undefined;
	#forcedReason: EndReason | undefined;
	#phase: 'starting' | 'running' | 'ending' | 'ended' = 'starting';
	#sentFrames = 0;
	#acknowledgedFrames = 0;

	constructor(
		private settings: Settings,
		private readonly context: ProviderContext,
	) {
		// The SDK never clears its connection timer, which would keep the process alive. The timer is set to expire at
		// once, and Link applies the real timeout.
		this.#client = new RealtimeClient({connectionTimeout: 1}) as unknown as Client;
		this.#results = new Results(event => context.emit(event), asksVendorLabels(settings));
		this.#link = new Link(identity, context, {
			traceField: 'payload',
			onMessage: message => this.#receive(message),
			onFailing: () => this.#results.release(),
			closeError: (code, reason) => errorOfClose(code, reason, keyWithheld(settings)),
		});
	}

	get unsentSeconds(): number {
		return this.#unsent.length * frameSeconds;
	}

	async start(): Promise<void> {
		const {url, headers} = await this.#signedIn();
		if (this.#link.isClosed) return;
		const socket = this.#link.open(url, headers);
		// The SDK's own `connect` is replaced, since it would open another socket with no header and no proxy.
		const connect = async () => new Promise(resolve => socket.once('open', resolve));
		Object.assign(this.#client, {socket, connect});
		// Link reads all of the server's answers, so the SDK's `start` sees none and times out. That error is ignored.
		this.#client.start('', startConfig(this.settings)).catch(() => undefined);
		const timeoutMs = startTimeoutMs + (this.settings.vocabulary?.length ? vocabularyDelayMs : 0);
		await this.#link.establish(() => this.#phase !== 'starting', timeoutMs);
	}

	push(frame: MarkedFrame): void {
		if (this.#sentFrames === 0 && this.#unsent.length === 0) this.#results.offsetSeconds = frame.startSeconds;
		this.#unsent.push(frame);
		this.#send();
	}

	update(settings: Settings): void {
		if (this.#link.isOpen && this.#phase === 'running')
			this.#client.setRecognitionConfig(liveConfig(settings, this.settings));
		this.settings = settings;
	}

	forceEnd(reason: EndReason): void {
		if (this.#sentFrames === 0) return;
		this.#unsent.push(reason);
		this.#send();
	}

	async drain(endReason?: EndReason): Promise<void> {
		if (endReason) this.forceEnd(endReason);
		await this.#link.waitFor(() => this.#unsent.length === 0 && this.#acknowledgedFrames >= this.#sentFrames);
		this.#phase = 'ending';
		if (this.#link.isOpen) this.#client.sendMessage({message: 'EndOfStream', last_seq_no: this.#sentFrames});
		await this.#link.waitFor(() => this.#phase === 'ended', lastFinalsTimeoutMs, 'did not send its last words');
	}

	abort(): void {
		this.#aborter.abort();
		this.#ackWatchdog?.stop();
		this.#link.close();
	}

	async #signedIn(): Promise<{url: URL; headers: Record<string, string>}> {
		const url = new URL(endpointOf(this.settings));
		for (const secret of secretsIn(url)) this.#link.keepSecret(secret);
		const authorisation = authorisationFor(url.href);
		if (authorisation === 'none') return {url, headers: {}};
		const apiKey = await this.context.findKey(identity.name);
		if (!apiKey) throw missingKey(identity);
		this.#link.keepSecret(apiKey);
		if (authorisation === 'header') return {url, headers: {Authorization: `Bearer ${apiKey}`}};
		const key = await temporaryKey(authorisation.keyService, apiKey, this.#aborter.signal);
		this.#link.keepSecret(key);
		url.searchParams.append('jwt', key);
		return {url, headers: {}};
	}

	#send(): void {
		while (this.#link.isOpen && this.#sentFrames - this.#acknowledgedFrames < maxUnacknowledgedFrames) {
			const next = this.#unsent.shift();
			if (!next) return;
			if (typeof next === 'string') {
				this.#forcedReason = next;
				this.#client.sendMessage({message: 'ForceEndOfUtterance', timestamp: round(this.#sentSeconds)});
			} else {
				this.#client.sendAudio(encodeS16le(joinFrames([next])));
				this.#sentFrames++;
				this.#ackWatchdog ??= this.#link.watchdog(stallMs, 'stopped taking audio');
				if (this.context.timing === 'live') this.#results.tick(this.#sentSeconds);
			}
		}
	}

	get #sentSeconds(): number {
		return this.#sentFrames * frameSeconds;
	}

	#acknowledge(count: unknown): void {
		if (!isNumber(count) || count > this.#sentFrames) return;
		this.#acknowledgedFrames = Math.max(this.#acknowledgedFrames, count);
		this.#ackWatchdog?.feed();
		if (this.#acknowledgedFrames === this.#sentFrames) {
			this.#ackWatchdog?.stop();
			this.#ackWatchdog = undefined;
		}

		this.#send();
		this.context.onProgress?.();
	}

	#begin(message: JsonObject): void {
		this.#phase = 'running';
		const delimiter = asObject(message['language_pack_info'])['word_delimiter'];
		if (typeof delimiter === 'string') this.#results.wordDelimiter = delimiter;
	}

	#endUtterance(message: JsonObject): void {
		this.#results.release();
		const isForced = (message['forced'] ?? asObject(message['metadata'])['forced']) === true;
		this.context.emit({type: 'end', reason: isForced ? (this.#forcedReason ?? 'forced') : 'silence'});
	}

	#endTranscript(): void {
		if (this.#phase !== 'ending')
			return this.#link.fail(new RetryableError('Speechmatics ended the connection early.'));
		this.#results.release();
		this.#phase = 'ended';
		this.#link.close();
	}

	#receive(message: JsonObject): void {
		const kind = message['message'];
		const quoted = (field: string) => this.#link.quote(asString(message[field]));
		if (kind === 'RecognitionStarted' && this.#phase === 'starting') this.#begin(message);
		if (kind === 'AudioAdded') this.#acknowledge(message['seq_no']);
		if (kind === 'AddPartialTranscript') this.#results.partial(message);
		if (kind === 'AddTranscript') this.#results.final(message, this.#sentSeconds);
		if (kind === 'AddTranslation')
			this.#results.translation(
				message,
				translationTargets(this.settings).get(quoted('language')) ?? quoted('language'),
			);
		if (kind === 'EndOfUtterance') this.#endUtterance(message);
		if (kind === 'EndOfTranscript') this.#endTranscript();
		if (kind === 'Error') this.#link.fail(errorOfType(quoted('type'), quoted('reason'), keyWithheld(this.settings)));
		if (kind === 'Warning') {
			const notice = warning('provider_warning', `Speechmatics warns: ${quoted('reason') || quoted('type')}.`);
			this.context.emit({type: 'notice', notice});
		}
	}
}
