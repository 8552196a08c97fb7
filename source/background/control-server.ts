import fs from 'node:fs';
import net from 'node:net';
import {LivecapError, messageOf} from '../common/errors.js';
import type {Output} from '../outputs/output.js';
import type {SessionPort} from '../session/commands.js';
import {linesOf} from '../text/lines.js';
import {jsonLine} from '../text/printable.js';
import {connect} from './control-client.js';
import {caughtUp, parseCommand, protocolVersion, type Greeting} from './protocol.js';
import {defaultRoom, prepareSocketFolder, socketMarker, socketPath} from './socket-path.js';

const maxCommandBytes = 256 * 1024;
const maxUnreadBytes = 16 * 1024 * 1024;
const skipLevelsAboveBytes = 64 * 1024;
const maxClients = 32;
const goodbyeMs = 1000;

async function serve(socket: net.Socket, session: SessionPort, greeting: Greeting): Promise<void> {
	socket.on('error', () => undefined);
	socket.cork();
	socket.write(jsonLine(greeting));
	const unsubscribe = session.subscribe(event => {
		if (socket.writableLength > maxUnreadBytes) socket.destroy();
		else if (event.type !== 'level' || socket.writableLength < skipLevelsAboveBytes) socket.write(jsonLine(event));
	});
	socket.write(jsonLine(caughtUp));
	socket.uncork();
	try {
		for await (const line of linesOf(socket, maxCommandBytes)) {
			const command = parseCommand(line);
			if (command) session.send(command);
		}
	} catch {
		// A client that vanishes is routine: a background session exists to outlive its consoles.
	}

	unsubscribe();
}

export async function refuseIfRunning(room = defaultRoom): Promise<void> {
	const running = await connect(room);
	running?.close();
	if (running)
		throw new LivecapError(`"${room}" is already running. Use \`livecap attach\`, \`livecap stop\` or another --name.`);
}

/** Lets consoles in other processes follow and steer the session. */
export async function startControlServer(
	session: SessionPort,
	room = defaultRoom,
): Promise<Output & {isAttached: () => boolean}> {
	prepareSocketFolder();
	await refuseIfRunning(room);
	const greeting: Greeting = {
		type: 'hello',
		version: protocolVersion,
		room,
		pid: process.pid,
		startedAt: new Date().toISOString(),
	};
	const sockets = new Set<net.Socket>();
	const server = net.createServer(socket => {
		sockets.add(socket);
		void serve(socket, session, greeting).then(() => sockets.delete(socket));
	});
	server.maxConnections = maxClients;
	await new Promise<void>((resolve, reject) => {
		server.on('error', error =>
			reject(new LivecapError(`Cannot open the control socket: ${messageOf(error)}. Try another --name.`)),
		);
		server.listen(socketPath(room), resolve);
	});
	if (process.platform === 'win32') fs.writeFileSync(socketMarker(room), '');
	else fs.chmodSync(socketPath(room), 0o600);

	return {
		isAttached: () => sockets.size > 0,
		async close() {
			const timer = setTimeout(() => sockets.forEach(socket => socket.destroy()), goodbyeMs);
			if (process.platform === 'win32') fs.rmSync(socketMarker(room), {force: true});
			const closed = new Promise(resolve => server.close(resolve));
			for (const socket of sockets) socket.end();
			await closed;
			clearTimeout(timer);
		},
	};
}
