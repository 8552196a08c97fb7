import {once} from 'node:events';
import fs from 'node:fs';
import https from 'node:https';
import path from 'node:path';
import {WebSocketServer} from 'ws';

const garbage = [
	'not json',
	'{"message":',
	'null',
	'[]',
	'7',
	'{"type":"Turn","message":"AddTranscript","results":7,"words":7}',
	'{"type":"New","message":"New"}',
];

/** Needs the certificate that `npm test` makes and trusts. */
export function secureServer(handler) {
	const read = name => fs.readFileSync(path.join(process.env.LIVECAP_TEST_SCRATCH, name));
	return https.createServer({cert: read('certificate.pem'), key: read('key.pem')}, handler);
}

/**
 * What the stand-in services share: a server, a record of what clients did, and faults. `faultFor` gives
 * each connection, by its number, a fault `{kind, atSeconds}` or none. With `lagMs`, all that the service
 * says comes that much later.
 */
export async function startStandIn(
	t,
	server,
	{scheme, route, authorise, createSession, lagMs = 0, faultFor = () => undefined},
) {
	const standIn = {requests: [], sessions: [], violations: [], isDown: false};
	const sockets = new WebSocketServer({noServer: true});
	let attempts = 0;
	server.on('upgrade', (request, socket, head) => {
		socket.on('error', () => {});
		const fault = faultFor(attempts++) ?? {};
		standIn.requests.push(request);
		const status = standIn.isDown || fault.kind === 'refusal' ? 503 : authorise(request, fault);
		if (status) return socket.end(`HTTP/1.1 ${status} No\r\n\r\n`);
		sockets.handleUpgrade(request, socket, head, client => serve(client, request, fault));
	});

	function serve(socket, request, fault) {
		let isMute = false;
		const late = action => (lagMs ? setTimeout(action, lagMs) : action());
		const link = {
			socket,
			openedMs: performance.now(),
			fault,
			url: new URL(request.url, 'http://stand-in'),
			headers: request.headers,
			received: [],
			isOpen: true,
			send: message => isMute || late(() => socket.send(JSON.stringify(message))),
			close: code => late(() => socket.close(code)),
			violate: why => standIn.violations.push(why),
		};
		const session = createSession(link);
		standIn.sessions.push(Object.assign(link, {ear: session.ear}));
		if (fault.kind === 'quota') session.refuseForQuota();
		else session.open?.();

		const faults = {
			drop: () => socket.terminate(),
			// Not even pings are answered.
			stall() {
				isMute = true;
				socket.pause();
			},
			mute: () => (isMute = true),
			limit: () => session.endForLimit(),
			garbage: () => [...garbage, Buffer.from([0xff, 0, 1])].forEach(frame => socket.send(frame)),
		};
		socket.on('error', () => {});
		socket.on('close', () => Object.assign(link, {isOpen: false, closedMs: performance.now()}));
		socket.on('message', (data, isBinary) => {
			if (socket.readyState !== socket.OPEN) return;
			if (!isBinary) link.received.push(JSON.parse(data));
			if (!isBinary) return session.message(link.received.at(-1));
			session.audio(data);
			if (link.hasFaulted || !(session.ear.seconds >= fault.atSeconds)) return;
			link.hasFaulted = true;
			faults[fault.kind]?.();
		});
	}

	await once(server.listen(0, '127.0.0.1'), 'listening');
	standIn.url = `${scheme}://127.0.0.1:${server.address().port}${route}`;
	standIn.dropAll = () => sockets.clients.forEach(socket => socket.terminate());
	standIn.close = () => {
		standIn.dropAll();
		server.closeAllConnections();
		server.close();
	};

	t?.after(standIn.close);
	return standIn;
}
