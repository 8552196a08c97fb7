import type {Change} from './state.js';

// The server sends a beat every 5 s.
const silentLinkMs = 12_000;
const retryMs = 1000;

/**
 * Follows the server until the returned function is called. EventSource alone misses a dead link, and gives up on an
 * HTTP error.
 */
export function follow(url: string, onChange: (change: Change) => void, onCutOff: () => void): () => void {
	let source: EventSource;
	let timer: number;

	function stop() {
		clearTimeout(timer);
		source.close();
	}

	function restart() {
		stop();
		onCutOff();
		timer = setTimeout(connect, retryMs * (1 + Math.random()));
	}

	function heard() {
		clearTimeout(timer);
		timer = setTimeout(restart, silentLinkMs);
	}

	function connect() {
		source = new EventSource(url);
		heard();
		source.addEventListener('error', restart);
		source.addEventListener('beat', heard);
		source.addEventListener('message', (event: MessageEvent<string>) => {
			heard();
			onChange(JSON.parse(event.data) as Change);
		});
	}

	connect();
	return stop;
}
