import {StreamingTranscriber} from 'assemblyai';
import {sampleRateHz, type MarkedFrame} from '../../audio/frame.js';
import {asObject, asString, isNumber, type JsonObject} from '../../common/json.js';
import {warning} from '../../common/notice.js';
import {clamp} from '../../common/numbers.js';
import type {Watchdog} from '../../common/watchdog.js';
import {missingKey} from '../cloud/key.js';
import {Link} from '../cloud/link.js';
import {secretsIn} from '../cloud/url.js';
import {RetryableError, type EndReason, type Provider, type ProviderContext} from '../provider.js';
import type {Settings} from '../settings.js';
import {longestSilenceSeconds, queryParameters, updatesBetween, type TurnParameters} from './config.js';
import {errorOfCode} from './errors.js';
import {inFlightSeconds, isSafeToForce} from './forcing.js';
import {endpointOf, identity, keyWithheld} from './identity.js';
import {isPro} from './models.js';
import {Pacer} from './pacer.js';
import {Turns} from './turns.js';

const maxLifetimeSeconds = 3 * 3600;
const startTimeoutMs = 10_000;
const stallMs = 12_000;
const lastFinalsTimeoutMs = 10_000;
const formatWaitMs = 400;
const unheardOfAfterSeconds = 20;
// Silence is skipped only once the service has had this much more of it than it needs to end a turn.
const skipMarginSeconds = 0.8;
const terminate = '{"type":"Terminate"}';

/**
 * The parts of the SDK's client that we use. `connectionUrl` and `send` are private, but are needed because the SDK's
 * own `connect` takes no proxy and its `close` hides a failure.
 */
type Client = Pick<StreamingTranscriber, 'sendAudio' | 'forceEndpoint'> & {
	updateConfiguration(values: TurnParameters): void;
	connectionUrl(): URL;
	send(text: string): void;
};

export class AssemblyaiProvider implements Provider {
	lifetimeSeconds = maxLifetimeSeconds;
	readonly #link: Link;
	readonly #pacer: Pacer;
	readonly #turns: Turns;
	#client: Client | undefined;
	#stallWatchdog: Watchdog | undefined;
	#phase: 'starting' | 'running' | 'ending' | 'ended' = 'starting';
	#hasHeartbeat = false;
	#soundSentSeconds = 0;
	#forcedAtSeconds = -Infinity;
	#forcedSpeechEndSeconds = 0;
	#lastPushed: MarkedFrame | undefined;
	#awaitedForce: EndReason | undefined;
	/** The stream time of the first speech sent since the last `Turn` message or forced end. */
	#unansweredSeconds: number | undefined;

	constructor(
		private settings: Settings,
		private readonly context: ProviderContext,
	) {
		this.#link = new Link(identity, context, {
			traceField: 'message',
			onMessage: message => this.#receive(message),
			onPong: () => this.#settleOldAudio(),
			onFailing: () => this.#turns.salvage(),
			closeError: (code, reason) => errorOfCode(code, reason, keyWithheld(settings)),
		});
		const sink = {
			sendAudio: (bytes: Buffer) => this.#sendAudio(bytes),
			sendForce: (reason: EndReason) => this.#sendForce(reason),
			maySkipSilence: () =>
				!this.#turns.isOpen &&
				this.#pacer.sentSeconds - this.#soundSentSeconds > longestSilenceSeconds(this.settings) + skipMarginSeconds,
		};
		this.#pacer = new Pacer(sink, context.clock);
		this.#turns = new Turns({
			emit: event => context.emit(event),
			toStreamSeconds: seconds => this.#pacer.toStreamSeconds(seconds),
			sentSeconds: () => this.#pacer.sentSeconds,
			hasSpeakers: Boolean(queryParameters(settings)['speaker_labels']),
			formatWaitMs: isPro(settings.model) ? 0 : formatWaitMs,
			clock: context.clock,
		});
	}

	get unsentSeconds(): number {
		return this.#pacer.unsentSeconds;
	}

	async start(): Promise<void> {
		const key = keyWithheld(this.settings) ? undefined : await this.context.findKey(identity.name);
		if (!key && !this.settings.url) throw missingKey(identity);
		if (this.#link.isClosed) return;
		const url = new URL(endpointOf(this.settings));
		for (const secret of [key ?? '', ...secretsIn(url)]) this.#link.keepSecret(secret);
		// A self-hosted server takes any key, but wants one.
		const apiKey = key ?? 'self-hosted';
		// The SDK is not told the address, since it refuses ws:// and drops a query. It would also drop a zero, and any
		// parameter that is newer than it is.
		const client = new StreamingTranscriber({
			apiKey,
			sampleRate: sampleRateHz,
			sessionHeartbeat: true,
		}) as unknown as Client;
		const parameters = {...Object.fromEntries(client.connectionUrl().searchParams), ...queryParameters(this.settings)};
		for (const [name, value] of Object.entries(parameters))
			url.searchParams.set(name, typeof value === 'string' ? value : JSON.stringify(value));
		for (const [name, value] of Object.entries(this.settings.vendorOptions ?? {}))
			if (value === null) url.searchParams.delete(name);
		this.#client = Object.assign(client, {socket: this.#link.open(url, {Authorization: apiKey})});
		await this.#link.establish(() => this.#phase !== 'starting', startTimeoutMs);
	}

	push(frame: MarkedFrame): void {
		this.#lastPushed = frame;
		this.#pacer.add(frame);
		if (frame.isSpeech) this.#awaitedForce = undefined;
		if (this.#awaitedForce) this.forceEnd(this.#awaitedForce);
	}

	update(settings: Settings): void {
		const updates = updatesBetween(this.settings, settings);
		this.settings = settings;
		if (!this.#link.isOpen || this.#phase !== 'running') return;
		for (const update of updates) this.#client?.updateConfiguration(update);
	}

	/**
	 * Forcing an end loses the audio in flight, so an end from smart mode waits for a pause. An end that the user asks
	 * for in mid-speech cannot wait, so silence is inserted before it.
	 */
	forceEnd(reason: EndReason): void {
		const isSafe = isSafeToForce(this.#lastPushed);
		this.#awaitedForce = undefined;
		if (reason === 'forced' && this.#lastPushed) this.#pacer.addForce(reason, isSafe ? 0 : inFlightSeconds);
		if (reason === 'forced' || !this.#keepsTime) return;
		if (isSafe) this.#pacer.addForce(reason);
		else this.#awaitedForce = reason;
	}

	/** `Terminate` alone makes the service finish the open turn. A force before it could only lose audio. */
	async drain(endReason?: EndReason): Promise<void> {
		this.#pacer.finish();
		await this.#link.waitFor(() => this.unsentSeconds === 0);
		this.#phase = 'ending';
		this.#turns.cutOffAfterSeconds = (this.#lastPushed?.endSeconds ?? 0) - longestSilenceSeconds(this.settings);
		// The SDK's own close() gives up on the last turns after 5 s, and then reports success.
		if (this.#link.isOpen) this.#client?.send(terminate);
		await this.#link.waitFor(() => this.#phase === 'ended', lastFinalsTimeoutMs, 'did not send its last words');
		if (endReason) this.context.emit({type: 'end', reason: endReason});
	}

	abort(): void {
		// A connection that is left open goes on being billed.
		if (this.#link.isOpen && this.#phase === 'running') this.#client?.send(terminate);
		this.#link.close();
		this.#pacer.stop();
		this.#turns.stop();
		this.#stallWatchdog?.stop();
	}

	/** A file at full speed has nobody waiting on it, so it has no max delay, and its turns are left to the service. */
	get #keepsTime(): boolean {
		return this.context.timing !== 'batch';
	}

	#sendAudio(bytes: Buffer): void {
		if (!this.#link.isOpen) return;
		this.#client?.sendAudio(new Uint8Array(bytes).buffer);
		const frame = this.#pacer.lastSent;
		if (frame && !frame.isQuiet) this.#soundSentSeconds = this.#pacer.sentSeconds;
		if (frame?.isSpeech) this.#unansweredSeconds ??= frame.endSeconds;
		// The service never acknowledges audio, so a stall shows only as a lack of messages. It owes us a heartbeat every 5
		// s. A server that sends no heartbeats owes us words once it has been sent speech.
		if (this.#hasHeartbeat || frame?.isSpeech)
			this.#stallWatchdog ??= this.#link.watchdog(stallMs, 'stopped transcribing');
		if (!this.#turns.isOpen && this.#pacer.sentSeconds - this.#forcedAtSeconds > 2)
			this.#turns.forcedReason = undefined;
		if (frame && this.#keepsTime) this.#keepMaxDelay(frame);
		this.#link.waiters.wake();
		this.context.onProgress?.();
	}

	/** The service has no max delay. Where it holds words too long, the turn is forced at the next pause. */
	#keepMaxDelay(frame: MarkedFrame): void {
		const dueSeconds = frame.endSeconds + inFlightSeconds - this.settings.maxDelaySeconds;
		this.#turns.settleBefore(dueSeconds);
		// A Pro model may send no words at all for a short reply. Our own voice detector then says when the speech began.
		const oldestSeconds = this.#turns.isOpen ? this.#turns.oldestOpenSeconds : this.#unansweredSeconds;
		const isNewPause = frame.speechEndSeconds > this.#forcedSpeechEndSeconds;
		if ((oldestSeconds ?? Infinity) < dueSeconds && isNewPause && isSafeToForce(frame)) this.#sendForce('forced');
	}

	#sendForce(reason: EndReason): void {
		if (!this.#link.isOpen || this.#pacer.sentSeconds === 0) return;
		this.#turns.forcedReason = reason;
		this.#forcedAtSeconds = this.#pacer.sentSeconds;
		this.#forcedSpeechEndSeconds = this.#pacer.lastSent?.speechEndSeconds ?? 0;
		this.#unansweredSeconds = undefined;
		this.#client?.forceEndpoint();
		this.#link.waiters.wake();
	}

	#settleOldAudio(): void {
		const seconds = this.#pacer.toStreamSeconds(this.#pacer.sentSeconds - unheardOfAfterSeconds);
		if (!this.#turns.isOpen && this.#pacer.sentSeconds > unheardOfAfterSeconds)
			this.context.emit({type: 'settled', seconds});
	}

	#begin(message: JsonObject): void {
		this.#phase = 'running';
		const expiresAt = message['expires_at'];
		// The lifetime is clamped because it is measured against this machine's clock, which may be wrong.
		const leftSeconds = isNumber(expiresAt) ? expiresAt - Date.now() / 1000 : Infinity;
		if (leftSeconds > 0) this.lifetimeSeconds = clamp(leftSeconds, 10, maxLifetimeSeconds);
		const model = asString(asObject(message['configuration'])['model']);
		if (model && model !== this.settings.model) this.#warn(`it is using ${model}, not ${this.settings.model}`);
	}

	#terminate(): void {
		if (this.#phase !== 'ending') return this.#link.fail(new RetryableError('AssemblyAI ended the connection early.'));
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

	#receive(message: JsonObject): void {
		const {type, error, error_code: code} = message;
		this.#stallWatchdog?.stop();
		this.#stallWatchdog = undefined;
		if (typeof error === 'string')
			this.#link.fail(errorOfCode(isNumber(code) ? code : 0, this.#link.quote(error), keyWithheld(this.settings)));
		if (type === 'Begin' && this.#phase === 'starting') this.#begin(message);
		if (type === 'Heartbeat') this.#hasHeartbeat = true;
		if (type === 'Turn') {
			this.#turns.receive(message);
			this.#unansweredSeconds = undefined;
		}

		if (type === 'SpeakerRevision') this.#turns.relabel(message);
		if (type === 'Warning') this.#warn(asString(message['warning']));
		if (type === 'Termination') this.#terminate();
	}
}
