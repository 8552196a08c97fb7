import type {State} from './state.js';

// The server sends a beat every 5 s.
const silentLinkMs = 12_000;
const retryMs = 1000;

/** Follows the server for good. EventSource alone misses a dead link, and gives up on an HTTP error. */
export function follow(onState: (state: State) => void, onCutOff: () => void): void {
	const source = new EventSource('events');
	let timer = setTimeout(restart, silentLinkMs);

	function restart() {
		clearTimeout(timer);
		source.close();
		onCutOff();
		setTimeout(() => follow(onState, onCutOff), retryMs * (1 + Math.random()));
	}

	function heard() {
		clearTimeout(timer);
		timer = setTimeout(restart, silentLinkMs);
	}

	source.addEventListener('error', restart);
	source.addEventListener('beat', heard);
	source.addEventListener('message', (event: MessageEvent<string>) => {
		heard();
		onState(JSON.parse(event.data) as State);
	});
}
