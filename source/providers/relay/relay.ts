import {frameSeconds, type MarkedFrame} from '../../audio/frame.js';
import {Waiters} from '../../common/waiters.js';
import {LivecapError} from '../../common/errors.js';
import {failure, info, warning, type Notice} from '../../common/notice.js';
import {listUsdPerHour, needsNewLeg, ownTranslations, providerNamed} from '../catalog.js';
import {RetryableError, type EndReason, type ProviderEvent} from '../provider.js';
import type {Settings} from '../settings.js';
import {Backlog, backlogLimitSeconds, type Owed} from './backlog.js';
import {Dialer} from './dialer.js';
import type {Load, RelayContext} from './events.js';
import {Fallback} from './fallback.js';
import {isHandoverPoint, isLagging, isNearItsLimit} from './handover.js';
import type {Leg, LegContext} from './leg.js';
import {catchingUpNotice, gapNotice, untranslatedNotice} from './notices.js';
import {Patience, type OutageLimit} from './patience.js';
import {decideOnFatal, decideOnFrame, decideOnSettings, isOver, nextPhase, type Change, type Phase} from './phase.js';
import {Refusal, Refusals} from './refusals.js';
import {Repeats} from './repeats.js';

const stopLimit: OutageLimit = {
	ms: 6000,
	explain: label => `${label} was still away at the stop. Next time, add --fallback local.`,
};
const provenAfterSeconds = 10;
// A lane that has failed from the start keeps this much audio for a retry. More than that is stale.
const maxFreshSeconds = 10;

/**
 * Keeps a stream transcribed while providers come and go. Reconnecting, rolling over, falling back and
 * changing settings are all one move: open another leg, and give it the audio from where the last one stopped.
 */
export class Relay {
	readonly #waiters = new Waiters();
	readonly #dialer: Dialer;
	readonly #fallback: Fallback;
	readonly #patience: Patience;
	readonly #refusals = new Refusals();
	#backlog = new Backlog();
	/** The legs, in order of their audio. The last is listening, and any before it are delivering their last words. */
	#legs: Leg[] = [];
	#phase: Phase;
	#isHurried = false;

	constructor(
		private settings: Settings,
		private readonly context: RelayContext,
		/** An earlier relay of the lane has listened, so a failure now is one in mid-stream. */
		isResuming = false,
	) {
		this.#phase = {name: isResuming ? 'away' : 'starting'};
		this.#patience = new Patience(context.clock, () => this.#checkPatience());
		const legContext: LegContext = {
			...context,
			onEvent: (leg, event) => this.#receive(leg, event),
			onConnectedTime: (used, seconds) =>
				context.emit({type: 'connected_time', provider: used.provider, listUsdPerHour: listUsdPerHour(used), seconds}),
		};
		const onReady = (leg: Leg) => this.#admit(leg);
		const onRetry = (error: Error, waitMs: number) => this.#onRetry(error, waitMs);
		this.#dialer = new Dialer(legContext, {onReady, onRetry, onFatal: error => this.#onFatal(error)});
		this.#fallback = new Fallback(legContext, onReady, error => this.#onFallbackFailed(error));
	}

	get load(): Load {
		const provider = this.#active?.provider;
		if (provider) return {leg: 'active', unsentSeconds: provider.unsentSeconds ?? 0, unread: provider.unread};
		if (this.#phase.name === 'closed') return {leg: 'none'};
		const leg = this.#phase.name === 'failed' ? 'failed' : this.#dialer.isRetrying ? 'away' : 'coming';
		return {leg, keptSeconds: this.#backlog.seconds};
	}

	/** Opens a leg with the current settings. Call it again to retry after a failure, for example with a new key. */
	start(): void {
		// A recording waits for its first leg, but a microphone does not. Minutes of talk while a key was found are stale.
		if (this.#phase.name === 'failed' && !this.#phase.hasListened && this.#backlog.seconds > maxFreshSeconds)
			this.#abandonBacklog();
		this.#dropStandby();
		this.#move({type: 'start'});
		if (!this.#active) this.context.emit({type: 'state', state: 'starting', provider: this.settings.provider});
		this.#dialer.forgiveFailures();
		this.#refusals.forget();
		this.#patience.reset();
		this.#dialer.dial(this.settings);
	}

	push(frame: MarkedFrame): void {
		this.#backlog.add(frame);
		const active = this.#active;
		if (!active) return;
		active.provider.push(frame);
		const standby = this.#standby;
		if (standby) standby.waitedSeconds += frameSeconds;
		const decision = decideOnFrame(this.#phase, {
			isHandoverPoint: isHandoverPoint(frame, this.settings.silenceTriggerSeconds, standby?.waitedSeconds ?? 0),
			isSwamped: (active.provider.unsentSeconds ?? 0) > 1.2 * backlogLimitSeconds,
			wantsNewLeg: isNearItsLimit(active) || (this.context.timing === 'live' && isLagging(active)),
			isBusy: this.#dialer.settings !== undefined || this.#legs.length > 1,
		});
		if (decision === 'hand_over' && standby) this.#handOver(active, standby, frame);
		if (decision === 'give_up_link') this.#lose(active, new RetryableError('The link is too slow for the audio.'));
		if (decision === 'roll_over') this.#dialer.dial(this.settings);
	}

	update(settings: Settings): void {
		const previous = this.settings;
		this.settings = settings;
		this.#standby?.update(settings);
		// A leg that is delivering its last words must be sent nothing more.
		if (this.#phase.name !== 'draining') this.#active?.update(settings);
		const decision = decideOnSettings(this.#phase, {
			needsNewLeg: needsNewLeg(previous, settings),
			activeLegSuits: this.#active?.isFallback === false && !needsNewLeg(this.#active.settings, settings),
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
			this.abort();
		}

		await this.#waiters.until(() => isOver(this.#phase));
		this.abort();
		if (isOver(this.#phase) && this.#phase.error) throw this.#phase.error;
	}

	/** Gives up on a service that is away for longer than this. With no limit, an outage is waited out. */
	limitOutages(limit: OutageLimit): void {
		if (this.#phase.name === 'closed') return;
		this.#patience.shorten(limit);
		if (!this.#active) this.#patience.noteOutage();
	}

	/** Someone is waiting for the end. `comingSeconds` is the audio that the lane has yet to hand over. */
	hurry(comingSeconds = 0): void {
		if (this.#isHurried) return;
		this.#isHurried = true;
		if (this.#phase.name === 'failed') return this.abort();
		const unsent = this.#legs.flatMap(leg => leg.provider.unsentSeconds ?? []);
		const leftSeconds = unsent.length > 0 ? Math.round(Math.max(...unsent) + comingSeconds) : 0;
		if (leftSeconds > stopLimit.ms / 1000) this.#notify(catchingUpNotice(this.#label, leftSeconds));
		this.limitOutages(stopLimit);
		this.#dialer.hurry();
	}

	/** Fails for good, for a cause that only the caller can judge. */
	giveUp(error: Error): void {
		if (this.#phase.name === 'closed') return;
		this.#fail(error);
		this.abort();
	}

	/** Closes at once, and reports the audio that will now never be heard. */
	abort(): void {
		this.#close();
		this.#abandonBacklog();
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
		this.context.onProgress?.();
	}

	#close(): void {
		this.#patience.reset();
		this.#fallback.cancel();
		this.#dialer.cancel();
		this.#dropStandby();
		for (const leg of this.#legs.splice(0)) leg.close();
		this.#move({type: 'close'});
	}

	#abandonBacklog(): void {
		const {unheard: gap, untranslated} = this.#backlog;
		this.#backlog = new Backlog();
		this.#reportLosses({gap, untranslated});
	}

	#reportLosses({gap, untranslated}: Pick<Owed, 'gap' | 'untranslated'>): void {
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

		const owed = this.#backlog.owedTo({mayRehear: leg.isCloud, translates: ownTranslations(leg.settings).length > 0});
		this.#reportLosses(owed);
		leg.repeats = owed.delivered && new Repeats(owed.delivered);
		this.#listenWith(leg);
		for (const {frame, forcedEnd} of owed.entries) {
			leg.provider.push(frame);
			if (forcedEnd) leg.provider.forceEnd(forcedEnd);
		}

		if (this.#phase.name === 'draining') this.#retire(leg);
	}

	#listenWith(leg: Leg): void {
		const isBack = !leg.isFallback && this.#dialer.hasFailed;
		this.#fallback.cancel();
		if (!leg.isFallback) this.#refusals.forget();
		this.#legs.push(leg);
		this.#move({type: 'listen', isFallback: leg.isFallback});
		this.context.emit({type: 'state', state: 'listening', provider: leg.settings.provider});
		if (leg.isFallback) this.#notify(warning('fallback', `The local model is standing in for ${this.#label}.`));
		if (isBack) this.#notify(info('reconnected', `${this.#label} is back.`));
	}

	#handOver(previous: Leg, next: Leg, frame: MarkedFrame): void {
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
			else if (this.#legs.shift() && this.#legs.length === 0) this.#finish();
		}
	}

	/** The last leg has had all the audio and given all its words. */
	#finish(): void {
		this.#backlog = new Backlog();
		this.#close();
	}

	#deliver(leg: Leg, event: ProviderEvent): void {
		const {doneSeconds} = this.#backlog;
		this.#backlog.note(event, ownTranslations(leg.settings));
		if (this.#backlog.doneSeconds > doneSeconds) this.#patience.reset();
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
		if (leg.ageSeconds > provenAfterSeconds) {
			this.#dialer.forgiveFailures();
			this.#patience.reset();
		}

		const isAboutOthers = leg.isFallback || needsNewLeg(leg.settings, this.settings);
		this.#dialer.redial(this.settings, isAboutOthers ? new RetryableError(error.message) : error);
	}

	#onRetry(error: Error, waitMs: number): void {
		if (!(error instanceof Refusal))
			this.#notify(warning('reconnecting', `${error.message} Trying again in ${Math.ceil(waitMs / 1000)} s.`));
		if (this.#active) return;
		this.#fallback.arm(this.settings);
		this.#patience.noteOutage();
		this.context.emit({type: 'state', state: 'reconnecting', provider: this.settings.provider});
		this.context.onProgress?.();
		this.#checkPatience();
	}

	#checkPatience(): void {
		const limit = this.#patience.outlasted;
		if (limit && !this.#active && this.#dialer.isRetrying && !this.#fallback.isComing)
			this.giveUp(new LivecapError(limit.explain(this.#label)));
	}

	#onFatal(error: Error): void {
		const active = this.#active;
		const decision = decideOnFatal(this.#phase, {
			hasActiveLeg: active !== undefined,
			isOnFallback: active?.isFallback === true,
			wasForNewSettings: active !== undefined && needsNewLeg(active.settings, this.settings),
			canFallBack: this.#fallback.canCome(this.settings),
		});
		if (decision === 'fail') return this.#fail(error);
		if (decision === 'keep_old_settings' && active) {
			this.settings = active.settings;
			return this.context.emit({type: 'rejected', error, settings: active.settings});
		}

		if (decision === 'carry_on') {
			this.#move({type: 'stay_put'});
			return this.#notify(failure('provider_failed', error.message));
		}

		const {refusal, notice} = this.#refusals.note(error);
		this.#dialer.redial(this.settings, refusal);
		if (notice) this.#notify(notice);
	}

	#onFallbackFailed(error: Error): void {
		const refused = this.#refusals.last;
		this.#notify(failure('fallback_failed', error.message));
		if (refused) this.#fail(refused);
		else this.#checkPatience();
	}

	#fail(error: Error): void {
		this.#fallback.cancel();
		this.#dialer.cancel();
		this.#patience.reset();
		this.#move({type: 'fail', error});
		this.context.emit({type: 'failed', error});
		// With someone waiting for the end, no retry is coming.
		if (this.#isHurried) this.abort();
	}

	#dropStandby(): void {
		this.#standby?.close();
		this.#move({type: 'standby_gone'});
	}
}
