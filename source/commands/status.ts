import {connectAll, connectAny, connectForeground, type ControlClient} from '../background/control-client.js';
import {formatDuration} from '../common/numbers.js';
import type {DeliveryStatus, StatusEvent} from '../session/events.js';
import {Names} from '../session/transcript/names.js';
import {parseArguments} from './arguments.js';
import {describeTarget} from './operating/send.js';
import {jsonFlag, nameFlag} from './shared-flags.js';
import {print, printJson, printNotice, printTable} from './terminal.js';

function describe(client: ControlClient) {
	const streams = new Map<string, Pick<StatusEvent, 'stream' | 'state' | 'input' | 'provider'>>();
	const details: {
		journal?: string;
		displayUrl?: string;
		readers?: number;
		lastText?: string;
		targets?: DeliveryStatus[];
		isBlank?: boolean;
	} = {};
	const names = new Names();
	client.subscribe(event => {
		names.take(event);
		if (event.type === 'deliveries') details.targets = event.targets;
		if (event.type === 'display') details.isBlank = event.display.mode === 'blank' || undefined;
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
	const named = [...streams.values()].map(status => {
		const {stream: name} = names.named(status);
		return {...status, name: name === status.stream ? undefined : name};
	});
	return {name: client.room, pid: client.pid, startedAt: client.startedAt, streams: named, ...details};
}

export async function run(argv: string[]): Promise<void> {
	const {flags} = parseArguments(argv, {
		usage: 'status',
		about: 'Shows the live sessions. Without --name, --json lists only those in the background.',
		flags: {...nameFlag, ...jsonFlag},
	});
	// A program that lists sessions may go on to attach to them or stop them, and only a background session allows that.
	const everyOne = async () => (await Promise.all([connectAll(), flags.json ? [] : connectForeground()])).flat();
	const all = flags.name ? [await connectAny(flags.name)] : await everyOne();
	for (const client of all) if (client instanceof Error) printNotice(client);
	const rooms = all.flatMap(client => (client instanceof Error ? [] : describe(client)));
	if (flags.json) return printJson(rooms);
	if (all.length === 0) print('No session is running in the background. Start one with `livecap --background`.');
	for (const room of rooms) {
		print(
			`${room.name}: running for ${formatDuration(Math.max(0, Date.now() - Date.parse(room.startedAt)) / 1000)}, pid ${room.pid}`,
		);
		const rows = [
			...room.streams.map(({stream, name = stream, state, input, provider}) => [
				name,
				`${state.replace('_', ' ')}, ${input}, ${provider}`,
			]),
			['page', room.displayUrl && `${room.displayUrl} (readers: ${room.readers})`],
			['screens', room.isBlank ? 'blank' : undefined],
			...(room.targets ?? []).map(target => [target.name, describeTarget(target)]),
			['journal', room.journal],
			['last heard', room.lastText],
		];
		printTable(rows.flatMap(([label = '', value]) => (value ? [['', label, value]] : [])));
	}
}
