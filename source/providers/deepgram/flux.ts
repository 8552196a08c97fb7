import {isDeepStrictEqual} from 'node:util';
import type {MarkedFrame} from '../../audio/frame.js';
import {LivecapError} from '../../common/errors.js';
import {asObjects, asString, isNumber, type JsonObject} from '../../common/json.js';
import {splitWords, spreadWords, type Word} from '../../text/words.js';
import type {EndReason, Provider, ProviderContext} from '../provider.js';
import type {Settings} from '../settings.js';
import {queryParameters, thresholdsOf} from './config.js';
import {Connection} from './connection.js';
import {OpenWords} from './open-words.js';

const chunkSeconds = 0.08;
const updateEverySeconds = 0.25;
// A forced end covers only the audio that has been decoded, and decoding stays about this far behind.
const decodeLagSeconds = 0.3;
const forcePatienceMs = 400;
const lastFinalsTimeoutMs = 20_000;
// A turn's first word is written well within this.
const settledAfterSeconds = 3;

/** Flux restates its whole turn four times a second, with how sure it is that the turn is over. */
export class FluxProvider implements Provider {
	readonly #connection: Connection;
	readonly #words = new OpenWords(event => this.context.emit(event));
	/** The open turn as it was last stated. */
	#turn: {index: unknown; words: Word[]} | undefined;
	#forcedReason: EndReason | undefined;
	#wasEager = false;
	/** The settings that the service last took, and those that it has yet to answer. */
	#accepted: Settings;
	readonly #asked: Settings[] = [];
	#phase: 'starting' | 'running' | 'ending' | 'ended' = 'starting';

	constructor(
		private settings: Settings,
		private readonly context: ProviderContext,
	) {
		this.#accepted = settings;
		this.#connection = new Connection(settings, context, chunkSeconds, message => this.#receive(message));
	}

	get unsentSeconds(): number {
		return this.#connection.unsentSeconds;
	}

	async start(): Promise<void> {
		await this.#connection.open(queryParameters(this.settings), () => this.#phase !== 'starting');
	}

	push(frame: MarkedFrame): void {
		this.#connection.push(frame);
	}

	update(settings: Settings): void {
		const [before, wanted] = [thresholdsOf(this.settings), thresholdsOf(settings)];
		this.settings = settings;
		this.#wasEager ||= before['eager_eot_threshold'] !== undefined;
		// The eager threshold cannot be turned off on an open connection. At the other's value it does nothing.
		const eager =
			wanted['eager_eot_threshold'] ?? (this.#wasEager ? Math.min(0.9, Number(wanted['eot_threshold'])) : undefined);
		const entries = Object.entries({...wanted, eager_eot_threshold: eager});
		const thresholds = Object.fromEntries(entries.filter(([name]) => !(name in (settings.vendorOptions ?? {}))));
		if (isDeepStrictEqual(before, wanted)) {
			if (this.#asked.length === 0) this.#accepted = settings;
			return;
		}

		this.#asked.push(settings);
		this.#connection.send({type: 'Configure', thresholds});
	}

	/** Later audio waits until the end has been asked for, or the end would fall inside it. */
	forceEnd(reason: EndReason): void {
		const connection = this.#connection;
		const frame = connection.lastFrame;
		if (!frame) return;
		let askedMs: number | undefined;
		connection.afterAudio(() => {
			const spokenSeconds = Math.min(
				frame.speechEndSeconds - connection.offsetSeconds,
				connection.sentSeconds - decodeLagSeconds,
			);
			const isKeepingUp = connection.heardSeconds > connection.sentSeconds - 2 * decodeLagSeconds - updateEverySeconds;
			askedMs ??= this.context.clock.nowMs();
			const isLate = this.context.clock.nowMs() - askedMs > (isKeepingUp ? forcePatienceMs : connection.stallMs);
			if (connection.heardSeconds < spokenSeconds && !isLate) return false;
			this.#forcedReason = reason;
			connection.send({type: 'ForceEndTurn'});
			return true;
		});
	}

	/** `CloseStream` ends no turn, and what is not yet decoded is lost, so the last audio is pushed through with silence. */
	async drain(endReason?: EndReason): Promise<void> {
		const connection = this.#connection;
		await connection.emptied();
		this.#phase = 'ending';
		const {sentSeconds} = connection;
		if (sentSeconds > 0) connection.sendSilence(decodeLagSeconds + 2 * updateEverySeconds);
		const isHeard = () => sentSeconds === 0 || connection.heardSeconds >= sentSeconds + decodeLagSeconds / 2;
		await connection.link.waitFor(isHeard, lastFinalsTimeoutMs, 'did not send its last words');
		this.#words.settleBefore(Infinity);
		const reason = this.#forcedReason ?? endReason;
		if (reason) this.context.emit({type: 'end', reason});
		this.abort();
	}

	abort(): void {
		this.#connection.send({type: 'CloseStream'});
		this.#phase = 'ended';
		this.#connection.close();
	}

	/** Word times are optional. A word with none is dated by when it was first written. */
	#wordsOf(message: JsonObject, nowSeconds: number): Word[] {
		const {offsetSeconds, lastFrame} = this.#connection;
		const clock = (seconds: number) => Math.min(seconds + offsetSeconds, lastFrame?.endSeconds ?? Infinity);
		const given = asObjects(message['words']).filter(({word}) => asString(word).trim());
		const said =
			given.length > 0 ? given : splitWords(asString(message['transcript'])).map((word): JsonObject => ({word}));
		const earlier = this.#turn?.words ?? [];
		const fresh = said.slice(earlier.length).map(({word}) => asString(word));
		const fromSeconds = Math.max(earlier.at(-1)?.end ?? offsetSeconds, clock(nowSeconds) - fresh.length / 3);
		const guessed = [...earlier, ...spreadWords(fresh, fromSeconds, Math.max(fromSeconds, clock(nowSeconds)))];
		return said.map(({word, start, end, confidence}, index) => ({
			text: asString(word),
			start: isNumber(start) ? clock(start) : (guessed[index]?.start ?? 0),
			end: isNumber(end) ? clock(end) : (guessed[index]?.end ?? 0),
			...(isNumber(confidence) && {confidence}),
		}));
	}

	#endTurn(reason: EndReason | undefined): void {
		this.#words.finalise(this.#turn?.words ?? [], Infinity);
		this.#turn = undefined;
		if (reason) this.context.emit({type: 'end', reason});
	}

	#takeTurnInfo(message: JsonObject): void {
		const {
			event,
			turn_index: index,
			trigger,
			audio_window_end: heardSeconds,
			end_of_turn_confidence: confidence,
		} = message;
		if (!isNumber(heardSeconds)) return;
		const connection = this.#connection;
		const seconds = connection.offsetSeconds + heardSeconds;
		const isEnd = event === 'EndOfTurn';
		connection.noteHeard(heardSeconds);
		if (this.#turn && this.#turn.index !== index) this.#endTurn('semantic');
		const stated = this.#wordsOf(message, heardSeconds);
		// An end can come empty after text, and the text then stands.
		const words = isEnd && stated.length === 0 ? (this.#turn?.words ?? []) : stated;
		const lastWordEnd = words.at(-1)?.end;
		if (lastWordEnd !== undefined || this.#turn) this.#turn = {index, words};
		if (lastWordEnd !== undefined && isNumber(confidence)) {
			const how = trigger === 'timeout' || trigger === 'manual' ? 'other' : 'model';
			this.context.emit({type: 'turn_confidence', seconds, confidence, lastWordEnd, ...(isEnd && {isEnd: how})});
		}

		if (isEnd) {
			// The silence that livecap adds at the end of the audio ends no turn of the speaker's.
			const isPastAudio = this.#phase === 'ending' && seconds > (connection.lastFrame?.endSeconds ?? 0);
			const own = trigger === 'timeout' ? 'silence' : 'semantic';
			const reason = trigger === 'manual' ? (this.#forcedReason ?? 'forced') : isPastAudio ? undefined : own;
			if (trigger === 'manual') this.#forcedReason = undefined;
			this.#endTurn(reason);
		} else if (this.#turn) {
			this.#words.restate(
				words,
				this.context.timing === 'batch' ? 0 : seconds + updateEverySeconds - this.settings.maxDelaySeconds,
			);
		}

		if (this.#words.isEmpty) this.context.emit({type: 'settled', seconds: seconds - settledAfterSeconds});
	}

	#takeRefusal(why: string): void {
		this.#asked.shift();
		// A later change gives every threshold again, so its answer decides.
		if (this.#asked.length > 0) return;
		this.settings = this.#accepted;
		const error = new LivecapError(`Deepgram refused the thresholds (${this.#connection.link.quote(why)}).`);
		this.context.emit({type: 'rejected', error, settings: this.#accepted});
	}

	#receive(message: JsonObject): void {
		const {type, code, description} = message;
		if (type === 'Connected' && this.#phase === 'starting') this.#phase = 'running';
		if (type === 'TurnInfo') this.#takeTurnInfo(message);
		if (type === 'ConfigureSuccess') this.#accepted = this.#asked.shift() ?? this.#accepted;
		if (type === 'ConfigureFailure') this.#takeRefusal(asString(description) || asString(code));
		if (type === 'Warning' && code === 'FORCE_END_TURN_NO_ACTIVE_TURN') this.#forcedReason = undefined;
		else if (type === 'Warning') this.#connection.warn(asString(description) || asString(code));
	}
}
