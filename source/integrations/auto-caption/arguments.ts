// auto-caption's own flags, short then long, and what livecap calls each. Null marks one that is accepted and unused.
const names: Array<[short: string, long: string, ours: string | null]> = [
	['-s', '--source_language', '--language'],
	['-t', '--target_language', '--translate'],
	['-a', '--audio_type', '--audio-type'],
	['-k', '--api_key', '--api-key'],
	['-p', '--port', '--port'],
	['-omn', '--ollama_name', '--translate-model'],
	['-ourl', '--ollama_url', '--translate-url'],
	['-okey', '--ollama_api_key', '--translate-key'],
	['-c', '--chunk_rate', null],
	['-e', '--caption_engine', null],
	['-d', '--display_caption', null],
	['-m', '--model_path', null],
	['-tm', '--translation_model', null],
];

const meansUnset: Record<string, string> = {'--language': 'auto', '--translate': 'none', '--port': '0'};

/** Rewrites the app's arguments as livecap's. Its oldest versions pass them all as one, and any may add an empty one. */
export function fromAutoCaption(argv: string[]): string[] {
	const words = (argv.length === 1 ? (argv[0] ?? '').split(' ') : argv).filter(Boolean);
	const rewritten: string[] = [];
	for (let word = words.shift(); word !== undefined; word = words.shift()) {
		const [flag, inline] = word.split(/=(.*)/s);
		const [, , ours] =
			names.find(([short, long]) => flag === short || flag === long || flag === long.replaceAll('_', '-')) ?? [];
		if (ours === undefined) {
			rewritten.push(word);
			continue;
		}

		// An empty value was dropped with the other empty words, so what follows may be the next flag.
		const isEmpty =
			ours === '--translate-key' && inline === undefined && /^(-[a-z]{1,6}|--[\w-]+)?$/.test(words[0] ?? '');
		if (isEmpty) continue;
		const value = inline ?? words.shift() ?? '';
		if (ours && value.toLowerCase() !== meansUnset[ours]) rewritten.push(`${ours}=${value}`);
	}

	return rewritten;
}
