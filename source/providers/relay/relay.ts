import {frameSeconds, type Frame} from '../../audio/frame.js';
import {Waiters} from '../../common/waiters.js';
import type {Timer} from '../../common/clock.js';
import {LivecapError} from '../../common/errors.js';
import {failure, info, warning, type Notice} from '../../common/notice.js';
import {listUsdPerHour, needsNewSession, providerNamed, translatesItself} from '../catalog.js';
import {RetryableError, type EndReason, type ProviderContext, type ProviderEvent} from '../provider.js';
import type {ProviderName, Settings} from '../settings.js';
import {Backlog, backlogLimitSeconds, type Replay} from './backlog.js';
import {Dialer} from './dialer.js';
import {Fallback} from './fallback.js';
import {isHandoverPoint, isLagging, isNearItsLimit} from './handover.js';
import type {Leg, LegContext} from './leg.js';
import {catchingUpNotice, gapNotice, untranslatedNotice} from './notices.js';
import {decideOnFatal, decideOnFrame, decideOnSettings, isOver, nextPhase, type Change, type Phase} from './phase.js';
import {Repeats} from './repeats.js';

export type RelayEvent =
	| Exclude<ProviderEvent, {type: 'settled'}>
	| {type: 'engine'; state: 'starting' | 'listening' | 'reconnecting'; engine: ProviderName}
	/** New settings did not work, and these are still in force. */
	| {type: 'rejected'; error: Error; settings: Settings}
	| {type: 'connected_time'; provider: ProviderName; listUsdPerHour: number; seconds: number};

export type RelayContext = Omit<ProviderContext, 'emit'> & {emit(event: RelayEvent): void};

const stopPatienceMs = 6000;
const provenAfterSeconds = 10;
const startUpBufferSeconds = 5;

/**
 * Keeps a stream transcribed while providers come and go. Reconnecting, rolling over, falling back and
 * changing settings are all one move: open another leg, and give it the audio from where the last one stopped.
 */
export class Relay {
	readonly #waiters = new Waiters();
	readonly #dialer: Dialer;
	readonly #fallback: Fallback;
	#backlog = new Backlog();
	/** The legs, in order of their audio. The last is listening, and any before it are delivering their last words. */
	#legs: Leg[] = [];
	#phase: Phase = {name: 'starting'};
	#stopTimer: Timer | undefined;

	constructor(
		private settings: Settings,
		private readonly context: RelayContext,
	) {
		const legContext: LegContext = {
			...context,
			onEvent: (leg, event) => this.#receive(leg, event),
			onConnectedTime: (used, seconds) =>
				context.emit({type: 'connected_time', provider: used.provider, listUsdPerHour: listUsdPerHour(used), seconds}),
		};
		const onReady = (leg: Leg) => this.#admit(leg);
		const onRetry = (error: Error, waitMs: number) => this.#onRetry(error, waitMs);
		this.#dialer = new Dialer(legContext, {onReady, onRetry, onFatal: error => this.#onFatal(error)});
		this.#fallback = new Fallback(legContext, onReady, error => {
			if (this.#dialer.settings) this.#notify(failure('fallback_failed', error.message));
			else this.#fail(error);
		});
	}

	/** Opens a leg with the current settings. Call it again to retry after a failure, for example with a new key. */
	start(): void {
		// A recording waits for its first leg, but a microphone does not. Minutes of talk while a key was found are stale.
		if (this.#phase.name === 'failed' && !this.#phase.hasListened && this.#backlog.seconds > 2 * startUpBufferSeconds) {
			this.#reportLosses({gap: this.#backlog.unheard});
			this.#backlog = new Backlog();
		}

		this.#dropStandby();
		this.#move({type: 'start'});
		if (!this.#active) this.context.emit({type: 'engine', state: 'starting', engine: this.settings.provider});
		this.#dialer.forgiveFailures();
		this.#dialer.dial(this.settings);
	}

	push(frame: Frame): void {
		this.#backlog.add(frame);
		const active = this.#active;
		if (!active) return;
		active.provider.push(frame);
		const standby = this.#standby;
		if (standby) standby.waitedSeconds += frameSeconds;
		const decision = decideOnFrame(this.#phase, {
			isHandoverPoint: isHandoverPoint(frame, this.settings.silenceTriggerSeconds, standby?.waitedSeconds ?? 0),
			isSwamped: (active.provider.unsentSeconds ?? 0) > 1.2 * backlogLimitSeconds,
			wantsNewSession: isNearItsLimit(active) || (this.context.timing === 'live' && isLagging(active)),
			isBusy: this.#dialer.settings !== undefined || this.#legs.length > 1,
		});
		if (decision === 'hand_over' && standby) this.#handOver(active, standby, frame);
		if (decision === 'give_up_link') this.#lose(active, new RetryableError('The link is too slow for the audio.'));
		if (decision === 'roll_over') this.#dialer.dial(this.settings);
	}

	backPressure(): Promise<void> | undefined {
		if (this.#active) return this.#active.provider.backPressure();
		// The program that feeds a live pipe may be unable to wait out an outage, so it is held back only when the backlog
		// is nearly full.
		const roomSeconds = () => (this.#dialer.isRetrying ? 0.95 * backlogLimitSeconds : startUpBufferSeconds);
		const hasRoom = () => this.context.timing === 'live' && this.#backlog.seconds < roomSeconds();
		return hasRoom()
			? undefined
			: this.#waiters.until(() => this.#phase.name === 'closed' || Boolean(this.#active) || hasRoom());
	}

	update(settings: Settings): void {
		const previous = this.settings;
		this.settings = settings;
		this.#standby?.update(settings);
		// A leg that is delivering its last words must be sent nothing more.
		if (this.#phase.name !== 'draining') this.#active?.update(settings);
		const decision = decideOnSettings(this.#phase, {
			needsNewSession: needsNewSession(previous, settings),
			activeLegSuits: this.#active?.isFallback === false && !needsNewSession(this.#active.settings, settings),
			isWaitingOutOutage: this.#dialer.isRetrying && !this.#active,
		});
		if (decision === 'dial') this.start();
		if (decision === 'arm_fallback') this.#fallback.arm(settings);
		if (decision === 'cancel_switch') {
			this.#dropStandby();
			this.#dialer.cancel();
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
		this.#dropStandby();
		this.#move({type: 'drain'});
		if (this.#active) {
			this.#dialer.cancel();
			this.#retire(this.#active);
		} else if (this.#dialer.isRetrying && !this.#backlog.unheard) {
			this.#reportLosses({untranslated: this.#backlog.untranslated});
			this.abort();
		}

		await this.#waiters.until(() => isOver(this.#phase));
		this.abort();
		if (isOver(this.#phase) && this.#phase.error) throw this.#phase.error;
	}

	/** The user is waiting: stop trying to reach a service that stays away. */
	hurry(): void {
		const unsentSeconds = Math.round(Math.max(0, ...this.#legs.map(leg => leg.provider.unsentSeconds ?? 0)));
		if (unsentSeconds > stopPatienceMs / 1000 && !this.#stopTimer)
			this.#notify(catchingUpNotice(this.#label, unsentSeconds));
		if (this.#phase.name === 'closed') return;
		this.#stopTimer ??= this.context.clock.every(stopPatienceMs, () => {
			if (this.#active || !this.#dialer.isRetrying || this.#fallback.isComing) return;
			this.#fail(new LivecapError(`${this.#label} was still away at the stop. Next time, add --fallback local.`));
			this.abort();
		});
	}

	abort(): void {
		// After a failure the backlog is kept, since a retry could still hear it. Aborting ends that chance, so all of it
		// is reported as lost.
		if (this.#phase.name === 'failed' && (this.#phase.hasListened || this.#dialer.isRetrying))
			this.#reportLosses({gap: this.#backlog.unheard, untranslated: this.#backlog.untranslated});
		this.#stopTimer?.cancel();
		this.#fallback.cancel();
		this.#dialer.cancel();
		this.#dropStandby();
		this.#move({type: 'close'});
		for (const leg of this.#legs.splice(0)) leg.close();
	}

	get #active(): Leg | undefined {
		return this.#legs.at(-1);
	}

	get #standby(): Leg | undefined {
		return this.#phase.name === 'switching' ? this.#phase.standby : undefined;
	}

	get #label(): string {
		return providerNamed(this.settings.provider).label;
	}

	#notify(notice: Notice): void {
		this.context.emit({type: 'notice', notice});
	}

	#move(change: Change): void {
		this.#phase = nextPhase(this.#phase, change);
		this.#waiters.wake();
	}

	#reportLosses({gap, untranslated}: Pick<Replay, 'gap' | 'untranslated'>): void {
		if (untranslated) this.#notify(untranslatedNotice(untranslated));
		if (gap) this.#notify(gapNotice(gap));
	}

	#admit(leg: Leg): void {
		leg.update(this.settings);
		if (this.#active) {
			if (this.#phase.name === 'draining') leg.close();
			else this.#move({type: 'standby', standby: leg});
			return;
		}

		const replay = this.#backlog.replay({mayRehear: leg.isCloud, translates: translatesItself(leg.settings)});
		this.#reportLosses(replay);
		leg.repeats = replay.delivered && new Repeats(replay.delivered);
		this.#listenWith(leg);
		for (const {frame, forcedEnd} of replay.entries) {
			leg.provider.push(frame);
			if (forcedEnd) leg.provider.forceEnd(forcedEnd);
		}

		if (this.#phase.name === 'draining') this.#retire(leg);
	}

	#listenWith(leg: Leg): void {
		const isBack = !leg.isFallback && this.#dialer.hasFailed;
		this.#fallback.cancel();
		this.#legs.push(leg);
		this.#move({type: 'listen', isFallback: leg.isFallback});
		this.context.emit({type: 'engine', state: 'listening', engine: leg.settings.provider});
		if (leg.isFallback) this.#notify(warning('fallback', `The local model is standing in for ${this.#label}.`));
		if (isBack) this.#notify(info('reconnected', `${this.#label} is back.`));
	}

	#handOver(previous: Leg, next: Leg, frame: Frame): void {
		// The next leg heard none of this utterance, so it would never end it.
		const {silenceTriggerSeconds} = this.settings;
		const reason = silenceTriggerSeconds > 0 && frame.silenceSeconds >= silenceTriggerSeconds ? 'silence' : 'forced';
		this.#backlog.addForcedEnd(reason);
		this.#listenWith(next);
		this.#retire(previous, reason);
	}

	#retire(leg: Leg, endReason?: EndReason): void {
		leg.provider.drain(endReason).then(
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
		this.#backlog.note(event, translatesItself(leg.settings));
		if (!leg.isFallback && leg.ageSeconds > provenAfterSeconds) this.#dialer.forgiveFailures();
		if (event.type !== 'settled') this.context.emit(event);
	}

	/**
	 * Handles a failed leg. The other legs are closed too, since the backlog holds all audio after the last word
	 * delivered.
	 */
	#lose(leg: Leg, error: Error): void {
		if (leg === this.#standby) {
			this.#dropStandby();
			return this.#dialer.redial(this.settings, error);
		}

		if (!this.#legs.includes(leg)) return;
		this.#dropStandby();
		for (const lost of this.#legs.splice(0)) lost.close();
		this.#move({type: 'lose'});
		if (leg.ageSeconds > provenAfterSeconds) this.#dialer.forgiveFailures();
		const isAboutOthers = leg.isFallback || needsNewSession(leg.settings, this.settings);
		this.#dialer.redial(this.settings, isAboutOthers ? new RetryableError(error.message) : error);
	}

	#onRetry(error: Error, waitMs: number): void {
		this.#notify(warning('reconnecting', `${error.message} Trying again in ${Math.ceil(waitMs / 1000)} s.`));
		if (this.#active) return;
		this.context.emit({type: 'engine', state: 'reconnecting', engine: this.settings.provider});
		this.#fallback.arm(this.settings);
		this.#waiters.wake();
	}

	#onFatal(error: Error): void {
		const active = this.#active;
		const decision = decideOnFatal(this.#phase, {
			hasActiveLeg: active !== undefined,
			wasForNewSettings: active?.isFallback === false && needsNewSession(active.settings, this.settings),
			canFallBack: this.#fallback.canCome(this.settings),
		});
		if (decision === 'fail') return this.#fail(error);
		if (decision === 'keep_old_settings' && active) {
			this.settings = active.settings;
			return this.context.emit({type: 'rejected', error, settings: active.settings});
		}

		if (decision === 'fall_back') this.#fallback.arm(this.settings);
		this.#move({type: 'stay_put'});
		this.#notify(failure('provider_failed', error.message));
	}

	#fail(error: Error): void {
		this.#fallback.cancel();
		this.#move({type: 'fail', error});
		this.context.emit({type: 'failed', error});
	}

	#dropStandby(): void {
		this.#standby?.close();
		this.#move({type: 'standby_gone'});
	}
}
