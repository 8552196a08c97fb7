import {StreamingTranscriber, type StreamingTranscriberParams} from 'assemblyai';
import {sampleRateHz, type Frame} from '../../audio/frame.js';
import {asObject, asString, isNumber, type JsonObject} from '../../common/json.js';
import {warning} from '../../common/notice.js';
import {clamp} from '../../common/numbers.js';
import type {Watchdog} from '../../common/watchdog.js';
import {missingKey} from '../cloud/key.js';
import {Link} from '../cloud/link.js';
import {RetryableError, type EndReason, type Provider, type ProviderContext} from '../provider.js';
import type {Settings} from '../settings.js';
import {isPro, queryParameters, turnParameters} from './config.js';
import {errorOfCode} from './errors.js';
import {identity} from './identity.js';
import {Pacer} from './pacer.js';
import {Turns} from './turns.js';

const maxLifetimeSeconds = 3 * 3600;
const startTimeoutMs = 10_000;
const stallMs = 12_000;
const lastFinalsTimeoutMs = 10_000;
const forcedTurnWaitMs = 1500;
const formatWaitMs = 400;
const serviceLagSeconds = 0.3;
const unheardOfAfterSeconds = 20;

const camelCase = (name: string) => name.replaceAll(/_(\w)/g, (_, letter: string) => letter.toUpperCase());

export class AssemblyaiProvider implements Provider {
	lifetimeSeconds = maxLifetimeSeconds;
	readonly #link: Link;
	readonly #pacer: Pacer;
	readonly #turns: Turns;
	#client: StreamingTranscriber | undefined;
	#stallWatchdog: Watchdog | undefined;
	#phase: 'starting' | 'running' | 'ending' | 'ended' = 'starting';
	#hasHeartbeat = false;
	#soundSentSeconds = 0;
	#forcedAtSeconds = -Infinity;

	constructor(
		private settings: Settings,
		private readonly context: ProviderContext,
	) {
		this.#link = new Link(identity, context, {
			onMessage: message => this.#receive(message),
			onPong: () => this.#settleOldAudio(),
			onFailing: () => this.#turns.salvage(),
			closeError: (code, reason) => errorOfCode(code, this.#link.quote(reason)),
		});
		const sink = {
			sendAudio: (bytes: Buffer) => this.#sendAudio(bytes),
			sendForce: (reason: EndReason) => this.#sendForce(reason),
			maySkipSilence: () => !this.#turns.isOpen && this.#pacer.sentSeconds - this.#soundSentSeconds > 1.5,
		};
		this.#pacer = new Pacer(sink, context.clockSpeed);
		this.#turns = new Turns({
			emit: event => context.emit(event),
			toStreamSeconds: seconds => this.#pacer.toStreamSeconds(seconds),
			sentSeconds: () => this.#pacer.sentSeconds,
			formatWaitMs: isPro(settings.model) ? 0 : formatWaitMs / context.clockSpeed,
		});
	}

	get unsentSeconds(): number {
		return this.#pacer.unsentSeconds;
	}

	async start(): Promise<void> {
		const {url, region = 'global', confidenceThreshold} = this.settings;
		const key = await this.context.findKey(identity.name);
		if (!key && !url) throw missingKey(identity);
		if (this.#link.isClosed) return;
		this.#link.keepSecret(key ?? '');
		const options = Object.entries(queryParameters(this.settings)).map(([name, value]) => [camelCase(name), value]);
		this.#client = new StreamingTranscriber({
			...(Object.fromEntries(options) as Partial<StreamingTranscriberParams>),
			// A self-hosted server takes any key, but the SDK insists on one.
			apiKey: key ?? 'self-hosted',
			websocketBaseUrl: url ?? `wss://streaming.${region === 'global' ? '' : `${region}.`}assemblyai.com/v3/ws`,
			sampleRate: sampleRateHz,
			sessionHeartbeat: true,
			// Its own timeout is 1 s, and its retries can open a billed session that nobody holds.
			connectTimeout: 0,
			maxConnectionRetries: 0,
		});
		this.#client.connect().catch(() => undefined);
		this.#link.attach(this.#client);
		await this.#link.establish(() => this.#phase !== 'starting', startTimeoutMs);
		// The SDK drops a zero from the URL.
		if (confidenceThreshold === 0) this.update(this.settings);
	}

	push(frame: Frame): void {
		this.#pacer.add(frame);
	}

	backPressure(): Promise<void> | undefined {
		const limitSeconds = this.context.timing === 'live' ? 60 : 0.5;
		const hasRoom = () => this.#link.isClosed || this.unsentSeconds <= limitSeconds;
		return hasRoom() ? undefined : this.#link.changes.until(hasRoom);
	}

	update(settings: Settings): void {
		const before = turnParameters(this.settings);
		const {mode, ...values} = turnParameters(settings);
		this.settings = settings;
		if (!this.#link.isOpen || this.#phase !== 'running') return;
		// A mode resets everything to its preset, so it goes first, and also to undo a silence no longer wanted.
		const dropsValue = Object.keys(before).some(name => name !== 'mode' && !(name in values));
		if (mode && (mode !== before.mode || dropsValue)) this.#client?.updateConfiguration({mode} as object);
		if (!isPro(settings.model)) delete values.vad_threshold;
		this.#client?.updateConfiguration(values);
	}

	forceEnd(reason: EndReason): void {
		this.#pacer.add(reason);
	}

	async drain(): Promise<void> {
		this.#pacer.finish();
		await this.#link.waitFor(() => this.unsentSeconds === 0);
		// It may drop an open turn on Terminate, so that is closed first.
		const isEndOwed = this.#pacer.sentSeconds - this.#forcedAtSeconds < serviceLagSeconds;
		if (!isEndOwed) this.#sendForce('end_of_stream');
		await this.#link.changes.until(
			() => this.#link.isClosed || !this.#turns.isOpen,
			forcedTurnWaitMs / this.context.clockSpeed,
		);
		this.#phase = 'ending';
		// The SDK's own close() gives up on the last turns after 5 s, and then reports success.
		if (this.#link.isOpen) (this.#client as unknown as {send(text: string): void}).send('{"type":"Terminate"}');
		await this.#link.waitFor(() => this.#phase === 'ended', lastFinalsTimeoutMs, 'did not send its last words');
	}

	abort(): void {
		if (this.#link.isOpen) void this.#client?.close(false);
		this.#link.close();
		this.#pacer.stop();
		this.#turns.stop();
		this.#stallWatchdog?.stop();
	}

	#sendAudio(bytes: Buffer): void {
		if (!this.#link.isOpen) return;
		this.#client?.sendAudio(new Uint8Array(bytes).buffer);
		const frame = this.#pacer.lastSent;
		if (frame && !frame.isQuiet) this.#soundSentSeconds = this.#pacer.sentSeconds;
		// Audio is never acknowledged. A heartbeat is owed every 5 s, or from a server without them, words for speech.
		if (this.#hasHeartbeat || frame?.isSpeech)
			this.#stallWatchdog ??= this.#link.watchdog(stallMs, 'stopped transcribing');
		if (!this.#turns.isOpen && this.#pacer.sentSeconds - this.#forcedAtSeconds > 2)
			this.#turns.forcedReason = undefined;
		if (frame) this.#keepMaxDelay(frame);
		this.#link.changes.notify();
	}

	/** The service has no max delay. Where it holds words too long, a turn is forced, between words if possible. */
	#keepMaxDelay(frame: Frame): void {
		const dueSeconds = frame.endSeconds + serviceLagSeconds - this.settings.maxDelaySeconds;
		this.#turns.settleBefore(dueSeconds);
		const overdueSeconds = dueSeconds - (this.#turns.oldestOpenSeconds ?? Infinity);
		const hasJustForced = this.#pacer.sentSeconds - this.#forcedAtSeconds < 1 && this.#turns.forcedReason;
		if (!hasJustForced && overdueSeconds > (frame.isSpeech ? 1 : 0)) this.#sendForce('forced');
	}

	#sendForce(reason: EndReason): void {
		if (!this.#link.isOpen || this.#pacer.sentSeconds === 0) return;
		this.#turns.forcedReason = reason;
		this.#forcedAtSeconds = this.#pacer.sentSeconds;
		this.#client?.forceEndpoint();
		this.#link.changes.notify();
	}

	#settleOldAudio(): void {
		const seconds = this.#pacer.toStreamSeconds(this.#pacer.sentSeconds - unheardOfAfterSeconds);
		if (!this.#turns.isOpen && this.#pacer.sentSeconds > unheardOfAfterSeconds)
			this.context.emit({type: 'settled', seconds});
	}

	#begin(message: JsonObject): void {
		this.#phase = 'running';
		const expiresAt = message['expires_at'];
		// Bounded, since it is measured against this machine's clock, which may be wrong.
		const leftSeconds = isNumber(expiresAt) ? expiresAt - Date.now() / 1000 : Infinity;
		if (leftSeconds > 0) this.lifetimeSeconds = clamp(leftSeconds, 10, maxLifetimeSeconds);
		const model = asString(asObject(message['configuration'])['model']);
		if (model && model !== this.settings.model) this.#warn(`it is using ${model}, not ${this.settings.model}`);
	}

	#terminate(): void {
		if (this.#phase !== 'ending') return this.#link.fail(new RetryableError('AssemblyAI ended the session early.'));
		this.#turns.salvage();
		this.#turns.flush();
		this.#phase = 'ended';
		this.#link.close();
	}

	#warn(text: string): void {
		this.context.emit({
			type: 'notice',
			notice: warning('provider_warning', `AssemblyAI warns: ${this.#link.quote(text)}.`),
		});
	}

	#receive(message: JsonObject): boolean {
		const {type, error, error_code: code} = message;
		this.#stallWatchdog?.stop();
		this.#stallWatchdog = undefined;
		if (typeof error === 'string') this.#link.fail(errorOfCode(isNumber(code) ? code : 0, this.#link.quote(error)));
		if (type === 'Begin' && this.#phase === 'starting') this.#begin(message);
		if (type === 'Heartbeat') this.#hasHeartbeat = true;
		if (type === 'Turn') this.#turns.receive(message);
		if (type === 'Warning') this.#warn(asString(message['warning']));
		if (type === 'Termination') this.#terminate();
		// The SDK needs only the start. Of the rest it hides some, and prints others to the console.
		return type === 'Begin';
	}
}
