import type {AddressInfo, Server} from 'node:net';
import {codeOf, LivecapError, messageOf} from './errors.js';

/** Starts the server listening, and returns its port. `flags` are the flags that an error tells the user to change. */
export async function listen(
	server: Server,
	host: string,
	port: number,
	flags: {port: string; host?: string},
): Promise<number> {
	try {
		await new Promise<void>((resolve, reject) => {
			server.once('error', reject).listen({host, port, backlog: 2048}, resolve);
		});
	} catch (error) {
		const code = codeOf(error);
		if (code === 'EADDRINUSE') throw new LivecapError(`Port ${port} is in use. Choose another with ${flags.port}.`);
		if (code === 'EACCES')
			throw new LivecapError(`Port ${port} needs privileges. Choose one above 1023 with ${flags.port}.`);
		const cure = flags.host ? ` Give ${flags.host} an address of this machine, or 0.0.0.0.` : '';
		throw new LivecapError(`Cannot listen on ${host} (${code ?? messageOf(error)}).${cure}`);
	}

	// Running out of descriptors turns one client away. It must not end the captions.
	server.on('error', () => undefined);
	return (server.address() as AddressInfo).port;
}

/**
 * Listens on both 127.0.0.1 and ::1, since a client's "localhost" may mean either. A failure on ::1 is ignored, because
 * a machine need not have it.
 */
export async function listenOnLocalhost(
	createServer: () => Server,
	wantedPort: number,
	portFlag: string,
): Promise<number> {
	const port = await listen(createServer(), '127.0.0.1', wantedPort, {port: portFlag});
	await listen(createServer(), '::1', port, {port: portFlag}).catch(() => undefined);
	return port;
}
