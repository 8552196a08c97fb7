import {LivecapError} from '../../common/errors.js';
import {matchLanguage} from '../languages.js';
import {isInstalled} from '../local/model-files.js';
import {localModels} from '../local/model-list.js';
import {resolveSettings} from '../resolve.js';
import type {Settings} from '../settings.js';
import {Dialer} from './dialer.js';
import type {Leg, LegContext} from './leg.js';

const graceMs = 3000;

/** Brings up the local model once a service has been away for a few seconds. */
export class Fallback {
	readonly #dialer: Dialer;
	#timer: NodeJS.Timeout | undefined;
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

	arm(settings: Settings): void {
		if (settings.fallback !== 'local' || this.#timer) return;
		this.#isComing = true;
		this.#timer = setTimeout(() => this.#start(settings), graceMs / this.context.clockSpeed);
	}

	cancel(): void {
		clearTimeout(this.#timer);
		this.#timer = undefined;
		this.#isComing = false;
		this.#dialer.cancel();
	}

	#start(settings: Settings): void {
		const {language} = settings;
		const model = localModels.find(({name, languages}) => isInstalled(name) && matchLanguage(language, languages));
		if (model) this.#dialer.dial(resolveSettings({provider: 'local', model: model.name}, settings));
		else
			this.#fail(new LivecapError(`No local model here can stand in for "${language}". See \`livecap models list\`.`));
	}

	#fail(error: Error): void {
		this.#isComing = false;
		this.onError(error);
	}
}
