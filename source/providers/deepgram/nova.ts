import {frameSeconds, type MarkedFrame} from '../../audio/frame.js';
import type {Timer} from '../../common/clock.js';
import {isNumber, type JsonObject} from '../../common/json.js';
import {warning} from '../../common/notice.js';
import {RetryableError, type EndReason, type Provider, type ProviderContext} from '../provider.js';
import {asksVendorLabels, ownTriggerSeconds, type Settings} from '../settings.js';
import {maxEndpointingMs, queryParameters} from './config.js';
import {Connection} from './connection.js';
import {endpointOf} from './identity.js';
import {readResult} from './nova-results.js';
import {OpenWords} from './open-words.js';

/** An end that was asked for, and has yet to be given. Its times are on the stream's clock. */
type Force = {reason: EndReason; seconds: number; speechEnd: number; askedMs: number};

const keepAliveMs = 4000;
const greetingMs = 600;
const tickMs = 250;
// With nothing to finalise the service may not answer. It would have by the time that it has heard this much more.
const unansweredForceSeconds = 0.5;
const forcePatienceMs = 3000;
// How far short of the end of speech a last word can be dated.
const wordEndSlackSeconds = 0.6;
const lastFinalsTimeoutMs = 20_000;
// WhisperLiveKit says nothing while its model works, which on a small machine can take this long.
const selfHostedPatienceMs = 120_000;

/** The servers that have greeted as WhisperLiveKit does. Deepgram's own says nothing first. */
const greeters = new Set<string>();

/** Nova's protocol, as Deepgram speaks it and as WhisperLiveKit does. */
export class NovaProvider implements Provider {
	readonly #words = new OpenWords(event => this.#emit(event));
	readonly #forces: Force[] = [];
	#connection: Connection;
	#timer: Timer | undefined;
	#phase: 'starting' | 'running' | 'ending' | 'ended' = 'starting';
	#isWhisperLiveKit = false;
	#hasResults = false;
	#sentLanguage = '';
	#lastAudioMs = 0;
	#lastFinalWordEnd = 0;

	constructor(
		private settings: Settings,
		private readonly context: ProviderContext,
	) {
		this.#connection = this.#newConnection();
	}

	get unsentSeconds(): number {
		return this.#connection.unsentSeconds;
	}

	async start(): Promise<void> {
		const {clock} = this.context;
		await this.#open();
		if (this.settings.url && this.#mayGoUnheard && !this.#connection.link.isClosed) {
			const {link} = this.#connection;
			let isLate = false;
			const timer = clock.after(greetingMs, () => ((isLate = true), link.waiters.wake()));
			await link.waitFor(() => isLate || this.#isWhisperLiveKit).finally(() => timer.cancel());
			if (this.#isWhisperLiveKit && this.#phase === 'starting') {
				this.#connection.close();
				this.#connection = this.#newConnection();
				await this.#open();
			}
		}

		if (this.#phase !== 'starting') return;
		this.#phase = 'running';
		this.#lastAudioMs = clock.nowMs();
		this.#timer = clock.every(tickMs, () => this.#tick());
	}

	push(frame: MarkedFrame): void {
		this.#lastAudioMs = this.context.clock.nowMs();
		this.#connection.push(frame);
	}

	update(settings: Settings): void {
		this.settings = settings;
	}

	forceEnd(reason: EndReason): void {
		const frame = this.#connection.lastFrame;
		if (!frame) return;
		this.#connection.afterAudio(() => {
			this.#forces.push({
				reason,
				seconds: frame.endSeconds,
				speechEnd: frame.speechEndSeconds,
				askedMs: this.context.clock.nowMs(),
			});
			// WhisperLiveKit hangs up on this message, so there the end is made on our side.
			if (this.#isWhisperLiveKit) this.#endIfWritten();
			else this.#connection.send({type: 'Finalize'});
		});
	}

	async drain(endReason?: EndReason): Promise<void> {
		const connection = this.#connection;
		await connection.emptied();
		this.#phase = 'ending';
		connection.send({type: 'CloseStream'});
		const timeoutMs = this.#isWhisperLiveKit ? selfHostedPatienceMs : lastFinalsTimeoutMs;
		await connection.link.waitFor(() => false, timeoutMs, 'did not send its last words');
		this.#words.settleBefore(Infinity);
		const reason = this.#forces[0]?.reason ?? endReason;
		if (reason) this.#emit({type: 'end', reason});
	}

	abort(): void {
		// A connection that is left open goes on being billed.
		if (this.#phase === 'running') this.#connection.send({type: 'CloseStream'});
		this.#phase = 'ended';
		this.#timer?.cancel();
		this.#connection.close();
	}

	/** WhisperLiveKit takes a language with a region, or `multi`, and then gives no text and no error. */
	get #mayGoUnheard(): boolean {
		return this.#sentLanguage === 'multi' || this.#sentLanguage.includes('-');
	}

	#newConnection(): Connection {
		return new Connection(this.settings, this.context, frameSeconds, message => this.#receive(message));
	}

	async #open(): Promise<void> {
		const parameters = queryParameters(this.settings);
		const asked = String(parameters['language']);
		const plain = asked === 'multi' ? 'auto' : asked.replace(/-.*/, '');
		this.#sentLanguage = greeters.has(endpointOf(this.settings)) ? plain : asked;
		const language = 'language' in parameters ? this.#sentLanguage : undefined;
		await this.#connection.open({...parameters, language}, () => true);
	}

	#emit: ProviderContext['emit'] = event => {
		if (event.type === 'final') this.#lastFinalWordEnd = event.words.at(-1)?.end ?? this.#lastFinalWordEnd;
		this.context.emit(event);
	};

	#tick(): void {
		const connection = this.#connection;
		const nowMs = this.context.clock.nowMs();
		if (nowMs - (this.#forces[0]?.askedMs ?? Infinity) > forcePatienceMs && this.#isWhisperLiveKit) this.#endByForce();
		// WhisperLiveKit sends nothing in silence, so old audio is let go by its age.
		const oldSeconds = connection.sentSeconds - selfHostedPatienceMs / 1000;
		if (this.#isWhisperLiveKit && this.#words.isEmpty && oldSeconds > 0)
			this.#emit({type: 'settled', seconds: connection.offsetSeconds + oldSeconds});
		// A connection that waits to take over, or whose input has stalled, is dropped after 10 s without this.
		if (nowMs - this.#lastAudioMs < keepAliveMs || this.#phase !== 'running') return;
		this.#lastAudioMs = nowMs;
		connection.send({type: 'KeepAlive'});
	}

	#end(reason: EndReason): void {
		this.#emit({type: 'end', reason});
		this.#words.showPartial();
	}

	#endByForce(): void {
		const force = this.#forces.shift();
		if (!force) return;
		this.#words.settleBefore(force.seconds);
		this.#end(force.reason);
	}

	#endIfWritten(): void {
		const lastWordEnd = this.#words.lastWordEnd ?? this.#lastFinalWordEnd;
		const [force] = this.#forces;
		if (force && this.#words.isEmpty && lastWordEnd >= force.speechEnd - wordEndSlackSeconds) this.#endByForce();
	}

	#takeResult(message: JsonObject): void {
		const connection = this.#connection;
		const {offsetSeconds, sentSeconds} = connection;
		const isWhisperLiveKit = this.#isWhisperLiveKit;
		const result = readResult(message, {
			offsetSeconds,
			sentSeconds,
			hasSpeakers: asksVendorLabels(this.settings),
			isWhisperLiveKit,
		});
		if (!result) return;
		const isAnswer = message['from_finalize'] === true;
		this.#hasResults = true;
		connection.noteHeard(result.end - offsetSeconds);
		while (
			!isAnswer &&
			!isWhisperLiveKit &&
			result.end > (this.#forces[0]?.seconds ?? Infinity) + unansweredForceSeconds
		)
			this.#endByForce();
		// Results come a second apart, so a word that would be too old by the next one is due now.
		const dueSeconds = this.context.timing === 'batch' ? 0 : result.end + 1 - this.settings.maxDelaySeconds;
		if (!result.isFinal)
			return this.#words.restate(result.words, isWhisperLiveKit ? Math.min(dueSeconds, result.end) : dueSeconds);
		this.#words.finalise(result.words, result.end);
		if (isWhisperLiveKit) this.#endIfWritten();
		if (isAnswer) this.#endByForce();
		else if (message['speech_final'] === true && this.#endsBySilence) this.#end('silence');
		this.#emit({type: 'settled', seconds: result.end});
	}

	/** The last result of a stream is marked as an end whether or not a silence came before it. */
	get #endsBySilence(): boolean {
		const triggerSeconds = ownTriggerSeconds(this.settings);
		const isCutOff =
			this.#phase === 'ending' &&
			this.#lastFinalWordEnd + triggerSeconds > (this.#connection.lastFrame?.endSeconds ?? 0);
		return triggerSeconds > 0 && 1000 * triggerSeconds <= maxEndpointingMs && !isCutOff;
	}

	/** It can come after the next turn has begun, or with -1 for its time. */
	#takeUtteranceEnd({last_word_end: seconds}: JsonObject): void {
		const isOfLastWord =
			isNumber(seconds) && seconds >= 0 && this.#connection.offsetSeconds + seconds > this.#lastFinalWordEnd - 0.1;
		if (isOfLastWord && this.#phase !== 'ended') this.#end('silence');
	}

	#takeMetadata({duration}: JsonObject): void {
		const connection = this.#connection;
		// A greeting has a duration of 0, and can come after a very short stream has been closed.
		if (this.#phase === 'ending' && (duration !== 0 || this.#isWhisperLiveKit || connection.sentSeconds === 0))
			return connection.close();
		if (this.#hasResults || !this.settings.url || duration !== 0) return;
		this.#isWhisperLiveKit = true;
		connection.stallMs = selfHostedPatienceMs;
		if (!greeters.has(endpointOf(this.settings))) this.#tellWhatIsIgnored();
		greeters.add(endpointOf(this.settings));
		if (this.#phase === 'running' && this.#mayGoUnheard)
			connection.link.fail(
				new RetryableError(`This server is WhisperLiveKit, which does not take "${this.#sentLanguage}".`),
			);
	}

	#tellWhatIsIgnored(): void {
		const {vocabulary} = this.settings;
		const flags = [
			vocabulary?.length && '--vocabulary',
			asksVendorLabels(this.settings) && '--speakers (use --speakers=local)',
		].filter(Boolean);
		const message = `This server is WhisperLiveKit, which ignores ${flags.join(' and ')}.`;
		if (flags.length > 0) this.#emit({type: 'notice', notice: warning('setting_ignored', message)});
	}

	#receive(message: JsonObject): void {
		if (message['type'] === 'Results') this.#takeResult(message);
		if (message['type'] === 'UtteranceEnd') this.#takeUtteranceEnd(message);
		if (message['type'] === 'Metadata') this.#takeMetadata(message);
	}
}
