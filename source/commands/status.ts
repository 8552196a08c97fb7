import {connectAll, connectOne, type ControlClient} from '../background/control-client.js';
import {formatDuration} from '../common/numbers.js';
import type {StatusEvent} from '../session/events.js';
import {parseArguments} from './arguments.js';
import {jsonFlag, nameFlag} from './shared-flags.js';
import {print, printJson, printNotice, printTable} from './terminal.js';

function describe(client: ControlClient) {
	const streams = new Map<string, Pick<StatusEvent, 'stream' | 'state' | 'input' | 'provider'>>();
	const details: {journal?: string; displayUrl?: string; readers?: number; lastText?: string} = {};
	client.subscribe(event => {
		if (event.type === 'status')
			streams.set(event.stream, {
				stream: event.stream,
				state: event.state,
				input: event.input,
				provider: event.provider,
			});
		if (event.type === 'journal') details.journal = event.file;
		if (event.type === 'display' && event.display.url)
			Object.assign(details, {displayUrl: event.display.url, readers: event.display.readers});
		if (event.type === 'end_of_utterance') details.lastText = event.text.slice(-200);
	});
	client.close();
	return {name: client.room, pid: client.pid, startedAt: client.startedAt, streams: [...streams.values()], ...details};
}

export async function run(argv: string[]): Promise<void> {
	const {flags} = parseArguments(argv, {
		usage: 'status',
		about: 'Shows the background sessions.',
		flags: {...nameFlag, ...jsonFlag},
	});
	const all = flags.name ? [await connectOne(flags.name)] : await connectAll();
	for (const client of all) if (client instanceof Error) printNotice(client);
	const rooms = all.flatMap(client => (client instanceof Error ? [] : describe(client)));
	if (flags.json) return printJson(rooms);
	if (all.length === 0) print('No session is running in the background. Start one with `livecap --background`.');
	for (const room of rooms) {
		print(
			`${room.name}: running for ${formatDuration(Math.max(0, Date.now() - Date.parse(room.startedAt)) / 1000)}, pid ${room.pid}`,
		);
		const rows = [
			...room.streams.map(({stream, state, input, provider}) => [
				stream,
				`${state.replace('_', ' ')}, ${input}, ${provider}`,
			]),
			['page', room.displayUrl && `${room.displayUrl} (readers: ${room.readers})`],
			['journal', room.journal],
			['last heard', room.lastText],
		];
		printTable(rows.flatMap(([label = '', value]) => (value ? [['', label, value]] : [])));
	}
}
