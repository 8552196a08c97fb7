import {frameSeconds, type Frame} from '../../audio/frame.js';
import {Changes} from '../../common/changes.js';
import {LivecapError} from '../../common/errors.js';
import {failure, info, warning, type Notice} from '../../common/notice.js';
import {formatDuration, round} from '../../common/numbers.js';
import {needsNewSession, providerNamed} from '../catalog.js';
import {RetryableError, type EndReason, type ProviderContext, type ProviderEvent} from '../provider.js';
import type {ProviderName, Settings} from '../settings.js';
import {Backlog, backlogLimitSeconds, type Gap} from './backlog.js';
import {Dialer} from './dialer.js';
import {Fallback} from './fallback.js';
import {isHandoverPoint, isLagging, isNearItsLimit} from './handover.js';
import type {Leg, LegContext} from './leg.js';

export type RelayEvent =
	| Exclude<ProviderEvent, {type: 'settled'}>
	| {type: 'engine'; state: 'starting' | 'listening' | 'reconnecting'; engine: ProviderName}
	/** New settings did not work, and these are still in force. */
	| {type: 'rejected'; error: Error; settings: Settings}
	| {type: 'connected_time'; provider: ProviderName; model: string; seconds: number};

export type RelayContext = Omit<ProviderContext, 'emit'> & {emit(event: RelayEvent): void};

const stopPatienceMs = 6000;
const provenAfterSeconds = 10;
const startUpBufferSeconds = 5;

/**
 * Keeps a stream transcribed while providers come and go. Reconnecting, rolling over, falling back and
 * changing settings are all one move: open another leg, and give it the audio from where the last one stopped.
 */
export class Relay {
	readonly #changes = new Changes();
	readonly #dialer: Dialer;
	readonly #fallback: Fallback;
	#backlog = new Backlog();
	/** In order of their audio. The last is listening; any before it are delivering their last words. */
	#legs: Leg[] = [];
	#standby: Leg | undefined;
	#stopTimer: NodeJS.Timeout | undefined;
	#error: Error | undefined;
	#hasListened = false;
	#mayRollOver = true;
	#isDraining = false;
	#isClosed = false;

	constructor(
		private settings: Settings,
		private readonly context: RelayContext,
	) {
		const legContext: LegContext = {
			...context,
			onEvent: (leg, event) => this.#receive(leg, event),
			onConnectedTime: ({provider, model}, seconds) => context.emit({type: 'connected_time', provider, model, seconds}),
		};
		const onReady = (leg: Leg) => this.#admit(leg);
		const onRetry = (error: Error, waitMs: number) => this.#onRetry(error, waitMs);
		this.#dialer = new Dialer(legContext, {onReady, onRetry, onFatal: error => this.#onFatal(error)});
		this.#fallback = new Fallback(legContext, onReady, error => {
			if (this.#dialer.settings) this.#notify(failure('fallback_failed', error.message));
			else this.#fail(error);
		});
	}

	/** Also the way to try again after a failure, say with a new key. */
	start(): void {
		if (this.#error && !this.#hasListened) this.#backlog = new Backlog();
		this.#error = undefined;
		this.#dropStandby();
		if (!this.#active) this.context.emit({type: 'engine', state: 'starting', engine: this.settings.provider});
		this.#dialer.forgiveFailures();
		this.#dialer.dial(this.settings);
	}

	push(frame: Frame): void {
		this.#backlog.add(frame);
		const active = this.#active;
		if (!active) return;
		active.provider.push(frame);
		if (this.#standby) {
			this.#standby.waitedSeconds += frameSeconds;
			const {silenceTriggerSeconds} = this.settings;
			if (isHandoverPoint(frame, silenceTriggerSeconds, this.#standby.waitedSeconds))
				this.#handOver(this.#standby, frame);
		} else if ((active.provider.unsentSeconds ?? 0) > 1.2 * backlogLimitSeconds) {
			this.#lose(active, new RetryableError('The link is too slow for the audio.'));
		} else if (this.#mayRollOver && !this.#dialer.settings && this.#legs.length === 1) {
			if (isNearItsLimit(active) || (this.context.timing === 'live' && isLagging(active)))
				this.#dialer.dial(this.settings);
		}
	}

	backPressure(): Promise<void> | undefined {
		if (this.#active) return this.#active.provider.backPressure();
		// Whatever feeds a live pipe may not be able to wait out an outage, so that fills the backlog first.
		const roomSeconds = () => (this.#dialer.isRetrying ? 0.95 * backlogLimitSeconds : startUpBufferSeconds);
		const hasRoom = () => this.context.timing === 'live' && this.#backlog.seconds < roomSeconds();
		return hasRoom() ? undefined : this.#changes.until(() => this.#isClosed || Boolean(this.#active) || hasRoom());
	}

	update(settings: Settings): void {
		const previous = this.settings;
		this.settings = settings;
		this.#standby?.update(settings);
		this.#active?.update(settings);
		if (this.#isDraining || this.#isClosed) return;
		if (!needsNewSession(previous, settings)) {
			if (this.#dialer.isRetrying && !this.#active) this.#fallback.arm(settings);
		} else if (this.#active?.isFallback === false && !needsNewSession(this.#active.settings, settings)) {
			this.#dropStandby();
			this.#dialer.cancel();
		} else {
			this.start();
		}
	}

	forceEnd(reason: EndReason): void {
		this.#backlog.addForcedEnd(reason);
		this.#active?.provider.forceEnd(reason);
	}

	forceUpdate(): void {
		this.#active?.provider.forceUpdate?.();
	}

	/** Resolves once every word is out, reconnecting if it must. */
	async drain(): Promise<void> {
		this.#isDraining = true;
		this.#dropStandby();
		if (this.#active) {
			this.#dialer.cancel();
			this.#retire(this.#active);
		} else if (this.#dialer.isRetrying && !this.#backlog.unheard) {
			this.abort();
		}

		await this.#changes.until(() => this.#isClosed || Boolean(this.#error));
		this.abort();
		if (this.#error) throw this.#error;
	}

	/** The user is waiting: stop trying to reach a service that stays away. */
	hurry(): void {
		const unsentSeconds = Math.round(Math.max(0, ...this.#legs.map(leg => leg.provider.unsentSeconds ?? 0)));
		if (unsentSeconds > stopPatienceMs / 1000 && !this.#stopTimer) {
			this.#notify(
				info(
					'catching_up',
					`${this.#label} still has ${unsentSeconds} s of audio to hear. Ctrl-C again gives up on it.`,
				),
			);
		}

		this.#stopTimer ??= setInterval(() => {
			if (this.#active || !this.#dialer.isRetrying || this.#fallback.isComing) return;
			this.#fail(new LivecapError(`${this.#label} was still away at the stop. Next time, add --fallback local.`));
			this.abort();
		}, stopPatienceMs / this.context.clockSpeed).unref();
	}

	abort(): void {
		this.#isClosed = true;
		clearInterval(this.#stopTimer);
		this.#fallback.cancel();
		this.#dialer.cancel();
		this.#dropStandby();
		for (const leg of this.#legs.splice(0)) leg.close();
		this.#changes.notify();
	}

	get #active(): Leg | undefined {
		return this.#legs.at(-1);
	}

	get #label(): string {
		return providerNamed(this.settings.provider).label;
	}

	#notify(notice: Notice): void {
		this.context.emit({type: 'notice', notice});
	}

	#reportGap(gap: Gap | undefined): void {
		if (!gap) return;
		const message = `The audio from ${formatDuration(gap.start)} to ${formatDuration(gap.end)} was not transcribed.`;
		this.#notify({...failure('gap', message), start: round(gap.start), end: round(gap.end)});
	}

	#admit(leg: Leg): void {
		leg.update(this.settings);
		if (this.#active) {
			if (this.#isDraining) leg.close();
			else this.#standby = leg;
			return;
		}

		const {entries, gap} = this.#backlog.replay(leg.isCloud);
		this.#reportGap(gap);
		leg.skipBeforeSeconds = leg.isCloud ? this.#backlog.finalSeconds : 0;
		this.#listenWith(leg);
		for (const {frame, forcedEnd} of entries) {
			leg.provider.push(frame);
			if (forcedEnd) leg.provider.forceEnd(forcedEnd);
		}

		if (this.#isDraining) this.#retire(leg);
	}

	#listenWith(leg: Leg): void {
		const isBack = !leg.isFallback && this.#dialer.hasFailed;
		this.#fallback.cancel();
		this.#legs.push(leg);
		this.#hasListened = true;
		this.#mayRollOver = !leg.isFallback;
		this.context.emit({type: 'engine', state: 'listening', engine: leg.settings.provider});
		if (leg.isFallback) this.#notify(warning('fallback', `The local model is standing in for ${this.#label}.`));
		if (isBack) this.#notify(info('reconnected', `${this.#label} is back.`));
		this.#changes.notify();
	}

	#handOver(next: Leg, frame: Frame): void {
		const previous = this.#active;
		if (!previous) return;
		// The next leg heard none of this utterance, so it would never end it.
		const {silenceTriggerSeconds} = this.settings;
		const isDue = silenceTriggerSeconds > 0 && frame.silenceSeconds >= silenceTriggerSeconds;
		this.forceEnd(isDue ? 'silence' : 'forced');
		this.#standby = undefined;
		this.#listenWith(next);
		this.#retire(previous);
	}

	#retire(leg: Leg): void {
		leg.provider.drain().then(
			() => this.#receive(leg, 'drained'),
			(error: Error) => this.#lose(leg, error),
		);
	}

	#receive(leg: Leg, event: ProviderEvent | 'drained'): void {
		if (event !== 'drained' && event.type === 'failed') return this.#lose(leg, event.error);
		if (event !== 'drained' && event.type === 'notice') return this.context.emit(event);
		if (event === 'drained') leg.close();
		leg.held.push(event);
		for (let head = this.#legs[0]; head && head.held.length > 0; head = this.#legs[0]) {
			const next = head.held.shift() ?? 'drained';
			if (next !== 'drained') this.#deliver(head, next);
			else if (this.#legs.shift() && this.#legs.length === 0) this.abort();
		}
	}

	#deliver(leg: Leg, event: ProviderEvent): void {
		this.#backlog.note(event);
		if (!leg.isFallback && leg.ageSeconds > provenAfterSeconds) this.#dialer.forgiveFailures();
		if (event.type !== 'settled') this.context.emit(event);
	}

	/** Later legs go too: the backlog still holds everything after the last word delivered. */
	#lose(leg: Leg, error: Error): void {
		if (leg === this.#standby) {
			this.#dropStandby();
			return this.#dialer.redial(this.settings, error);
		}

		if (!this.#legs.includes(leg)) return;
		this.#dropStandby();
		for (const lost of this.#legs.splice(0)) lost.close();
		if (leg.ageSeconds > provenAfterSeconds) this.#dialer.forgiveFailures();
		const isAboutOthers = leg.isFallback || needsNewSession(leg.settings, this.settings);
		this.#dialer.redial(this.settings, isAboutOthers ? new RetryableError(error.message) : error);
	}

	#onRetry(error: Error, waitMs: number): void {
		this.#notify(warning('reconnecting', `${error.message} Trying again in ${Math.ceil(waitMs / 1000)} s.`));
		if (this.#active) return;
		this.context.emit({type: 'engine', state: 'reconnecting', engine: this.settings.provider});
		this.#fallback.arm(this.settings);
		this.#changes.notify();
	}

	#onFatal(error: Error): void {
		const active = this.#active;
		if (active && !active.isFallback && needsNewSession(active.settings, this.settings)) {
			this.settings = active.settings;
			this.context.emit({type: 'rejected', error, settings: active.settings});
		} else if (active ?? (this.#hasListened && this.#fallback.arm(this.settings))) {
			// Credit that runs out in mid-event is no reason to stop captions that can go on.
			this.#mayRollOver = false;
			this.#notify(failure('provider_failed', error.message));
		} else {
			this.#fail(error);
		}
	}

	#fail(error: Error): void {
		this.#fallback.cancel();
		this.#error = error;
		if (this.#hasListened || this.#dialer.isRetrying) this.#reportGap(this.#backlog.unheard);
		this.context.emit({type: 'failed', error});
		this.#changes.notify();
	}

	#dropStandby(): void {
		this.#standby?.close();
		this.#standby = undefined;
	}
}
