import {RealtimeClient} from '@speechmatics/real-time-client';
import {frameSeconds, joinFrames, type Frame} from '../../audio/frame.js';
import {encodeS16le} from '../../audio/pcm.js';
import {asObject, asString, isNumber, type JsonObject} from '../../common/json.js';
import {warning} from '../../common/notice.js';
import {round} from '../../common/numbers.js';
import type {Watchdog} from '../../common/watchdog.js';
import {Link} from '../cloud/link.js';
import {RetryableError, type EndReason, type Provider, type ProviderContext} from '../provider.js';
import type {Settings} from '../settings.js';
import {keyServiceFor, temporaryKey} from './auth.js';
import {liveConfig, startConfig} from './config.js';
import {errorOfClose, errorOfType} from './errors.js';
import {identity} from './identity.js';
import {Results} from './results.js';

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
	readonly #unsent: Array<Frame | EndReason> = [];
	readonly #url: string;
	readonly #client: RealtimeClient;
	#ackWatchdog: Watchdog | undefined;
	#forcedReason: EndReason | undefined;
	#phase: 'starting' | 'running' | 'ending' | 'ended' = 'starting';
	#sentFrames = 0;
	#acknowledgedFrames = 0;

	constructor(
		private readonly settings: Settings,
		private readonly context: ProviderContext,
	) {
		this.#url = settings.url ?? `wss://${settings.region ?? 'eu'}.rt.speechmatics.com/v2`;
		// The SDK never clears its timer, which would keep the process alive. It expires at once, and Link keeps time.
		this.#client = new RealtimeClient({url: this.#url, connectionTimeout: 1});
		this.#results = new Results(event => context.emit(event), settings.speakers ?? false);
		this.#link = new Link(identity, context, {
			onMessage: message => this.#receive(message),
			onFailing: () => this.#results.release(),
			closeError: (code, reason) => errorOfClose(code, this.#link.quote(reason)),
		});
	}

	get unsentSeconds(): number {
		return this.#unsent.length * frameSeconds;
	}

	async start(): Promise<void> {
		const service = keyServiceFor(this.#url);
		const apiKey = service && (await this.context.findKey(identity.name));
		const key = service ? await temporaryKey(service, apiKey, this.#aborter.signal) : '';
		if (this.#link.isClosed) return;
		for (const secret of [apiKey ?? '', key]) this.#link.keepSecret(secret);
		// Its rejections lack the reason or come late. Link sees the same failures first-hand.
		this.#client.start(key, startConfig(this.settings)).catch(() => undefined);
		this.#link.attach(this.#client);
		const timeoutMs = startTimeoutMs + (this.settings.vocabulary?.length ? vocabularyDelayMs : 0);
		await this.#link.establish(() => this.#phase !== 'starting', timeoutMs);
	}

	push(frame: Frame): void {
		if (this.#sentFrames === 0 && this.#unsent.length === 0) this.#results.offsetSeconds = frame.startSeconds;
		this.#unsent.push(frame);
		this.#send();
	}

	backPressure(): Promise<void> | undefined {
		const limit = this.context.timing === 'live' ? 10 * maxUnacknowledgedFrames : 0;
		const hasRoom = () => this.#link.isClosed || this.#unsent.length <= limit;
		return hasRoom() ? undefined : this.#link.changes.until(hasRoom);
	}

	update(settings: Settings): void {
		if (this.#link.isOpen && this.#phase === 'running') this.#client.setRecognitionConfig(liveConfig(settings));
	}

	forceEnd(reason: EndReason): void {
		if (this.#sentFrames === 0) return;
		this.#unsent.push(reason);
		this.#send();
	}

	async drain(): Promise<void> {
		// The SDK names the last acknowledged frame as the stream's last, so every frame must be acknowledged first.
		await this.#link.waitFor(() => this.#unsent.length === 0 && this.#acknowledgedFrames >= this.#sentFrames);
		this.#phase = 'ending';
		if (this.#link.isOpen) await this.#client.stopRecognition({noTimeout: true});
		await this.#link.waitFor(() => this.#phase === 'ended', lastFinalsTimeoutMs, 'did not send its last words');
	}

	abort(): void {
		this.#aborter.abort();
		this.#ackWatchdog?.stop();
		this.#link.close();
	}

	#send(): void {
		while (this.#link.isOpen && this.#sentFrames - this.#acknowledgedFrames < maxUnacknowledgedFrames) {
			const next = this.#unsent.shift();
			if (!next) return;
			if (typeof next === 'string') {
				this.#forcedReason = next;
				// Only the private method can carry the timestamp.
				const client = this.#client as unknown as {sendMessage(message: JsonObject): void};
				client.sendMessage({message: 'ForceEndOfUtterance', timestamp: round(this.#sentSeconds)});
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
	}

	#endUtterance(message: JsonObject): void {
		this.#results.release();
		const isForced = (message['forced'] ?? asObject(message['metadata'])['forced']) === true;
		this.context.emit({type: 'end', reason: isForced ? (this.#forcedReason ?? 'forced') : 'silence'});
	}

	#endTranscript(): void {
		if (this.#phase !== 'ending') return this.#link.fail(new RetryableError('Speechmatics ended the session early.'));
		this.#results.release();
		this.#phase = 'ended';
		this.#link.close();
	}

	#receive(message: JsonObject): boolean {
		const kind = message['message'];
		const quoted = (field: string) => this.#link.quote(asString(message[field]));
		if (kind === 'RecognitionStarted' && this.#phase === 'starting') this.#phase = 'running';
		if (kind === 'AudioAdded') this.#acknowledge(message['seq_no']);
		if (kind === 'AddPartialTranscript') this.#results.partial(message);
		if (kind === 'AddTranscript') this.#results.final(message, this.#sentSeconds);
		if (kind === 'AddTranslation') this.#results.translation(message, this.settings.translate ?? quoted('language'));
		if (kind === 'EndOfUtterance') this.#endUtterance(message);
		if (kind === 'EndOfTranscript') this.#endTranscript();
		if (kind === 'Error') this.#link.fail(errorOfType(quoted('type'), quoted('reason')));
		if (kind === 'Warning') {
			const notice = warning('provider_warning', `Speechmatics warns: ${quoted('reason') || quoted('type')}.`);
			this.context.emit({type: 'notice', notice});
		}

		return kind === 'AudioAdded' && message['seq_no'] === this.#acknowledgedFrames;
	}
}
