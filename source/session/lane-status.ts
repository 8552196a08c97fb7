import type {ProviderName} from '../providers/settings.js';
import type {StatusEvent, StreamState, Unstamped} from './events.js';

/** The state of the input. The stream changes it, and its lanes only read it. */
export type InputState = {
	name: string;
	kind: 'device' | 'recording' | 'pipe';
	isChannel?: boolean;
	isPresent: boolean;
	isPaused: boolean;
	error: Error | undefined;
};

/** Puts a lane's `status` together from the state of its input and of its relay, and gives it when it changes. */
export class LaneStatus {
	relayState: StreamState = 'starting';
	/** Set once the lane's last words are out. */
	outcome: 'ended' | 'failed' | undefined;
	#last = '';

	constructor(
		public provider: ProviderName,
		private readonly input: Readonly<InputState>,
		private readonly emit: (event: Unstamped<StatusEvent>) => void,
	) {}

	report(): void {
		const {name, isPaused, isPresent} = this.input;
		const state = this.outcome ?? (isPaused ? 'paused' : isPresent ? this.relayState : 'no_input');
		const status = {state, input: name, provider: this.provider};
		if (JSON.stringify(status) === this.#last) return;
		this.#last = JSON.stringify(status);
		this.emit({type: 'status', ...status});
	}
}
