import fs from 'node:fs';
import net from 'node:net';
import {codeOf, LivecapError, messageOf, UsageError} from '../common/errors.js';
import {parseObject} from '../common/json.js';
import type {Listener, SessionPort} from '../session/commands.js';
import type {SessionEvent} from '../session/events.js';
import {linesOf} from '../text/lines.js';
import {caughtUp, commandLine, protocolVersion, type Greeting} from './protocol.js';
import {endpointOf, foregroundEndpoint, listForegroundPids, listRooms, type Endpoint} from './socket-path.js';
import {readToken, tokenLine} from './token.js';

export type ControlClient = SessionPort & {
	room: string;
	pid: number;
	startedAt: string;
	/** Resolves when the session ends or the client closes. */
	closed: Promise<void>;
	close(): void;
	/** After `closed` resolves, says what went wrong, or gives undefined if the session ended in good order. */
	problem(): string | undefined;
};

const maxEventBytes = 16 * 1024 * 1024;
const greetingTimeoutMs = 10_000;
const maxTokenTries = 3;

async function open({path, marker}: Endpoint): Promise<net.Socket | undefined> {
	const token = marker && readToken(marker);
	try {
		const socket = await new Promise<net.Socket>((resolve, reject) => {
			const opening = net.connect(path, () => resolve(opening)).on('error', reject);
		});
		if (marker) socket.write(tokenLine(token));
		return socket;
	} catch (error) {
		// These codes mean that nobody listens on the socket: its session was killed, so the leftover file is removed.
		const staleCodes = marker ? ['ENOENT'] : ['ECONNREFUSED', 'ENOTSOCK'];
		const isStale = staleCodes.includes(codeOf(error) ?? '');
		if (!isStale && codeOf(error) !== 'ENOENT')
			throw new LivecapError(`Cannot reach the session: ${messageOf(error)}.`);
		// A marker that has just changed belongs to a session that started meanwhile.
		if (isStale && (!marker || readToken(marker) === token)) fs.rmSync(marker ?? path, {force: true});
		return undefined;
	}
}

/**
 * Connects to a room, or gives undefined if it is not running. The client takes one subscriber, which gets the
 * session's history first.
 */
export async function connect(room: string, endpoint = endpointOf(room)): Promise<ControlClient | undefined> {
	// A session that is just starting or ending turns a token away too, so one refusal proves nothing.
	for (let tries = 0; tries < maxTokenTries; tries++) {
		const socket = await open(endpoint);
		const client = socket && (await follow(room, socket));
		if (client || !socket || !endpoint.marker) return client;
	}

	throw new LivecapError(
		`The session "${room}" did not take the token in ${endpoint.marker}. Run livecap as the user who started it.`,
	);
}

/** Gives undefined if the session hangs up with no greeting. */
async function follow(room: string, socket: net.Socket): Promise<ControlClient | undefined> {
	const past: SessionEvent[] = [];
	let listener: Listener = event => past.push(event);
	let greeting: Greeting | undefined;
	let onCaughtUp: () => void;
	const hasCaughtUp = new Promise<void>(resolve => (onCaughtUp = resolve));

	const states = new Map<string, string>();
	let lastError = '';
	function hear(event: SessionEvent) {
		if (event.type === 'status') states.set(event.stream, event.state);
		if (event.type === 'notice' && event.level === 'error' && event.code !== 'gap') lastError = event.message;
		listener(event);
	}

	function problem() {
		if ([...states.values()].every(state => state === 'ended')) return undefined;
		const hasFailed = [...states.values()].every(state => state === 'ended' || state === 'failed');
		return hasFailed
			? `The session "${room}" failed. ${lastError}`
			: `The session "${room}" was killed or crashed, so its captions have stopped. \`livecap export\` writes what it saved.`;
	}

	async function read(lines: AsyncIterable<string>) {
		for await (const line of lines) {
			const message = parseObject(line);
			if (message?.['type'] === 'hello') greeting = message as Greeting;
			else if (message?.['type'] === caughtUp.type) onCaughtUp();
			else if (message) hear(message as SessionEvent);
		}
	}

	// A broken socket is the session's end, like a closed one.
	const closed = read(linesOf(socket, maxEventBytes)).catch(() => undefined);
	let isSilent = false;
	const timer = setTimeout(() => (isSilent = Boolean(socket.destroy())), greetingTimeoutMs);
	await Promise.race([hasCaughtUp, closed]);
	clearTimeout(timer);
	if (isSilent) throw new LivecapError(`The session "${room}" does not answer. If it is suspended, resume or kill it.`);
	if (!greeting) return undefined;
	if (greeting.version > protocolVersion)
		throw new LivecapError(`"${room}" runs a newer livecap. Use that one to reach it.`);
	return {
		room: greeting.room ?? room,
		problem,
		pid: greeting.pid,
		startedAt: greeting.startedAt,
		closed,
		close: () => void socket.destroy(),
		send: command => void socket.write(commandLine(command)),
		subscribe(next) {
			for (const event of past.splice(0)) next(event);
			listener = next;
			return () => (listener = () => undefined);
		},
	};
}

const isReached = (client: ControlClient | Error): client is ControlClient => !(client instanceof Error);

/** A room that cannot be reached is given as its error, so that it does not hide the others. */
export async function connectAll(): Promise<Array<ControlClient | Error>> {
	const attempts = listRooms().map(async room => connect(room).catch((error: unknown) => error as Error));
	return (await Promise.all(attempts)).filter(client => client !== undefined);
}

export async function connectForeground(): Promise<Array<ControlClient | Error>> {
	const attempts = listForegroundPids().map(async pid =>
		connect(`process ${pid}`, foregroundEndpoint(pid)).catch((error: unknown) => error as Error),
	);
	return (await Promise.all(attempts)).filter(client => client !== undefined);
}

/** Like `connectOne`, but a session in a terminal of its own counts too. Two of those can share a name, so a pid will do. */
export async function connectAny(room: string | undefined): Promise<ControlClient> {
	const named = room === undefined ? undefined : await connect(room);
	if (named) return named;
	const all = (await Promise.all([connectAll(), connectForeground()])).flat();
	const clients = all.filter(isReached);
	const isCalled = (client: ControlClient) =>
		[client.room.normalize(), String(client.pid)].includes(room?.normalize() ?? '');
	const [only, other] = room === undefined ? all : clients.filter(isCalled);
	for (const client of clients) if (client !== only || other) client.close();
	if (only instanceof Error && !other) throw only;
	if (only && !other) return only as ControlClient;
	if (all.length === 0)
		throw new LivecapError('No live session is running. Start one with `livecap` or `livecap --background`.');
	const isShared = (name: string) => clients.filter(client => client.room === name).length > 1;
	const names = clients.map(client => (isShared(client.room) ? `${client.pid} (${client.room})` : client.room));
	const silent = all.flatMap(client => (client instanceof Error ? ` ${client.message}` : [])).join('');
	const running = `Choose with --name: ${names.join(', ')}.${silent}`;
	throw only
		? new UsageError(`Several sessions are running. ${running}`)
		: new LivecapError(`"${room}" is not running. ${running}`);
}

/** `livecap status` lists these too, so one must not be said not to be running. */
async function refuseForeground(room: string | undefined): Promise<void> {
	const clients = (await connectForeground()).filter(isReached);
	for (const client of clients) client.close();
	const found = clients.find(client => room === undefined || client.room === room);
	if (found)
		throw new LivecapError(
			`No session is running in the background${room ? ' under that name' : ''}. "${found.room}" has a terminal of its own, so use that one (pid ${found.pid}).`,
		);
}

/** Connects to the named room or, with no name, to the only one running. Throws if there is no such room. */
export async function connectOne(room: string | undefined): Promise<ControlClient> {
	const named = room === undefined ? undefined : await connect(room);
	if (named) return named;
	const all = await connectAll();
	const [only] = all;
	if (room === undefined && only && all.length === 1) {
		if (only instanceof Error) throw only;
		return only;
	}

	const clients = all.filter(isReached);
	for (const client of clients) client.close();
	if (room !== undefined || !only) await refuseForeground(room);
	if (!only) throw new LivecapError('No session is running in the background. Start one with `livecap --background`.');
	const silent = all.flatMap(client => (client instanceof Error ? ` ${client.message}` : [])).join('');
	const running = `Choose with --name: ${clients.map(client => client.room).join(', ')}.${silent}`;
	throw room === undefined
		? new UsageError(`Several sessions are running. ${running}`)
		: new LivecapError(`"${room}" is not running. ${running}`);
}
