import type {Timer} from '../../common/clock.js';
import {LivecapError} from '../../common/errors.js';
import {warning, type Notice} from '../../common/notice.js';
import {installedModelFor} from '../local/model-files.js';
import {resolveSettings} from '../resolve.js';
import type {Settings} from '../settings.js';
import {Dialer} from './dialer.js';
import type {Leg, LegContext} from './leg.js';

const graceMs = 3000;

const noModel = ({language}: Settings) =>
	`--fallback local has no model for "${language}" on this machine. See \`livecap models list\`, and pull one.`;

/** Warns at the start if `--fallback local` has no model, so that the user does not find out during an outage. */
export const fallbackCautions = (settings: Settings): Notice[] =>
	settings.fallback === 'local' && !installedModelFor(settings.language)
		? [warning('no_fallback', noModel(settings))]
		: [];

/** Brings up the local model once a service has been away for a few seconds. */
export class Fallback {
	readonly #dialer: Dialer;
	#timer: Timer | undefined;
	#isComing = false;

	constructor(
		private readonly context: LegContext,
		onReady: (leg: Leg) => void,
		private readonly onError: (error: Error) => void,
	) {
		const onFatal = (error: Error) => this.#fail(error);
		this.#dialer = new Dialer(context, {onReady, onRetry: onFatal, onFatal}, true);
	}

	get isComing(): boolean {
		return this.#isComing;
	}

	/** Whether the local model is on its way, or would be if armed. It is not tried twice in one outage. */
	canCome(settings: Settings): boolean {
		return this.#isComing || (settings.fallback === 'local' && !this.#timer);
	}

	arm(settings: Settings): void {
		if (this.#isComing || !this.canCome(settings)) return;
		this.#isComing = true;
		this.#timer = this.context.clock.after(graceMs, () => this.#start(settings));
	}

	cancel(): void {
		this.#timer?.cancel();
		this.#timer = undefined;
		this.#isComing = false;
		this.#dialer.cancel();
	}

	#start(settings: Settings): void {
		const model = installedModelFor(settings.language);
		if (model) this.#dialer.dial(resolveSettings({provider: 'local', model}, settings));
		else this.#fail(new LivecapError(noModel(settings)));
	}

	#fail(error: Error): void {
		this.#isComing = false;
		this.onError(error);
	}
}
